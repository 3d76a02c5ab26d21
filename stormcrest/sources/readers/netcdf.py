"""Open netCDF files and Zarr stores undecoded, and decode their numbers."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import xarray as xr

from stormcrest.catalog import storage
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.series import Packed
from stormcrest.sources import files, limits
from stormcrest.sources.readers import netcdf_classic
from stormcrest.sources.readers.base import InputFile
from stormcrest.sources.source import Source

_CLASSIC = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_MAGIC = (*_CLASSIC, b"\x89HDF\r\n\x1a\n")
# What netCDF leaves where nothing was written. Bytes have no such value.
_DEFAULT_FILL = {"i2": -32767, "u2": 65535, "i4": -2147483647, "u4": 4294967295}
_DEFAULT_FLOAT_FILL = 9.969209968386869e36
_SAMPLE_VALUES = 200_000

# A file is opened once for all the readers that look at it. The key is its `resources`.
_opened: WeakKeyDictionary[Any, list[xr.Dataset]] = WeakKeyDictionary()


def is_netcdf(file: InputFile) -> bool:
    """Whether a file is netCDF of any version, or a Zarr store."""
    return file.store is not None or file.head.startswith(_MAGIC)


def groups(file: InputFile) -> list[xr.Dataset]:
    """The root and each group below it, with the root's variables and attributes in view."""
    if file.resources not in _opened:
        with reporting_damage(file):
            root, *others = _open(file)
        _opened[file.resources] = [root, *(_inherit(group, root) for group in others)]
        file.resources.callback(_opened.pop, file.resources)
    return _opened[file.resources]


@contextmanager
def reporting_damage(file: InputFile) -> Iterator[None]:
    """Report a library's failure to read a file as the file's fault."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        # The libraries report damage in many ways, and so do remote stores their failures.
        is_content = isinstance(error, RuntimeError | ValueError | TypeError | LookupError)
        is_remote = file.store is not None and not storage.is_local(file.label)
        if is_remote and not is_content:
            with files.reaching(file.label):
                raise
        if not is_content and not isinstance(error, OSError | AttributeError):
            raise
        said = getattr(error, "strerror", None) or error
        raise InputError(
            f"{file.label} is damaged or cut short ({said}). Download it again."
        ) from None


def packed(
    variable: xr.DataArray, raw: Array, factor: float = 1.0, missing: Sequence[float] = ()
) -> Packed:
    """Raw values of `variable`, with its packing and missing codes. `factor` converts units.

    `missing` has more codes, as they read once unpacked.
    """
    attrs = variable.attrs
    codes = [*numbers(attrs.get("_FillValue")), *numbers(attrs.get("missing_value"))]
    if "_FillValue" not in attrs:
        default = _DEFAULT_FLOAT_FILL if raw.dtype.kind == "f" else None
        codes += numbers(_DEFAULT_FILL.get(raw.dtype.str[1:], default))
    # Classic netCDF has no unsigned types, so an attribute says where one is meant.
    if str(attrs.get("_Unsigned")).lower() == "true" and raw.dtype.kind == "i":
        codes = [code % 2 ** (8 * raw.itemsize) for code in codes]
        raw = raw.view(raw.dtype.str.replace("i", "u"))
    elif str(attrs.get("_Unsigned")).lower() == "false" and raw.dtype.kind == "u":
        span = 2 ** (8 * raw.itemsize)
        codes = [code - span if code >= span / 2 else code for code in codes]
        raw = raw.view(raw.dtype.str.replace("u", "i"))
    scale = _number(attrs.get("scale_factor"), 1.0)
    offset = _number(attrs.get("add_offset"), 0.0)
    codes += [each for code in missing for each in _raw_codes(code, raw.dtype, scale, offset)]
    codes = sorted({code for code in codes if math.isfinite(code)})
    if raw.dtype.kind != "f":  # whole codes compare without converting the array
        codes = [int(code) for code in codes if code == int(code)]
    return Packed(raw, scale * factor, offset * factor, tuple(codes))


def missing_codes(source: Source) -> tuple[float, ...]:
    """The numbers among the source's `missing_values`."""
    return tuple(code for each in source.missing_values or () for code in numbers(each))


def _raw_codes(code: float, dtype: np.dtype[Any], scale: float, offset: float) -> list[float]:
    """The raw values that stand for an unpacked one."""
    if not scale or not abs(raw := (code - offset) / scale) < 1e38:
        return []
    if dtype.kind == "f":  # the file may have been in single precision once
        return [raw, float(np.float32(raw))]
    whole, limits_of_type = round(raw), np.iinfo(dtype)
    is_same = math.isclose(whole * scale + offset, code, rel_tol=1e-6, abs_tol=5e-4)
    return [whole] if is_same and limits_of_type.min <= whole <= limits_of_type.max else []


