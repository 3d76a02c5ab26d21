"""A short description of an output, which last bits and the names of internal fields do not move.

A fingerprint maps each array's name to [exact part, *numbers]. The exact part is a checksum of
whole numbers and text, or of where the floats are not finite. The numbers have a tolerance.
"""

import dataclasses
import zlib
from collections.abc import Mapping

import numpy as np
import xarray as xr

TOLERANCE = 2e-4  # relative: a fifth of the 0.1% that must be noticed
SAMPLES = 12  # a longer array is described by this many of its values, and by its means
INTERNAL = "~"  # starts a name that is only a hint, since no user sees it


def fingerprint(output):
    return {name: _describe(values) for name, values in _arrays(output, INTERNAL)}


def differences(recorded, found):
    """The names of the arrays that have no equal in the other fingerprint."""
    unmatched, lost = dict(found), []
    for name, old in recorded.items():
        candidates = [name]
        if name.startswith(INTERNAL):
            candidates += [other for other in unmatched if other.startswith(INTERNAL)]
        match = next((c for c in candidates if c in unmatched and _agree(old, unmatched[c])), None)
        if match is None:
            lost.append(name)
        else:
            del unmatched[match]
    return sorted({*lost, *unmatched})


def _arrays(output, name):
    """Every array and scalar inside `output`. A Dataset's names are public."""
    if isinstance(output, xr.Dataset):
        for key, variable in output.variables.items():
            yield f"{name.removeprefix(INTERNAL)}/{key}", variable.to_numpy()
    elif dataclasses.is_dataclass(output):
        for field in dataclasses.fields(output):
            yield from _arrays(getattr(output, field.name), f"{name}/{field.name}")
    elif isinstance(output, Mapping | list | tuple):
        for key, item in output.items() if isinstance(output, Mapping) else enumerate(output):
            yield from _arrays(item, f"{name}/{key}")
    elif output is not None and not _is_sentence(output):
        yield name, np.asarray(output)


def _is_sentence(output):
    """A note for the user may be reworded freely."""
    return isinstance(output, str) and output.endswith(".")


def _describe(array):
    values = array.ravel()
    if array.dtype.kind == "M":
        values = values.astype("datetime64[s]").astype(np.int64)
    if array.dtype.kind != "f":
        return [_checksum(array.shape, values.tolist())]
    finite = np.isfinite(values)
    gaps = _checksum(array.shape, np.flatnonzero(~finite).tolist(), values[~finite].tolist())
    numbers = values[finite].astype(float)
    if numbers.size > SAMPLES:
        size, place = np.abs(numbers), np.arange(numbers.size)
        # The golden ratio spreads the samples over every axis, whatever the array's shape.
        sampled = (np.arange(SAMPLES) * 0.6180339887 % 1 * numbers.size).astype(int)
        numbers = [*numbers[sampled], size.mean(), np.average(size, weights=place)]
    return [gaps, *(float(f"{number:.6g}") for number in numbers)]


def _checksum(*content):
    return f"{zlib.crc32(ascii(content).encode()):08x}"


def _agree(old, new):
    if old[0] != new[0] or len(old) != len(new):
        return False
    # A value that should be zero holds only the rounding of its neighbours.
    rounding = 1e-12 + 1e-6 * np.median(np.abs(old[1:] or [0]))
    return np.allclose(new[1:], old[1:], rtol=TOLERANCE, atol=rounding)
