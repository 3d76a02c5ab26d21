"""The times of a netCDF variable: which variable holds them, and on what calendar and clock."""

import datetime as dt
import math
import re
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from stormcrest.core.constants import DAY, HOUR, Array
from stormcrest.core.errors import InputError
from stormcrest.core.series import Usage
from stormcrest.sources import limits, meaning, vocabulary
from stormcrest.sources.readers import cf_flags, cf_names, netcdf
from stormcrest.sources.readers.base import InputFile
from stormcrest.sources.readers.table import zones
from stormcrest.sources.readers.table.names import DATE_PARTS
from stormcrest.sources.source import Source
from stormcrest.sources.table_keys import clock_zone

NO_TIME = np.iinfo(np.int64).min

_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
# Calendars as some writers spell them, and as CF does.
_CALENDARS = {
    "": "standard", "none": "standard", "proleptic": "proleptic_gregorian", "no_leap": "noleap",
    "365": "noleap", "365_days": "noleap", "360": "360_day", "360_days": "360_day",
    "366": "all_leap", "366_days": "all_leap",
}  # fmt: skip
_SINCE = re.compile(
    r"(?i)(?P<step>\w+) +(?:since|after) +(?P<date>-?\d{1,4}+(?:[-/]\d\d?+){0,2}+)(?!\d)"
    r"(?:[ T_]+(?P<clock>\d\d?(?::\d\d?){0,2}(?:\.\d*)?))?"
    r" *(?:0?0(?::?00)?|\(?(?P<zone>[-+a-z][^)]*)\)?)?"
)
_ABSOLUTE = re.compile(r"days? as %Y%m%d(\.%f)?")  # CDO's: 20200115.25 is 06:00 on that day
_NO_REAL_DATES = 2e10  # seconds: some 600 years from 1970
# CDO has not always written cell_methods, but its history names the operator.
_MEAN_IN_HISTORY = re.compile(r"\b(day|mon|seas|year)(mean|avg)\b")
_TIME_EXTREME = re.compile(r"(?i)time\w* ?: ?(maximum|minimum)")


@dataclass(frozen=True)
class Times:
    """The times of a variable, and how they were read."""

    variable: xr.DataArray
    utc: Array  # (time,) seconds since 1970, or NO_TIME
    usage: tuple[Usage, ...]
    notes: tuple[str, ...]


def is_time(variable: xr.DataArray | xr.Variable) -> bool:
    """Whether a variable holds dates, or has units of time such as "hours since 1900"."""
    units = str(variable.attrs.get("units", "")).strip()
    is_counted = re.search(r"(?i) since | after \d", units)
    return variable.dtype.kind == "M" or bool(is_counted or _ABSOLUTE.fullmatch(units))


def is_run(name: object, variable: xr.DataArray | xr.Variable) -> bool:
    """Whether a time is that at which a forecast starts."""
    return "reference" in f"{name} {variable.attrs.get('standard_name')}"


def find(
    file: InputFile, dataset: xr.Dataset, variable: xr.DataArray, columns: cf_names.Columns
) -> xr.DataArray:
    """The time of a variable's values. In a forecast that is the valid time, not the run's."""
    given = cf_names.named(dataset, columns, "time")
    if given and len(given) > 1:
        return _from_parts(file, [dataset[name] for name in given], variable)
    times = []
    for name in given or map(str, dataset.variables):
        other = dataset.variables[name]
        is_text = other.dtype.kind in "OSTU" and (given or vocabulary.quantity(name) == "time")
        dims = other.dims[:-1] if other.dtype == "S1" else other.dims
        if (is_time(other) or is_text) and len(dims) <= 1 and set(dims) <= set(variable.dims):
            times.append(name)
    if not times:
        lacking = f"{given[0]} is not the time of" if given else "there is no time axis for"
        raise InputError(
            f"{file.label}: {lacking} {variable.name}. Give its time variable units such as "
            "'hours since 1970-01-01'. If the date is in several variables, list them, as in "
            'columns = { time = ["year", "month", "day", "hour"] }.'
        )

    def preference(name: str) -> tuple[bool, ...]:
        time = dataset.variables[name]
        is_valid = name == "valid_time"
        return is_time(time), time.ndim == 1, is_valid, not is_run(name, time), name in time.dims

    time = dataset[max(times, key=preference)]
    return time if is_time(time) else _from_text(file, time)


