"""The crest laws, by the names that a study uses."""

from stormcrest.core.shortterm.forristall import FORRISTALL_2D, FORRISTALL_3D
from stormcrest.core.shortterm.law import Law
from stormcrest.core.shortterm.rayleigh import RAYLEIGH

CREST_LAWS: dict[str, Law] = {
    "rayleigh": RAYLEIGH,
    "forristall-3d": FORRISTALL_3D,
    "forristall-2d": FORRISTALL_2D,
}
