"""A provider's quality flags in a netCDF file, judged by their stated meanings."""

import re

import numpy as np
import xarray as xr

from stormcrest.core.errors import InputError
from stormcrest.sources.readers.base import InputFile
from stormcrest.sources.source import Source

_SUFFIXES = ("_qc", "_quality_control", "_quality_level", "_quality_flag", "_quality", "_flag")
# Both are searched for in the words of `flag_meanings`, such as "probably_good_data".
_GOOD = re.compile(r"(?<!not_)(?<!no_)good|^pass|^ok$|^valid")
_BAD = re.compile(
    r"bad|fail|suspect|question|doubt|out_of|nonfunc|invalid|erroneous|reject|spike|not_good"
    r"|missing|poor"
)


def find(dataset: xr.Dataset, name: str) -> xr.DataArray | None:
    """The main quality flag of a variable, if it has one."""
    variable = dataset[name]
    by_lower_case = {str(key).lower(): str(key) for key in dataset.variables}
    # An altimeter's calibrated or denoised Hs shares the flag of its raw measurement.
    stems = dict.fromkeys([name.lower(), re.sub(r"_(cal|denoised|adjusted)$", "", name.lower())])
    named = [by_lower_case.get(stem + suffix) for stem in stems for suffix in _SUFFIXES]
    ancillary = str(variable.attrs.get("ancillary_variables", "")).replace(",", " ").split()
    flags = [
        dataset[key]
        for key in [*named, *ancillary]
        if key in dataset.variables
        and dataset[key].dtype.kind in "fiu"
        and set(dataset[key].dims) <= set(variable.dims)
        and (key in named or "flag_meanings" in dataset[key].attrs)
    ]
    # An ancillary flag may be about anything, so it counts only if one of its values means good.
    for flag in flags:
        if any(map(_GOOD.search, meanings(flag).values())):
            return flag
    return next((flag for flag in flags if flag.name in named), None)


def meanings(flag: xr.DataArray) -> dict[int, str]:
    """Each flag value's meaning in lower case. Empty if values and meanings do not pair up."""
    words = str(flag.attrs.get("flag_meanings", "")).lower().replace(",", " ").split()
    # The values are an array of numbers, or in some files a string of them.
    listed = " ".join(map(str, np.ravel(flag.attrs.get("flag_values", [])).tolist()))
    values = re.findall(r"(-?\d+)(?:\.0*)?", listed)
    return dict(zip(map(int, values), words, strict=True)) if len(values) == len(words) else {}


def bad_values(flag: xr.DataArray) -> list[int]:
    """The flag values whose stated meaning is bad."""
    return [value for value, word in meanings(flag).items() if _BAD.search(word)]


def accepted(
    file: InputFile, flag: xr.DataArray, source: Source, *, only_good: bool = False
) -> list[float]:
    """The flag values under which data is used: all but the bad, or with `only_good` the best."""
    if source.good_flags is not None:
        try:
            return [float(value) for value in source.good_flags]
        except ValueError:
            raise InputError(
                f"{file.label}: {flag.name} holds numbers. Give good_flags as numbers."
            ) from None
    scheme = meanings(flag)
    good = [value for value, word in scheme.items() if _GOOD.search(word) and "prob" not in word]
    if not good:
        raise InputError(
            f"{file.label}: the quality flag {flag.name} does not say which values are good. "
            "List them, as in good_flags = [1, 2], or leave the flags "
            "out with columns = { flag = false }."
        )
    if only_good:
        return [*good]
    unset = np.ravel(flag.attrs.get("_FillValue", [])).tolist()
    return sorted({*scheme, *unset} - set(bad_values(flag)))
