"""Warnings that travel with a result, and what to do about each."""

from collections.abc import Iterable, Mapping
from typing import Any

# A flag's place here is its bit in stored masks: add new ones at the end. The manual quotes
# this advice, beside what docs_hooks/flag_notes.py says of each flag and status.
FLAGS: dict[str, str] = {
    "depth_assumed": "No depth was known, so deep water was assumed. Give `depth` or `bathymetry`.",
    "bases_assumed": "No storm durations were known, so a mean base of 70 h was assumed. "
    "Give `base_hours`, or in `bases_from` a site that has results.",
    "periods_assumed": "No periods are known, or too few, so a wind sea's were assumed. That moves "
    "real sites' crests by up to 6% either way, and lowers them most where swell meets shallow "
    "water. Add periods to the source, or choose a `period_law`.",
    "unrealistic_bases": "Below λ = 0.7 storms last many hundreds of hours and short return "
    "periods come out low. Design with λ of 0.75 or more.",
    "negative_density": "The density of storm peaks is negative at low Hs and was cut off there, "
    "which affects this return period. Use a longer one, or λ = 1.",
    "base_floor": "The base regression falls to nearly zero at the design storm and was held at a "
    'floor. Use `base_model = "mean"`, or check `bases`.',
    "out_of_range": "Seas below the storm threshold, which the model leaves out, matter at so "
    "short a return period, so the value is low or missing. Use a longer one. A value missing "
    "at a long one is above the range that is computed: use another method or law.",
    "too_steep": "The design sea state is steeper than the law is valid for. Check the periods, "
    "and compare with another crest model.",
    "too_shallow": "The water is too shallow for the law in the design sea state, where waves "
    "break or exceed second order. For heights use `battjes-groenendijk`. Crests need a "
    "shallow-water study: tank tests, or a model that resolves each wave and its breaking.",
    "large_value_rejected": "Quality control rejected a value that would have been among the "
    "largest. The run's notes name only the highest: make sure that all are errors, and that none "
    "is a real storm.",
    "stale": "The source could not be reached, so its last ingested data were used. "
    "Mend the source and run again.",
    "tail_misfit": "The model misses the record's own crests, so its extrapolation is not to be "
    "trusted. Look at the Weibull plot; where hurricanes strike, set `cyclones = true`.",
    "dominant_storms": "One or two storms drive the tail. Check them, and compare with a longer "
    "record or with neighbouring sites.",
    "methods_disagree": "The storm-based second opinion, `storm-pot`, gives a very different "
    "crest. Compare both with the record, and design to the higher unless you can rule it out.",
    "short_record": "There are under 15 years of observations. Use a longer record, or design to "
    "the upper end of the interval. If breaking has narrowed the interval, allow for the doubt in "
    "the breaking limit too.",
    "season_undersampled": "Some month has under half its share of the observations. It was "
    "weighted up as far as the data allow; check against a record that covers it.",
    "storm_cut": "One of the largest storms was cut by a gap near its peak, so the tail may be "
    "too low. Add a hindcast of the site as another source, with `calibration = { to = ... }` "
    "naming this one, and compare.",
    "trend": "Hs has a trend over the years, and the fit assumes none. Analyse the later years "
    "alone with `start`, and compare.",
    "step": "Hs steps up or down in one year, as when a sensor or a model changes. Analyse each "
    "side with `start` and `end`, and compare.",
    "sparse_samples": "Some or all samples are too far apart to resolve storms, so the tail "
    "rests on few values and is poorly checked. Confirm with a hindcast or a buoy.",
    "no_interval": "There are too few years to resample, so there is no interval. "
    "Use a record of three years or more.",
    "needs_storms": "This method works on observed storms, and the site has none. "
    "Use another method here.",
    "implausible": "The design sea state is higher or longer than any ever measured. Check that "
    "Hs is in metres, and look at the fit of the tail and of the periods.",
    "bases_not_lent": "The site in `bases_from` has no result, so its bases could not be used. "
    "Name another site, or give `base_hours`.",
    "cyclones_govern": "Tropical cyclones set the design crest. Any record holds few, so it rests "
    "partly on a prior and on an assumed shape. Compare with the region's published "
    "criteria. A hindcast's sites rest on more cyclones with `pooling` than without.",
    "cyclones_weak": "The best tracks suggest far higher cyclone seas than the record shows. That "
    "is right for a sheltered site. In open water the hindcast may be too coarse for cyclones: "
    "check it against measurements.",
    "cyclones_left_out": "Tropical cyclones bring the highest seas here, and this model has no "
    'population of them. Use `tail = "auto"` without `cyclones = false`, and the method `eps`.',
    "depth_limited": "The fitted Hs passes what the depth can carry, and was held there. The "
    "result then hangs on the water level: check that the study allows for the storm's full tide "
    "and surge (`water_level`).",
    "below_record": "The record's own crests in this month or sector are well above the model's. "
    "Use the higher of `crest` and `record_crest`, or the crest of the whole.",
    "interpolated": "Gaps had been filled with straight lines. Those values were taken out, so "
    "they do not weigh on the crest. The run's notes say when they were.",
    "averaged": "Hs is a mean over time, or smoothed, which lowers storm peaks. Means over 24 "
    "hours make the crest about 14% low, and up to 30%; over 12 hours, half that. Give hourly or "
    "3-hourly sea states.",
    "daily_values": "The values are a day or more apart, and such values are usually means. If "
    "so, the crest is about 12% low, and up to 32%. Give hourly or 3-hourly sea states.",
    "h_one_third": "Hs is H1/3, and was used as Hm0. It is usually about 5% lower, and so is the "
    "crest. Give Hm0, or correct it with `calibration = { slope = 1.05 }`.",
    "unit_doubtful": "Hs is too high for any sea, or too steep for its periods. If it is in feet, "
    'the crest is about three times too high: set `hs_units = "ft"`. Else check the periods.',
    "local_time": "The times seem to be local, and were taken as they stand. That moves the times "
    "of storms, but the crest by under 0.1%. For a table, set `time_zone`.",
    "short_directions": "Directions cover only a short part of the record. With 4 to 8 years, a "
    "sector's crest is off by up to about 8%, and with under 3 there is none. Use a record with "
    "more directions, or the crest of the whole.",
    "breaking_limited": "The law gives a wave, or an upper bound, near or past the highest that "
    "can stand in this depth, and it was held under that. The interval leaves out the doubt in "
    "that limit, about 10%. The limit rises with the tide and surge (`water_level`) and on a bed "
    "steeper than 1:100 (`bed_slope`): check that the study allows for both.",
    "interval_open": "A bound of the interval is missing, as it lies beyond the range of waves "
    "that is computed. Take the value as very uncertain, and compare with another method or "
    "return period.",
    "position_unknown": "The site has no position, so it was taken to have no tropical cyclones "
    "that its record does not show. Where they are rare but occur, the crest can be 40% low. Give "
    "`lat` and `lon`, or set `cyclones`.",
    "deck_below_range": "The deck, or a level for it, lies so near the still water that seas below "
    "the storm threshold reach it. The model leaves those out, so the value is missing. Check the "
    "deck's `height` and datum, or use a longer return period.",
    "deck_above_range": "The deck lies above the highest level that is worked out, so its return "
    "period is at least the one given. Judge it by `air_gap`.",
    "laws_disagree": "The crest leaves too little of `hmax` for a trough, or exceeds it, so their "
    "laws cannot both be right. Lean high: take `hmax` as too low, and keep the crest for a deck "
    "unless another flag says not to design to it. "
    "For loads, use the larger of `hmax` and the design wave's height.",
}

