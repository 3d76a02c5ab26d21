"""Flags on single results: where a law or a method is used outside its range.

Each result is judged in its design sea state, the Hs that such a wave most often comes in.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from stormcrest.core.compiled import elementwise
from stormcrest.core.constants import Array
from stormcrest.core.flags import BITS
from stormcrest.core.longterm.model import LongTermModel
from stormcrest.core.longterm.registry import METHODS
from stormcrest.core.quality import MAX_HS
from stormcrest.core.results.assessment import Assessment, Fields
from stormcrest.core.results.design_storm import high_wave_period
from stormcrest.core.seastate.breaking import DEEP_CREST_SHARE, breaking_height, crest_share
from stormcrest.core.seastate.jonswap import MEAN_GAMMA
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.storms.equivalent import LOWEST_REALISTIC_LAMBDA

# The highest waves break once Hs passes about this share of the depth.
DEEPEST_SEA = 0.45

_NEAR_LIMIT = 0.95  # of the Hs that the depth can carry

_CREST_SHARE = 0.75  # of the height of a wave that is about to break

# Of the highest steady wave's trough: the least that a crest must leave of the wave height. The
# rest is about 3% of the height in shallow water, which no law of either is accurate to.
LEAST_TROUGH = 0.8

LONGEST_PEAK_PERIOD = 30.0  # seconds

# The seas that bring a design crest lie within these factors of the most probable one.
_BELOW, _ABOVE = 0.8, 1.25


def mask_where(conditions: Mapping[str, Any]) -> Any:
    """Masks with each flag's bit set where its array of booleans is true, or 0 if none is."""
    masks = 0
    for name, holds in conditions.items():
        if np.count_nonzero(holds):
            masks = masks | BITS[name] * holds
    return masks


def crest_masks(assessment: Assessment, fields: Fields) -> Array:
    """The flags' bits of each crest, method × crest model × λ × return period."""
    hs = fields["sea_hs"]
    masks = _law_masks(assessment, assessment.crests, fields["crest"], hs, _CREST_SHARE)
    masks |= level_masks(assessment.crests, fields, "crest")
    on_bases = _base_masks(assessment, hs)
    for index, name in enumerate(assessment.analysis.methods):
        method = METHODS[name]
        if not assessment.method_applies[index]:
            masks[index] = BITS["needs_storms"]
        elif method.uses_bases and method.uses_lambda:
            masks[index] |= on_bases[:, assessment.requested_lams]
        elif method.uses_bases:
            masks[index] |= on_bases[:, [assessment.sea.triangle]]
        if not method.uses_tail and assessment.method_applies[index] and assessment.cyclones_govern:
            masks[index] |= BITS["cyclones_left_out"]
    return masks


def height_masks(assessment: Assessment, fields: Fields) -> Array:
    """The flags' bits of each wave height, height model × λ × return period."""
    hs = fields["hmax_sea_hs"]
    on_laws = _law_masks(assessment, assessment.heights, fields["hmax"], hs, share_of_height=1.0)
    on_levels = level_masks(assessment.heights, fields, "hmax")
    return on_laws | on_levels | _base_masks(assessment, hs)[:, assessment.requested_lams]


def pair_masks(assessment: Assessment, fields: Fields) -> tuple[Array | int, Array | int]:
    """The bits on crests and on heights that contradict each other, law × λ × return period.

    Heights are by `eps`, so its crests stand for every method's: the laws alone are compared.
    """
    crests = assessment.design_crests.held[:, assessment.requested_lams]
    hs = _known(fields["sea_hs"], assessment.sea.model.threshold)
    on_pairs = contradiction_mask(assessment, crests[:, None], fields["hmax"], hs[:, None, None])
    if not np.count_nonzero(on_pairs):
        return 0, 0

    # A law that is only there for comparison, in seas too steep for it, casts no doubt on a height.
    in_range = fields["flag_mask"][assessment.headline_index[0]] & BITS["too_steep"] == 0
    in_range[assessment.headline_law] = True
    return on_pairs.max(axis=1), (on_pairs * in_range[:, None]).max(axis=0)


