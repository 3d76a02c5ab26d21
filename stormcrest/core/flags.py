"""Warnings that travel with a result, and what to do about each."""

from collections.abc import Iterable

# A flag's place here is its bit in stored masks: add new ones at the end.
FLAGS: dict[str, str] = {
    "depth_assumed": "No depth was known, so deep water was assumed. Give `depth` or `bathymetry`.",
    "bases_assumed": "No storm durations were known, so a mean base of 70 h was assumed. "
    "Give `base_hours` or `bases_from`.",
    "periods_assumed": "Measured periods were asked for but too few exist, so JONSWAP's were used. "
    "Add periods to the source, or set `period_model`.",
    "unrealistic_bases": "Below λ = 0.7 storms last many hundreds of hours and short return "
    "periods come out low. Design with λ of 0.75 or more.",
    "negative_density": "The density of storm peaks is negative at low Hs and was cut off there, "
    "which affects this return period. Use a longer one, or λ = 1.",
    "base_floor": "The base regression falls to nearly zero at the design storm and was held at a "
    'floor. Use `base_model = "mean"`, or check `bases`.',
    "out_of_range": "Storms are too rare here for so short a return period. Use a longer one.",
    "too_steep": "The design sea state is steeper than the law is valid for. Check the periods, "
    "and compare with another crest model.",
    "too_shallow": "The water is too shallow for the law in the design sea state, where waves "
    "break or exceed second order. Use a shallow-water study.",
    "large_value_rejected": "Quality control rejected a value that would have been among the "
    "largest. Look it up in the run's notes, and make sure that it is an error.",
    "stale": "The source could not be reached, so its last ingested data were used. "
    "Mend the source and run again.",
}

BITS = {name: 1 << place for place, name in enumerate(FLAGS)}


def mask_of(names: Iterable[str]) -> int:
    return sum(BITS[name] for name in set(names))


def names_in(mask: int) -> list[str]:
    return [name for name, bit in BITS.items() if mask & bit]