# Why a site has no result.
STATUSES: dict[str, str] = {
    "no_data": "No usable Hs is left, as on land or under ice. Check the source and its dates.",
    "too_short": "Under a year is observed. Give a longer record.",
    "too_few_storms": "Hs seldom passes 1.5 times its mean, so there are too few storms to model. "
    "Give a longer record.",
    "no_fit": "The high values of Hs are too few or too alike to give a tail. Look for coarse "
    "rounding, a stuck sensor or a missing code, or check the published parameters.",
    "hs_exceeds_depth": "Hs passes 0.65 of the depth, which breaking does not allow, so the two "
    "cannot belong to one place. Check `depth` and the unit of Hs, and give the storm's tide and "
    "surge in `water_level`. Waves from deeper water must first be brought inshore by a wave "
    "model.",
}

# How much a flag matters, from the least to the most. A flag not listed here is a caution.
NOTE, CAUTION, DO_NOT_DESIGN = GRADES = ("note", "caution", "do not design")
_NOTES = {
    "deck_above_range",
    "depth_limited",
    "no_interval",
    "position_unknown",
    "season_undersampled",
    "trend",
    "interpolated",
    "local_time",
}
_NOT_FOR_DESIGN = {
    *("cyclones_left_out", "implausible", "needs_storms", "out_of_range", "tail_misfit"),
    *("too_shallow", "unrealistic_bases", "below_record", "averaged", "unit_doubtful"),
}
_OPENINGS = {NOTE: "Note.", CAUTION: "Caution.", DO_NOT_DESIGN: "Do not design to this."}


def grade_of(names: Iterable[str]) -> str:
    """The gravest grade among these flags, or "" if there are none. A status is the gravest."""
    names = set(names)
    if names & (_NOT_FOR_DESIGN | STATUSES.keys()):
        return DO_NOT_DESIGN
    if names - _NOTES:
        return CAUTION
    return NOTE if names else ""


# What a user is told of each status and flag.
ADVICE = STATUSES | {name: f"{_OPENINGS[grade_of([name])]} {FLAGS[name]}" for name in FLAGS}
BITS = {name: 1 << place for place, name in enumerate(FLAGS)}


def mask_of(names: Iterable[str]) -> int:
    """The integer in which these flags' bits are set."""
    return sum(BITS[name] for name in set(names))


def raised(conditions: Mapping[str, Any]) -> list[str]:
    """The flags whose condition is true."""
    return [name for name, holds in conditions.items() if holds]


def names_in(mask: int) -> list[str]:
    """The flags whose bits are set in `mask`."""
    return [name for name, bit in BITS.items() if mask & bit] if mask else []
