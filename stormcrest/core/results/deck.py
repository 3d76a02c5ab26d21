"""What a deck needs: the crest over its area, the total water level, its height and its air gap."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from stormcrest.core.constants import Array
from stormcrest.core.deck.rates import AreaRates, TotalRates, high_water
from stormcrest.core.deck.still_water import StillWater
from stormcrest.core.flags import BITS
from stormcrest.core.longterm.ceiling import NO_CEILING, Ceiling
from stormcrest.core.longterm.grid import LEVEL_STEP
from stormcrest.core.longterm.model import LongTermModel
from stormcrest.core.numerics import position_on, safe_log
from stormcrest.core.resampling import ESTIMATE
from stormcrest.core.results.assessment import (
    LONGEST_RETURN_PERIOD,
    Assessment,
    Fields,
)
from stormcrest.core.return_levels import level_at_rate
from stormcrest.core.settings import Deck
from stormcrest.core.storms.profiles import TYPICAL_POWER

# The storm that sets the time scale of high waves against the tide, and the surge in the depth.
# Its Hs is passed for this share of the time: about an hour in a century.
_GREAT_STORM = 1e-6
# A total level is given only if levels below the grid bring under this share of its rate.
_FROM_BELOW_GRID = 0.05
_STEPS_FOR_AREA = 7  # up to 1.5 times the crest at a point


@dataclass(frozen=True)
class _Curve:
    """How often the water passes `zero` + `factor` × `levels`, in metres above mean sea level."""

    levels: Array
    rates: Array  # per year, method × law × λ × case × level
    ceiling: Ceiling = NO_CEILING  # which holds `levels` under breaking first
    zero: float = 0.0
    factor: float = 1.0
    scatter: float = 0.0  # of the surge, in metres, which `rates` include

    def plain_sum(self, still_water: float, factor: float) -> _Curve:
        return replace(self, zero=still_water, factor=factor)

    def reaches_below_grid(self, levels: Array, rates: Array) -> Array:
        """Whether these rates, method × law × λ × value, hang on waves lower than the grid's."""
        below = levels < self.levels[0]
        if self.scatter == 0:
            return np.broadcast_to(below, rates.shape)
        lifted = self.rates[..., ESTIMATE, :1] * ndtr((self.levels[0] - levels) / self.scatter)
        return below | (lifted > _FROM_BELOW_GRID * rates)


def deck_fields(assessment: Assessment) -> tuple[Fields, Array | int]:
    """The results of `deck` and `water_level`, and the bits that they add to each crest's flags."""
    options, water = assessment.options, _still_water(assessment)
    if options.deck is None and water is None:
        return {}, 0
    deck, results = options.deck or Deck(), _Results(assessment)
    added_depth = deck.future_rise

    # The plain sum. It is left out where it would only be the bare crest beside a better figure.
    crests = _Curve(
        assessment.crests.short_term.levels, assessment.method_rates, assessment.crests.ceiling
    )
    design = crests.plain_sum(deck.tide + deck.surge, deck.area_factor)
    if deck.has_plain_terms or not (deck.size or water):
        results.add_levels("deck_level", design)
        results.add_return_period("deck_return_period", design, deck.height_above_msl)

    # `size` takes the place of `area_factor`, and `water_level` that of `tide` and `surge`.
    if deck.size:
        area = _area_curve(assessment, deck.size)
        results.add_levels("area_crest", area)
        design = area.plain_sum(deck.tide + deck.surge, 1.0)
    if water:
        design = _total_curve(assessment, deck.size or (0, 0), water, added_depth)
        results.add_levels("total_level", design)

    if options.deck:
        results.add_clearances(design, deck)
    return results.fields, results.mask


def _still_water(assessment: Assessment) -> StillWater | None:
    """The tide and surge of `water_level`, as they were measured or given."""
    if (given := assessment.options.water_level) is None:
        return None
    return assessment.climate.measured_water or given.as_given()


def water_level_fields(assessment: Assessment) -> Fields:
    """The figures of the tide and the surge, for the sites table."""
    given, water = assessment.options.water_level, _still_water(assessment)
    if given is None or water is None:
        return {}
    return {
        "highest_tide": given.tide_amplitude or water.tide.highest,
        "tide_deviation": water.tide.deviation,
        "surge_slope": water.surge_slope,
        "surge_offset": water.surge_offset,
        "surge_deviation": water.surge_deviation,
        "surge_storms": water.surge_storms or math.nan,
    }


def _crest_grid(assessment: Assessment, size: tuple[float, float]) -> Array:
    """The grid of crests, carried on as far as the deck's area can raise them."""
    crests = assessment.crests.short_term.levels
    more = _STEPS_FOR_AREA if any(size) else 0
    return crests[0] * np.exp(LEVEL_STEP * np.arange(crests.size + more))