def read(file: InputFile, dataset: xr.Dataset, variable: xr.DataArray, source: Source) -> Times:
    """The UTC times of a variable's values. Those that the provider flags are NO_TIME."""
    time = find(file, dataset, variable, source.columns)
    clock = seconds(file, time).reshape(-1)
    parts = cf_names.named(dataset, source.columns, "time") or [str(time.name)]
    utc, zone, notes = _to_utc(clock, time, source)

    reason = ""
    if (calendar := _calendar(time)) not in _REAL_CALENDARS:
        reason = f"each day of its {calendar} calendar is that day of the real year"
    usage = [Usage(name, "time", zone, reason=reason) for name in parts]
    if np.abs(utc[utc != NO_TIME]).max(initial=0) > _NO_REAL_DATES:
        notes += (f"The years of {time.name} are taken as a model's own, and kept as they are.",)

    flag = cf_flags.find(dataset, parts[0])
    if flag is not None and cf_names.named(dataset, source.columns, "flag") != []:
        with netcdf.reporting_damage(file):
            utc[np.isin(flag.to_numpy(), cf_flags.bad_values(flag)).reshape(-1)] = NO_TIME
        usage.append(Usage(str(flag.name), "time", reason=f"the quality flag of {parts[0]}"))
    return Times(time, utc, tuple(usage), notes)


def seconds(file: InputFile, variable: xr.DataArray) -> Array:
    """Times as int64 seconds since 1970, NO_TIME where missing. An offset in the units applies."""
    if variable.size > limits.TIME_STEPS:
        raise InputError(f"{file.label} has over {limits.TIME_STEPS:,} time steps. Split it.")
    with netcdf.reporting_damage(file):
        if variable.dtype.kind == "M":
            return variable.to_numpy().astype("datetime64[s]").astype(np.int64)
        numbers = netcdf.decoded(variable)
    known = np.isfinite(numbers)
    time = np.full(numbers.shape, NO_TIME)
    units, calendar = str(variable.attrs["units"]).strip(), _calendar(variable)
    try:
        if known.any():
            time[known] = np.rint(_decode(numbers[known], units, calendar))
    except (ValueError, OverflowError, TypeError) as error:
        raise InputError(
            f"{file.label}: {variable.name} cannot be read as {units!r} on the calendar "
            f"{calendar!r} ({error}). Correct its attributes units and calendar, as in "
            "'hours since 1970-01-01' and 'standard'."
        ) from None
    return time


def averaging(
    file: InputFile, dataset: xr.Dataset, variable: xr.DataArray, times: Times
) -> tuple[float, tuple[str, ...]]:
    """The seconds over which each value is a mean, or 0, and a note if it is another statistic."""
    time = times.variable
    methods = str(variable.attrs.get("cell_methods", ""))
    for dim in time.dims:
        methods = re.sub(rf"\b{re.escape(str(dim))} ?:", "time:", methods)
    if extreme := _TIME_EXTREME.search(methods):
        return 0.0, (
            f"{variable.name} is the {extreme[1]} over each time step (cell_methods), so storms "
            "are not of their true length and height. Give the sea states themselves.",
        )

    edges = None
    bounds = dataset.get(str(time.attrs.get("bounds")))
    if bounds is not None and bounds.shape == (*time.shape, 2) and bounds.dims[:-1] == time.dims:
        edges = seconds(file, bounds.assign_attrs(time.attrs | bounds.attrs)).reshape(-1, 2)
        edges = edges[(edges != NO_TIME).all(axis=1)]
    dated = times.utc[times.utc != NO_TIME]
    text = f"{methods}; {variable.attrs.get('long_name', '')}; {variable.name}"
    if (stated := meaning.averaging_seconds(text, dated, edges)) or "time" in methods:
        return stated, ()

    # With no word on it, a mean is still plain from bounds or steps that no sea state lasts.
    if edges is None and not _MEAN_IN_HISTORY.search(str(dataset.attrs.get("history", ""))):
        return 0.0, ()
    width = meaning.averaging_seconds("time: mean", dated, edges)
    return (width if width >= 12 * HOUR else 0.0), ()