def contradiction_mask(assessment: Assessment, crests: Array, heights: Array, hs: Array) -> Any:
    """The bit of `laws_disagree` where a crest leaves too little of the height for a trough.

    No steady wave has a smaller share of its height below the mean level than the highest has.
    `hs` is that of the seas that bring the crests. All three are in metres, and broadcast.
    """
    troughs = 1 - crests / heights
    if not np.count_nonzero(troughs < LEAST_TROUGH * (1 - DEEP_CREST_SHARE)):
        return 0  # as at most sites, which then need no periods
    share = crest_share(assessment.typical_sea(hs).tp, assessment.depth)
    return mask_where({"laws_disagree": troughs < LEAST_TROUGH * (1 - share)})


def level_masks(model: LongTermModel, fields: Fields, name: str) -> Any:
    """The bits on the return levels `name`: held under breaking, or with a bound missing."""
    levels: Array = fields[name]
    if (upper := fields.get(f"{name}_upper")) is None:
        return mask_where({"breaking_limited": model.ceiling.lowers(levels)})
    return mask_where(
        {
            "breaking_limited": model.ceiling.lowers(np.fmax(levels, upper)),
            "interval_open": np.isfinite(levels) & np.isnan(fields[f"{name}_lower"] + upper),
        }
    )


def _law_masks(
    assessment: Assessment, model: LongTermModel, levels: Array, hs: Array, share_of_height: float
) -> Array:
    """The bits that say where a law is out of its range, shaped like `levels`.

    `levels` are return levels, … × law × λ × return period, each this share of its wave's height.
    `hs` is that of their design sea states, law × return period.
    """
    threshold = assessment.sea.model.threshold

    # A missing result is out of range. The threshold stands in for it, so that no law meets a NaN.
    missing = np.isnan(levels)
    if np.count_nonzero(missing):
        levels = np.where(missing, threshold, levels)
    sea = assessment.typical_sea(_known(hs, threshold)[:, None])
    masks = np.zeros(levels.shape, int)
    masks |= mask_where(
        {
            "out_of_range": missing | (sea.hs < threshold / _BELOW),  # or calm seas matter
            "depth_limited": sea.hs >= _NEAR_LIMIT * assessment.sea.model.highest_hs,
            "implausible": (sea.hs > MAX_HS) | (sea.tp > LONGEST_PEAK_PERIOD),
        }
    )

    # A law that allows for breaking is in range, as its Hs and its heights have both been held.
    breaks = _breaks(levels, sea, share_of_height)
    for index, law in enumerate(model.short_term.laws):
        outside = {"too_steep": law.too_steep(levels, sea)}
        if not law.allows_for_breaking:
            outside["too_shallow"] = law.too_shallow(levels, sea) | breaks
        if np.count_nonzero(of_law := mask_where(outside)):
            masks[..., index, :, :] |= of_law[..., index, :, :]
    return masks


@elementwise
def _known(hs: float, stand_in: float) -> float:
    return hs if hs > 0 else stand_in


def _breaks(level: Array, sea: SeaState, share_of_height: float) -> Array | bool:
    """Whether the sea's highest waves break, or those of this level."""
    if math.isinf(sea.depth):
        return False
    highest = breaking_height(high_wave_period(MEAN_GAMMA) * sea.tp, sea.depth)
    return (sea.hs > DEEPEST_SEA * sea.depth) | (level > share_of_height * highest)


def _base_masks(assessment: Assessment, hs: Array) -> Array:
    """The bits on the equivalent storms, law × λ × return period, for `hs`, law × return period.

    A fault counts only at the peaks near the design sea state, as no others touch the result.
    """
    sea, peaks = assessment.sea, assessment.sea.grid.peaks
    unrealistic = [
        [BITS["unrealistic_bases"] * (lam < LOWEST_REALISTIC_LAMBDA)] for lam in sea.lams
    ]
    masks = np.array([unrealistic])
    if sea.faults:
        design_hs = hs[:, None, :, None]  # law × 1 × return period × 1
        near = (peaks > _BELOW * design_hs) & (peaks < _ABOVE * design_hs)
        for name, where in sea.faults.items():
            masks = masks | BITS[name] * (near & where[:, None]).any(axis=-1)
    return masks
