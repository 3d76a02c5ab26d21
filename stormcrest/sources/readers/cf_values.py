"""Read one tile of a netCDF file's fields as Hs, periods and direction on (point, time)."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.quality import Reason
from stormcrest.core.series import Packed
from stormcrest.sources.readers import cf_units, netcdf, spectra
from stormcrest.sources.readers.base import InputFile
from stormcrest.sources.readers.cf_fields import Field
from stormcrest.sources.wording import listing


@dataclass(frozen=True)
class TileReader:
    """Reads the wanted times and points in one box of a file."""

    file: InputFile
    box: dict[Any, slice]  # by dimension, the time first
    offsets: Array  # (point,) the wanted points' numbers within the box
    steps: Array  # (time,) True at the wanted times of the box
    notes: dict[str, None]  # on what was rejected, which `values` adds to

    def read(self, variable: xr.DataArray, like: xr.DataArray) -> Array:
        """Raw values on (point, time, layer). The layers are all other axes of `like`.

        A variable that lacks some axes of `like`, as a flag may, is repeated along them.
        """
        box = {dim: part for dim, part in self.box.items() if dim in like.dims}
        with netcdf.reporting_damage(self.file):
            part = variable.variable.isel(box, missing_dims="ignore").load()
        sizes = like.variable.isel(box).sizes
        layer_dims = [dim for dim in like.dims if dim not in box]
        order = [*box, *layer_dims]
        raw = part.set_dims({dim: sizes[dim] for dim in order}).transpose(*order).to_numpy()
        layers = math.prod(sizes[dim] for dim in layer_dims)
        raw = raw.reshape(self.steps.size, -1, layers)  # (time, point, layer)
        # Selecting copies the array, so it is done only where something is left out.
        if not self.steps.all():
            raw = raw[self.steps]
        if self.offsets.size != raw.shape[1]:
            raw = raw.take(self.offsets, axis=1)
        return raw.transpose(1, 0, 2)

    def values(self, field: Field) -> tuple[Packed, Array | None]:
        """A field on (point, time, layer), and the `Reason` against each value, or 0."""
        raw = self.read(field.variable, field.variable)
        stored = netcdf.packed(field.variable, raw, field.factor, field.missing)
        reasons = None
        if field.valid is not None:
            outside, note = field.valid.check(stored)
            reasons = outside * np.uint8(Reason.RANGE)
            if note:
                self.notes[note] = None
        if field.flag is not None:
            flag = self.read(field.flag, field.variable)
            flagged = ~np.isin(flag, field.accepted) & ~np.isnan(flag)
            others = np.uint8(0) if reasons is None else reasons
            reasons = np.where(flagged, np.uint8(Reason.PROVIDER_FLAG), others)
        return replace(stored, offset=stored.offset + field.rotation), reasons


def integral_parameters(
    tile: TileReader, fields: dict[str, Field]
) -> tuple[dict[str, Any], Array | None]:
    """Hs, periods and direction on (point, time), and the `Reason` against each Hs, or 0.

    A rejected Hs is kept, so that it can be counted. Any other rejected value becomes NaN.
    """
    values: dict[str, Array | Packed] = {}
    against_hs = None
    for role, field in fields.items():
        stored, bad = tile.values(field)
        if stored.raw.shape[2] > 1:
            stored, bad = _filled_layer(tile, field, stored, bad)
        else:
            stored = replace(stored, raw=stored.raw[..., 0])
            bad = None if bad is None else bad[..., 0]
        if role == "hs":
            values[role], against_hs = stored, bad
        elif field.kind == "frequency":
            frequency = _good(stored, bad)
            values[role] = 1 / np.where(frequency > 0, frequency, np.nan)
        elif bad is not None and bad.any():
            values[role] = _good(stored, bad)
        else:
            values[role] = stored
    return values, against_hs


def _good(stored: Packed, bad: Array | None) -> Array:
    return stored.unpack() if bad is None else np.where(bad, np.nan, stored.unpack())


def _filled_layer(
    tile: TileReader, field: Field, stored: Packed, bad: Array | None
) -> tuple[Packed, Array | None]:
    """The one layer that has a value: a buoy's depth level, or ERA5's final or early version."""
    layers = stored.unpack()
    filled = ~np.isnan(layers)
    extra = [dim for dim, size in field.variable.sizes.items() if dim not in tile.box and size > 1]
    # Layers must agree, except ERA5's versions, of which the first is the final one.
    if extra != ["expver"] and (np.fmax.reduce(layers, 2) > np.fmin.reduce(layers, 2)).any():
        raise InputError(
            f"{tile.file.label}: {field.variable.name} has several values for one place and time, "
            f"along {listing(extra)}. Save a file with just one of them, as xarray's "
            f"isel({extra[0]}=0) gives. If they are places, name their positions, as in "
            'columns = { lat = "y", lon = "x" }.'
        )
    first = filled.argmax(axis=2)[..., None]
    bad = None if bad is None else np.take_along_axis(bad, first, 2)[..., 0]
    return Packed(np.take_along_axis(layers, first, 2)[..., 0]), bad


def from_spectra(tile: TileReader, dataset: xr.Dataset, field: Field) -> dict[str, Any]:
    """Hm0 and the periods on (point, time), from a spectral density over frequency."""
    density = field.variable
    bands = [dim for dim, size in density.sizes.items() if dim not in tile.box and size > 1]
    is_in_hertz = len(bands) == 1 and cf_units.size(dataset[bands[0]], "frequency") == 1
    if not is_in_hertz or "log" in str(density.attrs.get("units")):
        raise InputError(
            f"{tile.file.label} has no Hs, and {density.name} is not a density over frequencies "
            "in Hz. Give a file with the wave parameters."
        )
    frequency = netcdf.decoded(dataset[bands[0]])
    stored, bad = tile.values(field)
    values = _good(stored, bad)
    return spectra.sea_states(frequency, values, spectra.band_widths(frequency))
