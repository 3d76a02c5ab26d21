"""The crest laws, by the names that a study uses."""

from stormcrest.core.shortterm.dawson import DAWSON
from stormcrest.core.shortterm.fedele_arena import FEDELE_ARENA
from stormcrest.core.shortterm.forristall import FORRISTALL_2D, FORRISTALL_3D
from stormcrest.core.shortterm.law import Law
from stormcrest.core.shortterm.rayleigh import RAYLEIGH
from stormcrest.core.shortterm.reliability import FORM, SORM
from stormcrest.core.shortterm.tayfun import TAYFUN

CREST_LAWS: dict[str, Law] = {
    "rayleigh": RAYLEIGH,
    "forristall-3d": FORRISTALL_3D,
    "forristall-2d": FORRISTALL_2D,
    "tayfun": TAYFUN,
    "fedele-arena": FEDELE_ARENA,
    "dawson": DAWSON,
    "form": FORM,
    "sorm": SORM,
}
