"""The valid range that a netCDF variable declares, whether in packed units or in real ones."""

import math
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from stormcrest.core import quality
from stormcrest.core.constants import Array
from stormcrest.core.series import Packed
from stormcrest.sources.readers import netcdf


@dataclass(frozen=True)
class _Scale:
    """The sizes of one kind of quantity."""

    unit: str
    # A range that starts above `low` or ends below `high` would shut out ordinary seas.
    low: float
    high: float
    highest: float  # that any sea has


_SCALES = {
    "length": _Scale("m", 0.6, 3.5, quality.MAX_HS),
    "duration": _Scale("s", 5.0, 10.0, quality.MAX_PERIOD),
    "frequency": _Scale("Hz", 0.1, 0.2, 1.0),
    "angle": _Scale("degrees", 10.0, 170.0, 360.0),
    "density": _Scale("m²/Hz", 1.0, 10.0, 0.0),
}
# A limit written as a float is in real units if it is under this, and else may be packed.
_LARGEST_REAL_LIMIT = 200


@dataclass(frozen=True)
class ValidRange:
    """The limits of a variable, in metres, seconds, hertz or degrees."""

    name: str
    low: float
    high: float
    scale: _Scale

    def check(self, stored: Packed) -> tuple[Array, str | None]:
        """Where values lie outside, and a note if a sea could have had any of those."""
        # Compared as they are stored, which spares unpacking. The margin is for rounding.
        margin = 0.01 if stored.raw.dtype.kind != "f" else 0.0
        ends = (self.low - 1e-6 * abs(self.low), self.high + 1e-6 * abs(self.high))
        low, high = sorted((end - stored.offset) / (stored.scale or 1.0) for end in ends)
        with np.errstate(over="ignore"):
            outside = (stored.raw < low - margin) | (stored.raw > high + margin)
        if not outside.any():
            return outside, None
        outside &= ~np.isin(stored.raw, stored.missing)
        values = replace(stored, raw=stored.raw[outside]).unpack()
        if not ((values > self.high) & (values <= self.scale.highest)).any():
            return outside, None
        return outside, (
            f"{self.name} passes its file's valid_max ({self.high:.4g} {self.scale.unit}), and the "
            "values above it were rejected. If they are real, keep them with valid_range = false."
        )


def declared(variable: xr.DataArray, kind: str, factor: float) -> ValidRange | None:
    """The variable's valid range, or None. `factor` converts its unit, which is of this `kind`."""
    attrs, scale = variable.attrs, _SCALES[kind]
    keys = [key for key in ("valid_max", "valid_range", "valid_min") if key in attrs]
    # valid_min and valid_max overrule the ends of valid_range.
    both = netcdf.numbers(attrs.get("valid_range"))
    low = next(iter(netcdf.numbers(attrs.get("valid_min")) or both), -math.inf)
    high = next(iter(netcdf.numbers(attrs.get("valid_max")) or both[1:]), math.inf)
    if (low, high) == (-math.inf, math.inf):
        return None

    # The two readings. CF asks for packed units, but many writers give real ones.
    packing = netcdf.packed(variable, np.empty(0, variable.dtype), factor)
    raw = [low, high]
    if packing.raw.dtype != variable.dtype and packing.raw.dtype.kind == "u":
        wrapped = [end + 256**variable.dtype.itemsize if end < 0 else end for end in raw]
        raw = wrapped if wrapped[0] <= wrapped[1] else [-math.inf, wrapped[1]]
    as_packed = sorted(end * packing.scale + packing.offset for end in raw)
    as_real = [low * factor, high * factor]

    def suits_a_sea(ends: list[float]) -> bool:
        return ends[0] <= scale.low and ends[1] >= scale.high

    is_float = np.asarray(attrs[keys[0]]).dtype.kind == "f"
    is_small = high < _LARGEST_REAL_LIMIT or high == math.inf
    if is_float and is_small and suits_a_sea(as_real):
        low, high = as_real
    elif suits_a_sea(as_packed):
        low, high = as_packed
    else:
        could_be_real = high * factor <= 10 * max(scale.highest, scale.high) or high == math.inf
        low, high = as_real if could_be_real and (is_float or suits_a_sea(as_real)) else as_packed
    # A tool that unpacks a variable may leave its packed limits behind.
    low = low if low <= scale.low else -math.inf
    return ValidRange(str(variable.name), low, high, scale)
