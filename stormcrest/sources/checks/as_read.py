"""The check of meaning that every series gets as it is read, from a file or from memory.

A name alone never decides: a height must be that of a sea, and a period must fit its height.
"""

from dataclasses import replace

import numpy as np

from stormcrest.core.constants import DAY, HOUR, SEA_STATE, Array
from stormcrest.core.errors import InputError
from stormcrest.core.quality import MAX_HS, is_measured
from stormcrest.core.series import Packed, Series, Usage
from stormcrest.core.site import PERIOD_PREFERENCE
from stormcrest.sources import meaning
from stormcrest.sources.checks.clock import clock_changes

# True directions can stay just east of north for some days, but not for this long.
RADIANS_CERTAIN_AFTER = 14 * DAY

_SAMPLE_SITES, _SAMPLE_VALUES = 32, 1024


def check_meaning(series: Series, label: str, unit_remedy: str | None) -> Series:
    """The series less what cannot be what it is called, with notes and flags on what is in doubt.

    An Hs that no sea has is refused with `unit_remedy`, unless that is None because the user has
    given the unit. `label` names the series in that refusal.
    """
    if not series.time.size:
        return series
    samples = {name: _sample(series.packed(name)) for name in series.values}
    hs = samples.get("hs")
    if hs is not None:
        if series.flagged is not None:
            hs[_sample(Packed(series.flagged)) > 0] = np.nan
        if unit_remedy:
            _refuse_impossible_hs(hs, f"{label}: {_name(series, 'hs')}", unit_remedy)
        series = _with_kind_of_hs(series)
    for kind in PERIOD_PREFERENCE:
        if kind in samples and (why := meaning.why_not_period(samples[kind], hs)):
            series = _without(series, kind, f"it cannot be a wave period, as {why}")
    if "tm02" in series.values and "tp" in series.values:
        series = _with_order_of_periods(series, samples["tm02"], samples["tp"])
    if "direction" in samples:
        series = _with_checked_direction(series, samples["direction"])
    return _with_clock(series)


def _sample(values: Packed) -> Array:
    """An even sample of a variable in SI units, at the same sites and times for every variable."""
    raw = np.atleast_2d(values.raw)
    raw = raw[:: len(raw) // _SAMPLE_SITES + 1]
    stride = raw.size // _SAMPLE_VALUES + 1
    while stride > 1 and (stride % 2 == 0 or stride % 3 == 0):  # waves may be in every sixth row
        stride += 1
    return replace(values, raw=raw[:, ::stride]).unpack()


def _refuse_impossible_hs(hs: Array, name: str, remedy: str) -> None:
    if not (hs > MAX_HS).any():
        return
    # One storm can be as high as any sea. What lies between is judged on the site's whole record.
    measured = meaning.without_code(hs[is_measured(hs) & (hs > 0)], MAX_HS)
    if measured.size >= 3 and (median := np.median(measured)) > MAX_HS:
        raise InputError(
            f"{name} would have a median of {median:.3g} m, which no sea has. {remedy}"
        )


def _with_kind_of_hs(series: Series) -> Series:
    """Flag heights that the file itself says are not the Hm0 of a sea state."""
    name, usage = _name(series, "hs"), _usage(series, "hs")
    if series.averaging_seconds > SEA_STATE:  # a mean over that time is still a sea state
        note = (
            f"{name} holds {series.averaging_seconds / HOUR:g}-hour means, not sea states. Means "
            "lower the peaks of storms, and the crest with them. Give hourly or 3-hourly values."
        )
        series = _noted(series, note, "averaged")
    if usage and usage.convention == "H1/3":
        note = (
            f"{name} is used as Hs, though H1/3 is not Hm0: it is usually about 5% lower, unless "
            "the source's calibration corrects it."
        )
        series = _noted(series, note, "h_one_third")
    return series


def _with_order_of_periods(series: Series, tm02: Array, tp: Array) -> Series:
    known = (tm02 > 0) & (tp > 0) & is_measured(tm02) & is_measured(tp)
    if known.sum() < 12 or np.mean(tm02[known] > 1.1 * tp[known]) < 0.75:
        return series
    mean, peak = _name(series, "tm02"), _name(series, "tp")
    note = f"{mean} is mostly longer than {peak}, as Tz never is than Tp. Check which is which."
    return _noted(series, note)


def _with_checked_direction(series: Series, sample: Array) -> Series:
    if why := meaning.why_not_direction(sample):
        return _without(series, "direction", f"it cannot be a direction, as {why}")
    usage = _usage(series, "direction")
    if usage and (usage.unit or "").startswith("rad"):
        return series

    # The reader has turned "to" into "from" by adding 180.
    turn = 180 if usage and usage.convention == "to" else 0

    def as_written(degrees: Array) -> Array:
        return np.where(np.abs(degrees - 180) <= 361, (degrees - turn + 180) % 360 - 180, np.nan)

    if not meaning.looks_like_radians(as_written(sample)):
        return series
    written = as_written(series.array("direction"))
    if not meaning.looks_like_radians(written):
        return series
    doubt = "every direction is under 2π (6.28)"
    if np.ptp(series.time) * len(series.stations) < RADIANS_CERTAIN_AFTER:
        why = f"{doubt} and may be in radians. If so, give it the unit rad"
        return _without(series, "direction", why)
    note = f"{_name(series, 'direction')} is taken to be in radians, as {doubt}."
    return replace(
        _noted(series, note),
        values={**series.values, "direction": (np.degrees(written) + turn) % 360},
        usage=_changed(series, "direction", unit="rad", assumed=True),
    )


def _with_clock(series: Series) -> Series:
    if not (changes := clock_changes(series.time)).size:
        return series
    note = (
        "The times skip or repeat an hour when clocks change, first on "
        f"{np.datetime64(int(changes.min() + 6 * HOUR), 's').astype('datetime64[D]')}. "
        "They seem to be local, and were taken as they stand."
    )
    return _noted(series, note, "local_time")


def _without(series: Series, role: str, why: str) -> Series:
    return replace(
        _noted(series, f"{_name(series, role)} is left out: {why}."),
        values={name: values for name, values in series.values.items() if name != role},
        usage=_changed(series, role, role=None, unit=None, convention=None, reason=why),
    )


def _noted(series: Series, note: str, *flags: str) -> Series:
    return replace(series, notes=(*series.notes, note), flags=(*series.flags, *flags))


def _usage(series: Series, role: str) -> Usage | None:
    return next((each for each in series.usage if each.role == role), None)


def _name(series: Series, role: str) -> str:
    """What the file calls the variable that has this role."""
    usage = _usage(series, role)
    return usage.name if usage else role


def _changed(series: Series, of: str, /, **changes: object) -> tuple[Usage, ...]:
    """The usage of a series, with changes to that of the role `of`."""
    return tuple(
        replace(each, **changes) if each.role == of else each  # type: ignore[arg-type]
        for each in series.usage
    )
