"""The laws of wave height, by the names that a study uses."""

from stormcrest.core.heights import (
    battjes_groenendijk,
    dawson,
    forristall,
    gram_charlier,
    linear,
    second_order,
)
from stormcrest.core.heights.law import HeightLaw

HEIGHT_LAWS: dict[str, HeightLaw] = {
    "rayleigh": linear.RAYLEIGH,
    "naess": linear.NAESS,
    "boccotti": linear.BOCCOTTI,
    "tayfun": linear.TAYFUN,
    "tayfun-t1": linear.TAYFUN_T1,
    "tayfun-t2": linear.TAYFUN_T2,
    "rayleigh-second-order": second_order.RAYLEIGH,
    "naess-second-order": second_order.NAESS,
    "boccotti-second-order": second_order.BOCCOTTI,
    "tayfun-second-order": second_order.TAYFUN,
    "tayfun-t1-second-order": second_order.TAYFUN_T1,
    "tayfun-t2-second-order": second_order.TAYFUN_T2,
    "dawson": dawson.DAWSON,
    "gram-charlier": gram_charlier.GRAM_CHARLIER,
    "mer": gram_charlier.MODIFIED_EDGEWORTH_RAYLEIGH,
    "forristall-1978": forristall.FORRISTALL_1978,
    "battjes-groenendijk": battjes_groenendijk.BATTJES_GROENENDIJK,
}