def _area_curve(assessment: Assessment, size: tuple[float, float]) -> _Curve:
    point = assessment.crests.short_term
    levels = _crest_grid(assessment, size)
    short_term = AreaRates(point.laws, levels, point.seas, size)
    rates = assessment.rates_of(LongTermModel(assessment.sea, short_term))
    return _Curve(levels, rates, assessment.crests.ceiling)


def _total_curve(
    assessment: Assessment, size: tuple[float, float], water: StillWater, added_depth: float
) -> _Curve:
    """The rates of crest + tide + surge."""
    sea, point = assessment.sea, assessment.crests.short_term
    levels = _crest_grid(assessment, size)

    # In a triangle of base b, a rate that goes as Hsᵖ falls by e in the time b/2p.
    rarity = -safe_log(sea.exceedance[ESTIMATE])
    peak = np.interp(-math.log(_GREAT_STORM), rarity, sea.grid.peaks)
    base = np.interp(peak, sea.grid.peaks, sea.base[sea.triangle, ESTIMATE])
    tide_chances = water.tide.chances_in_storms(base / (2 * TYPICAL_POWER))
    added_depth += water.mean_surge(float(assessment.within_depth(np.asarray(peak))))

    draws = len(tide_chances)
    short_term = TotalRates(
        point.laws * draws,
        levels,
        point.seas,
        size,
        water,
        tide_chances,
        added_depth,
        assessment.crests.ceiling,
    )
    by_draw = assessment.rates_of(LongTermModel(sea, short_term))
    rates = by_draw.reshape(len(by_draw), draws, -1, *by_draw.shape[2:]).mean(axis=1)
    levels, rates = short_term.with_surge_scatter(rates)
    return _Curve(levels, rates, zero=high_water(water), scatter=water.surge_deviation)


class _Results:
    """Collects fields from curves, with the flags of the values that lie off a curve's grid."""

    def __init__(self, assessment: Assessment) -> None:
        self.assessment = assessment
        self.fields: Fields = {}
        self.mask: Array | int = 0

    def add_levels(self, name: str, curve: _Curve, above: float = 0.0) -> None:
        """The return levels of a curve, raised by `above` metres."""
        wanted = self.assessment.design_rates
        estimate = level_at_rate(curve.levels, curve.rates[..., ESTIMATE, :], wanted)
        too_low = curve.reaches_below_grid(estimate, np.broadcast_to(wanted, estimate.shape))
        self._flag("deck_below_range", too_low)
        found = self.assessment.return_levels(name, curve.levels, curve.rates, curve.ceiling)
        self._flag("breaking_limited", curve.ceiling.lowers(found[name]))
        self._flag("interval_open", np.isfinite(found[name]) & np.isnan(sum(found.values())))
        self._flag("out_of_range", np.isnan(found[name]) & ~too_low)
        for key, values in found.items():
            self.fields[key] = np.where(too_low, np.nan, curve.factor * values + curve.zero + above)

    def add_return_period(self, name: str, curve: _Curve, height: float | None) -> None:
        """The return period in years of a height above mean sea level, if there is one."""
        if height is None:
            return
        level = curve.ceiling.free(np.array([(height - curve.zero) / curve.factor]))
        found = self.assessment.return_periods(name, curve.rates, position_on(curve.levels, level))
        estimate = found[name]
        too_low = curve.reaches_below_grid(level, 1 / estimate)
        self._flag("deck_below_range", too_low)
        too_high = (level > curve.levels[-1]) | (estimate > LONGEST_RETURN_PERIOD)
        self._flag("deck_above_range", too_high)
        for key, years in found.items():
            years = np.where(too_low, np.nan, np.minimum(years, LONGEST_RETURN_PERIOD))
            self.fields[key] = self.assessment.nan_unless_applies(years[..., 0])

    def add_clearances(self, curve: _Curve, deck: Deck) -> None:
        """The height that a deck needs, and how the given one stands, at the end of its life."""
        allowances = deck.datum_below_msl + deck.future_rise + deck.margin
        self.add_levels("required_deck_height", curve, allowances)
        if deck.height is None or deck.height_above_msl is None:
            return
        for own, opposite in (("", ""), ("_lower", "_upper"), ("_upper", "_lower")):
            if (required := self.fields.get(f"required_deck_height{opposite}")) is not None:
                self.fields[f"air_gap{own}"] = deck.height - (required - deck.margin)
        height = deck.height_above_msl - deck.future_rise
        self.add_return_period("wave_in_deck_return_period", curve, height)

    def _flag(self, name: str, holds: Array) -> None:
        applies = self.assessment.method_applies[:, None, None, None]
        self.mask = self.mask | BITS[name] * (holds & applies)