def _to_utc(clock: Array, time: xr.DataArray, source: Source) -> tuple[Array, str, tuple[str, ...]]:
    """The times in UTC, the zone that they were taken to be in, and notes.

    An offset in the units comes first, then the study's `time_zone`, then the variable's own word.
    """
    match = _SINCE.fullmatch(str(time.attrs.get("units", "")).strip())
    in_units = (match and match["zone"]) or ""
    if zones.offset_of(in_units):
        unused = f"time_zone has no effect on {time.name}, whose units give the offset {in_units}."
        return clock, in_units, (unused,) if source.time_zone else ()

    said = in_units or str(time.attrs.get("time_zone", time.attrs.get("timezone", ""))).strip()
    name = source.time_zone or said or "UTC"
    offset = zones.offset_of(name)
    try:
        zone = clock_zone(name) if offset is None else dt.timezone(dt.timedelta(seconds=offset))
    except ValueError:
        zone = None
    is_local = "local" in cf_names.description(time) and not (source.time_zone or said)
    if zone is None or is_local:
        note = f"{time.name} is said to be in {said or 'local time'}, and was read as UTC."
        return clock, "UTC", (f"{note} {zones.SET_ZONE}",)

    notes = []
    if zones.offset_of(said) == 0 and offset != 0:
        notes.append(f"{time.name} is read in {name}, by time_zone. Its file says UTC.")
    utc, known = clock.copy(), clock != NO_TIME
    if isinstance(zone, dt.timezone):
        utc[known] -= int(zone.utcoffset(None).total_seconds())
    elif known.any():
        ahead = zones.changing_offsets(clock[known], zone, np.zeros(known.sum()))
        utc[known] = np.where(np.isnan(ahead), NO_TIME, clock[known] - np.nan_to_num(ahead))
        if np.isnan(ahead).any():
            notes.append(
                f"{time.name} has hours that the clocks of {name} skipped. If its clock does not "
                'change in summer, set time_zone to its offset, such as "+01:00".'
            )
    return utc, name, tuple(notes)


def _from_text(file: InputFile, texts: xr.DataArray) -> xr.DataArray:
    """Times that are written out, as 2020-01-15T06:00 or 2020-01-15_06:00:00."""
    import pandas as pd

    dims = texts.dims[:-1] if texts.dtype == "S1" else texts.dims
    shape = texts.shape[: len(dims)]
    with netcdf.reporting_damage(file):
        cells = [cell.replace("_", "T") for cell in netcdf.texts(texts, math.prod(shape))]
    dates = pd.to_datetime(cells, format="ISO8601", utc=True, errors="coerce").tz_localize(None)
    if dates.isna().all():
        raise InputError(
            f"{file.label}: {texts.name} holds texts that are not dates with the year first. "
            "Write them as 2020-01-15T06:00."
        )
    return xr.DataArray(dates.to_numpy().reshape(shape), None, dims, texts.name, texts.attrs)


