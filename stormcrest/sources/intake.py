"""The way in for every series, whether a reader, a DataFrame or a DataArray gave it.

What should hold of all series, whatever their format, belongs in `admit`.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from stormcrest.core import quality
from stormcrest.core.constants import Array
from stormcrest.core.series import REASON, REJECTED_HS, VARIABLES, Packed, Series
from stormcrest.sources.source import Source

GOOD, BAD, ABSENT = 0, 1, 2


def grade_values(series: Series) -> Array:
    """GOOD, BAD (flagged or too high) or ABSENT for each value, on (site, time).

    It is Hs that is graded, or the first variable of a file that has none.
    """
    values = series.array(next(iter(series.values)))
    is_bad = values > quality.MAX_HS
    if REASON in series.values:
        is_bad |= series.array(REASON) > 0
    return np.where(quality.is_measured(values), np.where(is_bad, BAD, GOOD), ABSENT)


def admit(
    series: Series, source: Source | None = None, grade: Callable[[Series], Array] = grade_values
) -> Series:
    """The series in standard form: variables on (site, time), and times that rise strictly.

    Times outside the source's `start` and `end` are left out. Of a repeated time, each site keeps
    the first copy of the lowest `grade`, and the others are counted in `repeated`.
    """
    series = _in_standard_form(as_promised(series))
    if source is not None and not (covered := source.covers(series.time)).all():
        series = series.at_times(np.flatnonzero(covered))
    if _rises(series.time):
        return series
    series = series.at_times(np.argsort(series.time, kind="stable"))
    return series if _rises(series.time) else _without_repeats(series, grade(series))


def as_promised(series: Series) -> Series:
    """A reader's series with its times as seconds. Raises ValueError at a fault of the reader's."""
    known = (*VARIABLES, REASON, REJECTED_HS)
    if unknown := [name for name in series.values if name not in known]:
        raise ValueError(
            f"A reader gave the variable {unknown[0]!r}. Name each one of {', '.join(VARIABLES)}."
        )
    time = np.asarray(series.time)
    if time.ndim != 1 or time.dtype.kind not in "Miuf" or _any_missing(time):
        raise ValueError(
            f"A reader gave times of type {time.dtype} and shape {time.shape}. Give one axis of "
            "datetime64, or of seconds since 1970, in UTC and with none missing."
        )
    expected = (len(series.stations), time.size)
    for name in series.values:
        shape = np.atleast_2d(series.packed(name).raw).shape
        if series.stations and shape != expected:
            raise ValueError(
                f"A reader gave {name} the shape {shape}, for {expected[0]} stations and "
                f"{expected[1]} times. Give it on (station, time)."
            )
    if time.dtype.kind == "M":
        time = time.astype("datetime64[s]")
    return replace(series, time=time.astype(np.int64, copy=False))


def _any_missing(time: Array) -> bool:
    return time.dtype.kind in "Mf" and bool(np.isnan(time).any())


def _rises(time: Array) -> bool:
    return bool((time[1:] > time[:-1]).all())


def _in_standard_form(series: Series) -> Series:
    """Variables in the order of VARIABLES, and then the provider's flags as reasons to reject."""
    values = {name: _by_site(series.values[name]) for name in VARIABLES if name in series.values}
    if series.flagged is not None and series.flagged.any():
        flagged = np.atleast_2d(series.flagged)
        is_mask = flagged.dtype == bool
        values[REASON] = flagged * np.uint8(quality.Reason.PROVIDER_FLAG) if is_mask else flagged
    elif REASON in series.values:
        values[REASON] = np.atleast_2d(series.array(REASON))
    return replace(series, values=values, flagged=None)


def _by_site(values: Array | Packed) -> Array | Packed:
    """A variable on (site, time), in at most four bytes a value: an archive holds float32."""
    if not isinstance(values, Packed):
        with np.errstate(over="ignore"):
            return np.atleast_2d(np.asarray(values, np.float32))
    if values.raw.itemsize > 4:
        return np.atleast_2d(values.unpack())
    return replace(values, raw=np.atleast_2d(values.raw))


def _without_repeats(series: Series, grades: Array) -> Series:
    """One copy of each time of a sorted series. Sites may keep different copies."""
    time = series.time
    first_copies = np.flatnonzero(np.diff(time, prepend=time[0] - 1) > 0)
    # One number orders the copies by grade and then by step, and its remainder is the step.
    preference = grades.astype(np.int64) * time.size + np.arange(time.size)
    kept = np.minimum.reduceat(preference, first_copies, axis=1) % time.size  # (site, time)

    def keep(values: Array | Packed) -> Array | Packed:
        if isinstance(values, Packed):
            return replace(values, raw=np.take_along_axis(values.raw, kept, axis=1))
        return np.take_along_axis(values, kept, axis=1)

    return replace(
        series,
        time=time[first_copies],
        values={name: keep(values) for name, values in series.values.items()},
        repeated=series.repeated + grades.size - kept.size,
    )