def decoded(variable: xr.DataArray) -> Array:
    """A small variable in float64, NaN where missing."""
    return packed(variable, variable.to_numpy()).unpack(dtype=np.float64)


def sample(file: InputFile, variable: xr.DataArray) -> Array:
    """A small variable, or a box from the middle of a large one, in float64 and NaN where missing.

    The time is cut short first, so that the box is not all land.
    """
    check_size(file, variable)
    box, size = {}, variable.size
    for dim in sorted(variable.dims, key=lambda dim: ("time" not in str(dim).lower(), str(dim))):
        length = variable.sizes[dim]
        kept = min(length, max(1, _SAMPLE_VALUES * length // max(size, 1)))
        box[dim] = slice((length - kept) // 2, (length + kept) // 2)
        size = size // max(length, 1) * kept
    with reporting_damage(file):
        return decoded(variable.isel(box))


def texts(variable: xr.DataArray, count: int) -> list[str]:
    """The `count` names that a variable holds as strings, rows of characters or numbers."""
    rows = variable.to_numpy().reshape(count, -1).tolist()
    if variable.dtype.kind == "f":
        return [f"{row[0]:.12g}" for row in rows]
    joined = (b"".join(row) if isinstance(row[0], bytes) else row[0] for row in rows)
    names = (name.decode(errors="replace") if isinstance(name, bytes) else name for name in joined)
    return [str(name).strip("\0 ") for name in names]


def check_size(file: InputFile, variable: xr.DataArray) -> None:
    """Refuse an array that is far larger than the file could hold, before reading it."""
    allowed = max(limits.DECLARED_ALWAYS_ALLOWED, limits.DECLARED_RATIO * file.size)
    if file.size and variable.nbytes > allowed:
        raise InputError(
            f"{file.label} declares {variable.nbytes // limits.MB:,} MB of {variable.name}, more "
            f"than the limit of {allowed // limits.MB:,} MB for a file of its size. Check that it "
            "was written to the end."
        )
    if math.prod(chunk_shape(variable).values()) * variable.dtype.itemsize > limits.CHUNK_BYTES:
        raise InputError(
            f"{file.label} stores {variable.name} in chunks of over "
            f"{limits.CHUNK_BYTES // limits.MB} MB. Write it again with smaller chunks."
        )


def chunk_shape(variable: xr.DataArray) -> Mapping[Any, int]:
    """The lengths of the variable's chunks, by dimension. Empty if it is not chunked."""
    return variable.encoding.get("preferred_chunks") or {}


def _open(file: InputFile) -> list[xr.Dataset]:
    """The root and its groups, with every value as it is stored."""
    # Each is named, because `open_groups` takes no notice of `decode_cf`.
    steps = ("mask_and_scale", "decode_times", "decode_timedelta", "decode_coords")
    undecoded: dict[str, Any] = dict.fromkeys((*steps, "concat_characters"), False)
    undecoded["create_default_indexes"] = False
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if file.store is not None:
            # The cache keeps what is read whole, so the coordinates are fetched once.
            dataset = xr.open_dataset(file.store, engine="zarr", cache=True, **undecoded)
            window = file.window
            return [dataset.isel({window.time_dim: window.steps}) if window else dataset]
        if file.head.startswith(_CLASSIC) and netcdf_classic.declared_size(file.path) > file.size:
            raise ValueError("it is shorter than its header says")
        opened = xr.open_groups(file.path, engine="netcdf4", cache=False, **undecoded)
    for dataset in opened.values():
        file.resources.callback(dataset.close)
    return list(opened.values())


def _inherit(group: xr.Dataset, root: xr.Dataset) -> xr.Dataset:
    """A group with the root's attributes, and those of its variables whose axes fit."""
    shared = {
        name: variable
        for name, variable in root.variables.items()
        if name not in group.variables
        and all(group.sizes.get(dim, size) == size for dim, size in variable.sizes.items())
    }
    variables = {**shared, **group.variables}
    axes = {name: variables.pop(name) for name in list(variables) if name in variables[name].dims}
    coords = xr.Coordinates(axes, indexes={})
    return xr.Dataset(variables, coords, {**root.attrs, **group.attrs})


def numbers(attribute: Any) -> list[float]:
    """The numbers in an attribute. Empty if it is absent or holds other text."""
    try:
        return [] if attribute is None else [float(each) for each in np.ravel(attribute)]
    except ValueError:
        return []


def _number(attribute: Any, default: float) -> float:
    return next(iter(numbers(attribute)), default)