def _from_parts(file: InputFile, parts: list[xr.DataArray], variable: xr.DataArray) -> xr.DataArray:
    """Times from variables of the year, month and day, and perhaps the hour, minute and second."""
    import pandas as pd

    dims = parts[0].dims
    are_alike = all(part.dims == dims and part.dtype.kind in "fiu" for part in parts)
    if len(parts) < 3 or len(dims) != 1 or dims[0] not in variable.dims or not are_alike:
        raise InputError(
            f"{file.label}: columns.time must name one variable of times, or numbers on one axis "
            f"of {variable.name} in the order {', '.join(DATE_PARTS)}, at least to the day."
        )
    with netcdf.reporting_damage(file):
        table = pd.DataFrame(dict(zip(DATE_PARTS, map(netcdf.decoded, parts), strict=False)))
    dates = pd.to_datetime(table, errors="coerce").to_numpy()
    return xr.DataArray(dates, None, dims, parts[0].name)


def _calendar(time: xr.DataArray) -> str:
    name = re.sub(r"[ -]", "_", str(time.attrs.get("calendar", "")).strip().lower())
    return _CALENDARS.get(name, name)


def _decode(numbers: Array, units: str, calendar: str) -> Array:
    """CF times, or CDO's absolute ones, as seconds since 1970. Else ValueError, with the cause."""
    if _ABSOLUTE.fullmatch(units):
        time, is_model = _absolute(numbers, calendar), True
    elif match := _SINCE.fullmatch(units):
        step = match["step"].lower()
        if step.startswith(("month", "year")):
            raise ValueError("sea states are hours apart, not months or years")
        if step.startswith("nano"):
            numbers, step = numbers / 1e9, "seconds"
        year, month, day = [*map(int, re.findall(r"^-?\d+|\d+", match["date"])), 1, 1][:3]
        clock = ":".join([*(match["clock"] or "0").split(":"), "0", "0"][:3])
        time = _counted(numbers, f"{step} since {year:04d}-{month}-{day} {clock}", calendar)
        time -= zones.offset_of(match["zone"] or "") or 0
        is_model = calendar not in _REAL_CALENDARS or not 1600 < year < 2300
    else:
        raise ValueError("it does not count from a date written as year-month-day")

    # A control run may count from the year 1. Elsewhere, such years come of a wrong unit.
    first, last = (1970 + end / (365.2425 * DAY) for end in (time.min(), time.max()))
    is_far = np.abs(time).max() > _NO_REAL_DATES
    if is_far and not (is_model and first > 0.99 and last < 10_000):
        raise ValueError(f"its years would be {math.floor(first)} to {math.floor(last)}")
    return time


def _counted(numbers: Array, units: str, calendar: str) -> Array:
    """Seconds since 1970, from so many steps since a date."""
    import cftime

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if calendar not in _REAL_CALENDARS:
            return np.array(list(map(_on_real_calendar, cftime.num2date(numbers, units, calendar))))
        # Decoding one date, and counting from it, is exact and spares an object per time step.
        anchor = math.floor(numbers[0])
        dates = cftime.num2date([anchor, anchor + 1000], units, calendar)
        start = cftime.date2num(dates[0], "seconds since 1970-01-01", calendar)
    seconds_per_unit = (dates[1] - dates[0]).total_seconds() / 1000
    return start + seconds_per_unit * (numbers - anchor)


def _absolute(numbers: Array, calendar: str) -> Array:
    """Seconds since 1970, from numbers such as 20200115.25."""
    import cftime

    calendar = "proleptic_gregorian" if calendar in _REAL_CALENDARS else calendar
    days, index = np.unique(np.floor(numbers).astype(np.int64), return_inverse=True)
    dates = (
        cftime.datetime(day // 10_000, day // 100 % 100, day % 100, calendar=calendar)
        for day in days.tolist()
    )
    midnights = np.array(list(map(_on_real_calendar, dates)))
    # Writers round the fraction of the day, some to four places.
    return midnights[index] + 60 * np.rint(numbers % 1 * DAY / 60)


def _on_real_calendar(date: Any) -> float:
    """A climate model's date as the same day of the real year, which gains or loses its last."""
    new_year = date.replace(month=1, day=1, hour=0, minute=0, second=0, microsecond=0)
    start = np.datetime64(f"{date.year:04d}", "s").astype(np.int64)
    return float(start + (date - new_year).total_seconds())
