"""Flags on single results: where a law or a method is used outside its range."""

import math

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.flags import BITS
from stormcrest.core.longterm.model import LongTermModel
from stormcrest.core.longterm.registry import METHODS
from stormcrest.core.quality import MAX_HS
from stormcrest.core.resampling import ESTIMATE
from stormcrest.core.results.assessment import Assessment, Fields
from stormcrest.core.results.design_storm import high_wave_period
from stormcrest.core.seastate.dispersion import wavenumber
from stormcrest.core.seastate.jonswap import MEAN_GAMMA
from stormcrest.core.storms.equivalent import LOWEST_REALISTIC_LAMBDA

# Whatever the law, the highest waves break once Hs passes about this share of the depth.
DEEPEST_SEA = 0.45

# The highest wave that can stand is this share of its length times tanh kd (Miche), and about
# three quarters of it is crest.
_BREAKING, _CREST_SHARE = 0.142, 0.75
LONGEST_PEAK_PERIOD = 30.0

# The seas that bring a design crest lie within these factors of the most probable one.
_BELOW, _ABOVE = 0.8, 1.25


def crest_masks(assessment: Assessment, fields: Fields) -> Array:
    """The flags' bits, method × crest model × λ × return period."""
    crests, hs = fields["crest"], fields["sea_hs"]
    masks = np.zeros(crests.shape, dtype=np.int32)
    masks |= _law_masks(assessment, assessment.crests, crests, hs, _CREST_SHARE)
    on_bases = _base_masks(assessment, hs[:, None])
    for mask, name in zip(masks, assessment.analysis.methods, strict=True):
        method = METHODS[name]
        if method.needs_storms and assessment.sea.observed is None:
            mask[...] = BITS["needs_storms"]
            continue
        if method.uses_bases:
            mask |= (
                on_bases[:, assessment.requested_lams]
                if method.uses_lambda
                else on_bases[:, [assessment.sea.triangle]]
            )
    return masks


def height_masks(assessment: Assessment, fields: Fields) -> Array:
    """The flags' bits, height model × λ × return period."""
    hs = fields["hmax_sea_hs"]
    on_bases = _base_masks(assessment, hs[:, None])[:, assessment.requested_lams]
    return _law_masks(assessment, assessment.heights, fields["hmax"], hs, 1.0) | on_bases


def _law_masks(
    assessment: Assessment, model: LongTermModel, levels: Array, hs: Array, of_height: float
) -> Array:
    """For `levels` shaped … × law × λ × return period, and `hs` law × return period."""
    threshold = assessment.sea.model.threshold
    hs = np.where(hs > 0, hs, threshold)
    masks = np.zeros(levels.shape, dtype=np.int32)
    for index, law in enumerate(model.short_term.laws):
        sea, level = assessment.typical_sea(hs[index]), levels[..., index, :, :]
        missing, level = np.isnan(level), np.where(level > 0, level, threshold)
        shallow = law.too_shallow(level, sea) | (sea.hs > DEEPEST_SEA * assessment.depth)
        if math.isfinite(assessment.depth):
            k = wavenumber(2 * np.pi / (high_wave_period(MEAN_GAMMA) * sea.tp), assessment.depth)
            highest = _BREAKING * 2 * np.pi / k * np.tanh(k * assessment.depth)
            shallow = shallow | (level > of_height * highest)
        unheard_of = (sea.hs > MAX_HS) | (sea.tp > LONGEST_PEAK_PERIOD)
        masks[..., index, :, :] = (
            BITS["too_steep"] * law.too_steep(level, sea)
            | BITS["too_shallow"] * shallow
            | BITS["out_of_range"] * (missing | (_BELOW * sea.hs < threshold))
            | BITS["implausible"] * unheard_of
        )
    return masks


def _base_masks(assessment: Assessment, hs: Array) -> Array:
    sea, peaks = assessment.sea, assessment.sea.grid.peaks
    matter = (peaks > _BELOW * hs[..., None]) & (peaks < _ABOVE * hs[..., None])
    floored = sea.model.bases.floored(peaks, sea.lams)
    negative = sea.kernel[:, ESTIMATE] < 0
    return (
        BITS["unrealistic_bases"] * (np.array(sea.lams)[:, None] < LOWEST_REALISTIC_LAMBDA)
        | BITS["negative_density"] * (matter & negative[:, None]).any(axis=-1)
        | BITS["base_floor"] * (matter & floored[:, None]).any(axis=-1)
    )
