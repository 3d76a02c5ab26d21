"""Spectra over frequency and direction in netCDF and Zarr, summed up as sea states."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.series import Rank, Series, Usage
from stormcrest.sources import vocabulary
from stormcrest.sources.points import wanted_points
from stormcrest.sources.readers import (
    cf,
    cf_fields,
    cf_forecast,
    cf_layout,
    cf_names,
    cf_time,
    cf_values,
    netcdf,
    spectra,
)
from stormcrest.sources.readers.base import InputFile, Reader
from stormcrest.sources.source import Source
from stormcrest.sources.wording import listing

# Densities that are unpacked at once.
SLAB_VALUES = 4_000_000

_STANDARD_NAME = "sea_surface_wave_directional_variance_spectral_density"
# Of WAVEWATCH III and wavespectra, ERA5, WAM and SWAN, as `vocabulary.spelling` gives them.
_NAMES = ("efth", "d2fd", "2dfd", "spec", "density", "vadens", "directionalwaveenergydensity")
_FREQUENCY_AXIS = re.compile(r"(?i)freq|^(f|nf|omega|sigma)$")
_DIRECTION_AXIS = re.compile(r"(?i)dir|^(theta|th|nd)$")
_PART_OF_THE_SEA = re.compile(r"(?i)swell|wind[ _]?(sea|wave)|_sea$")

# ECMWF numbers its bins. These are the counts of frequencies and directions in ERA5 and the IFS.
_ECMWF_BINS = ((30, 24), (36, 36))
_ECMWF_FIRST_HZ, _ECMWF_RATIO = 0.03453, 1.1


@dataclass(frozen=True)
class _Spectrum:
    """A variable of densities, and which of its dimensions are frequency and direction."""

    dataset: xr.Dataset
    name: str
    frequency_dim: str
    direction_dim: str

    @property
    def variable(self) -> xr.DataArray:
        return self.dataset[self.name]

    @property
    def is_ecmwf(self) -> bool:
        return self.name.lower() in ("d2fd", "2dfd")

    @property
    def is_wam(self) -> bool:
        return self.name == "SPEC"

    @property
    def units(self) -> str:
        return str(self.variable.attrs.get("units", "")).strip()

    @property
    def scale(self) -> xr.DataArray | None:
        """SWAN's compressed output has a factor for each spectrum."""
        return self.dataset.get(f"scale_{self.name}")

    def axis(self, dim: str) -> xr.DataArray | None:
        """The variable that holds the centres of the bins along a dimension."""
        if dim in self.dataset.variables:
            return self.dataset[dim]
        pattern = _FREQUENCY_AXIS if dim == self.frequency_dim else _DIRECTION_AXIS
        along = [name for name, each in self.dataset.variables.items() if each.dims == (dim,)]
        named = [name for name in along if pattern.search(str(name))]
        return self.dataset[named[0]] if len(named) == 1 else None


@dataclass(frozen=True)
class _Bins:
    """The bins of a spectrum, and what turns its values into variance."""

    frequency: Array  # (frequency,) Hz
    angle: Array  # (direction,) degrees, in the file's convention
    weight: Array  # (direction,) density × weight, summed over directions, is in m²/Hz
    is_log: bool  # the file holds log10 of the density


def recognises(file: InputFile, source: Source) -> bool:
    """Whether a file has 2-D spectra, and neither an Hs nor frequency spectra of its own."""
    if not netcdf.is_netcdf(file) or (found := _find(file, source)) is None:
        return False
    if source.hs_variable:
        return True
    has_frequency_spectra = any(
        found.direction_dim not in found.dataset[name].dims
        for name in cf_names.candidates(found.dataset, "density")
    )
    return not has_frequency_spectra and not cf.WITH_HS.recognises(file, source)


def read(file: InputFile, source: Source) -> Iterator[Series]:
    """Hm0, the periods and the mean direction of each spectrum."""
    spectrum = _find(file, source)
    assert spectrum is not None
    netcdf.check_size(file, spectrum.variable)
    if file.own_units:
        source = source.model_copy(update={"time_zone": None})  # it is meant for the tables
    for part in cf_forecast.by_valid_time(file, spectrum.dataset, spectrum.name, source.columns):
        yield from _read_tiles(file, replace(spectrum, dataset=part.dataset), part, source)


READER = Reader(
    name="spectra_2d",
    description="netCDF and Zarr files of 2-D spectra",
    recognises=recognises,
    read=read,
    keys=("columns", "hs_variable", "missing_values", "direction_convention", "time_zone"),
)


def _read_tiles(
    file: InputFile, spectrum: _Spectrum, part: cf_forecast.Part, source: Source
) -> Iterator[Series]:
    """A series for each tile of spectra that share one time axis."""
    layout = cf_layout.describe(file, spectrum.dataset, spectrum.variable, source)
    _check_axes(file, spectrum, layout)
    bins = _bins(file, spectrum)
    convention = _convention(spectrum, source)
    named = _named_variables(file, spectrum, source)
    notes = dict.fromkeys(
        (*_notes(spectrum, bins, convention, source), *named.notes, *layout.notes, *part.notes)
    )
    settled = (*named.usage, *_usage(spectrum, convention, source), *layout.usage, *part.usage)
    usage = cf_fields.account(netcdf.groups(file), settled)
    if undated := np.count_nonzero(layout.time == cf_time.NO_TIME):
        notes[f"{file.name}: {undated} spectra with no time, or a bad one, were left out."] = None

    gridded = _is_gridded(file, spectrum, layout)
    tiles = _tiles(spectrum, layout, source, gridded=gridded)
    if spectrum.is_ecmwf and not bins.is_log:
        # ECMWF's logarithms keep the density's unit, and so may a copy in which they were undone.
        bins = replace(bins, is_log=_has_negatives(file, spectrum, tiles, source))

    for tile in tiles:
        time = layout.time[tile.box[layout.time_dim]]
        dated = time != cf_time.NO_TIME
        states = _sea_states(file, spectrum, bins, tile, source)
        angle = states.pop("angle")
        if convention:
            states["direction"] = _coming_from(angle, convention)
        # columns = { tp = false } leaves a role out.
        values = {
            role: each[:, dated] for role, each in states.items() if source.columns.get(role) != ()
        }
        reader = cf_values.TileReader(file, tile.box, tile.offsets, dated, notes)
        values |= cf_values.integral_parameters(reader, named.fields)[0]
        yield Series(
            time[dated],
            values,
            tile.stations,
            rank=Rank(Rank.DERIVED + part.is_spare),
            gridded=gridded,
            notes=tuple(notes),
            usage=usage,
        )


def _find(file: InputFile, source: Source) -> _Spectrum | None:
    """The spectrum of the whole sea, or the one that the study names."""
    for dataset in netcdf.groups(file):
        found = []
        for name, variable in dataset.variables.items():
            frequency = [str(dim) for dim in variable.dims if _FREQUENCY_AXIS.search(str(dim))]
            direction = [str(dim) for dim in variable.dims if _DIRECTION_AXIS.search(str(dim))]
            if len(frequency) != 1 or len(direction) != 1 or frequency == direction:
                continue
            if name == source.hs_variable or (
                not source.hs_variable and _is_whole_sea(str(name), variable)
            ):
                found.append(_Spectrum(dataset, str(name), frequency[0], direction[0]))
        known = [each for each in found if vocabulary.spelling(each.name) in _NAMES] or found
        if known:
            return known[0]
    return None


def _is_whole_sea(name: str, variable: xr.Variable) -> bool:
    labels = (str(variable.attrs.get(key, "")) for key in ("standard_name", "long_name"))
    described = " ".join(labels)
    if _PART_OF_THE_SEA.search(name) or (
        _PART_OF_THE_SEA.search(described) and "total" not in described.lower()
    ):
        return False
    is_described = _STANDARD_NAME in described or re.search("(?i)spectrum|spectra", described)
    return vocabulary.spelling(name) in _NAMES or bool(is_described)


def _check_axes(file: InputFile, spectrum: _Spectrum, layout: cf_layout.Layout) -> None:
    known = {layout.time_dim, *layout.space, spectrum.frequency_dim, spectrum.direction_dim}
    sizes = spectrum.variable.sizes
    if extra := [dim for dim, size in sizes.items() if dim not in known and size != 1]:
        raise InputError(
            f"{file.label}: {spectrum.name} has several spectra for one place and time, along "
            f"{listing(extra)}. Save a file with just one of them."
        )


def _bins(file: InputFile, spectrum: _Spectrum) -> _Bins:
    """The frequencies and directions, from their own variables or from ECMWF's numbers."""
    bands, sectors = map(spectrum.axis, (spectrum.frequency_dim, spectrum.direction_dim))
    if bands is None or sectors is None:
        raise InputError(
            f"{file.label} does not give the frequencies and directions of {spectrum.name}. Add "
            f"them as the variables {spectrum.frequency_dim} and {spectrum.direction_dim}."
        )
    with netcdf.reporting_damage(file):
        frequency, angle = netcdf.decoded(bands), netcdf.decoded(sectors)

    is_angular = False
    if spectrum.is_ecmwf and (frequency % 1 == 0).all():
        frequency, angle = _ecmwf_bins(file, spectrum, frequency, angle)
    else:
        is_angular = _is_angular(file, bands, frequency)
        frequency = frequency / (2 * np.pi) if is_angular else frequency
        # A circle of directions in degrees never stays within 2π.
        unit = _plain(sectors.attrs.get("units", ""))
        in_radians = unit.startswith("rad") or (not unit and (angle % 1 != 0).any())
        angle = np.degrees(angle) if in_radians and np.abs(angle).max() < 13 else angle
    is_count = angle.size < 90 and (np.diff(angle) == 1).all()
    if is_count or not np.isfinite(angle).all() or np.ptp(angle) < 13:
        raise InputError(
            f"{file.label}: {sectors.name} does not hold directions in degrees or radians. "
            "Give the centre of each bin, with its units."
        )
    weight = _sector_widths(angle) * _per_hertz_and_degree(file, spectrum, is_angular)
    return _Bins(frequency, angle, weight, is_log="log" in spectrum.units.lower())


def _ecmwf_bins(
    file: InputFile, spectrum: _Spectrum, bands: Array, sectors: Array
) -> tuple[Array, Array]:
    """Frequencies in Hz and directions in degrees, for bins that are numbered from 1."""
    is_whole = all(
        np.array_equal(np.sort(numbers), np.arange(1, numbers.size + 1))
        for numbers in (bands, sectors)
    )
    if not is_whole or (bands.size, sectors.size) not in _ECMWF_BINS:
        raise InputError(
            f"{file.label}: {spectrum.name} has {bands.size} numbered frequencies and "
            f"{sectors.size} directions, which is not a whole spectrum of ERA5's (30 and 24). "
            "Download all of them, or download swh."
        )
    return _ECMWF_FIRST_HZ * _ECMWF_RATIO ** (bands - 1), (sectors - 0.5) * 360 / sectors.size


def _is_angular(file: InputFile, axis: xr.DataArray, values: Array) -> bool:
    """Whether frequencies are in rad/s and not in Hz. Any other axis is refused."""
    unit = _plain(axis.attrs.get("units", ""))
    is_angular = "rad" in unit
    is_named_angular = str(axis.name).lower() in ("omega", "sigma")
    is_hertz = unit in ("hz", "hertz") or (
        unit in ("s-1", "1/s", "/s", "") and not is_named_angular
    )
    is_sound = values.size >= 3 and (values >= 0).all() and np.unique(values).size == values.size
    if not (is_angular or is_hertz) or not is_sound or (values % 1 == 0).all():
        raise InputError(
            f"{file.label}: {axis.name} does not hold frequencies in Hz or rad/s. Give the centre "
            'of each band, with the units "Hz" or "rad s-1".'
        )
    return is_angular


def _plain(units: Any) -> str:
    """Units without case, spaces and the marks of a power: "m**2 s" is "m2s"."""
    return re.sub(r"[\s*^{}.]", "", str(units).lower().replace("²", "2"))


def _per_hertz_and_degree(file: InputFile, spectrum: _Spectrum, is_angular: bool) -> float:
    """The factor that takes the file's densities to m²/Hz/degree.

    A wrong guess would change Hs 2.5 or 7.6 times, so units that leave it open are refused.
    """
    units = _plain(spectrum.units).removeprefix("log10(")
    radians = units.count("rad") + len(re.findall(r"rad(?:ians?)?(?:-2|2)", units))
    per_degree = "deg" in units
    if not radians and not per_degree and (spectrum.is_wam or spectrum.is_ecmwf):
        radians = 1  # WAM writes "m**2 s"
    is_density = re.match(r"\(?(m|meters?|metres?)2.*(s|hz)", units)
    angles = radians + per_degree
    if is_density and angles == 2:
        return 2 * np.pi * (1.0 if per_degree else math.radians(1))
    if is_density and angles == 1 and (not is_angular or "hz" in units):
        return 1.0 if per_degree else math.radians(1)
    stated = f"is in {spectrum.units!r}" if spectrum.units else "has no units"
    raise InputError(
        f"{file.label}: {spectrum.name} {stated}, which does not settle whether it is a variance "
        "per Hz or per rad/s, and per degree or per radian. Give it the units that are true: "
        '"m2/Hz/degree", "m2/Hz/rad", "m2/(rad/s)/degree" or "m2/(rad/s)/rad".'
    )


def _sector_widths(angle: Array) -> Array:
    """The degrees that each direction stands for. They may cover a sector, or repeat north."""
    around = np.round(angle, 3) % 360
    centres, index, copies = np.unique(around, return_inverse=True, return_counts=True)
    gaps = np.diff(centres, append=centres[0] + 360)
    after, before = gaps.copy(), np.roll(gaps, 1)
    last = gaps.argmax()
    if gaps[last] > 1.5 * np.sort(gaps)[-2]:  # a sector, whose end bins are as wide as the next
        first = (last + 1) % gaps.size
        after[last], before[first] = before[last], after[first]
    return ((before + after) / 2 / copies)[index]


def _convention(spectrum: _Spectrum, source: Source) -> str | None:
    """Whether the directions are "from", "to" or SWAN's "Cartesian". None if that is not known."""
    if str(spectrum.dataset.attrs.get("Directional_convention")).lower() == "cartesian":
        return "Cartesian"
    if source.direction_convention:
        return source.direction_convention
    axis = spectrum.axis(spectrum.direction_dim)
    assert axis is not None
    if stated := cf_names.direction_convention(spectrum.dataset, str(axis.name)):
        return stated
    if spectrum.is_ecmwf or spectrum.is_wam:
        return "to"
    is_wavespectra = (spectrum.name, spectrum.frequency_dim, axis.name) == ("efth", "freq", "dir")
    return "from" if is_wavespectra else None


def _coming_from(angle: Array, convention: str) -> Array:
    """Degrees clockwise from north. A Cartesian angle is where waves go, counted from east."""
    return {"from": angle, "to": angle + 180, "Cartesian": 270 - angle}[convention] % 360


def _named_variables(file: InputFile, spectrum: _Spectrum, source: Source) -> cf_fields.Choice:
    """The periods and direction that the study takes from variables, and not from the spectra."""
    computed = {
        role: ()
        for role in cf_fields.BESIDE_HS
        if not cf_names.named(spectrum.dataset, source.columns, role)
    }
    only_named = source.model_copy(update={"columns": {**source.columns, **computed}})
    like = spectrum.variable.isel({spectrum.frequency_dim: 0, spectrum.direction_dim: 0})
    choice = cf_fields.choose(file, spectrum.dataset, only_named, "tp", like)
    return replace(choice, usage=tuple(each for each in choice.usage if each.role))


def _is_gridded(file: InputFile, spectrum: _Spectrum, layout: cf_layout.Layout) -> bool:
    """Whether the study may sample the points, for which they need positions."""
    placed = np.isfinite(layout.lat + layout.lon)
    if placed.size == 1 or layout.names:
        return placed.size > 1 and bool(placed.all())
    if not placed.any():
        raise InputError(
            f"{file.label}: the spectra in {spectrum.name} have neither positions nor names. Say "
            'which variables hold them, as in columns = { lat = "y", lon = "x" }, or add them.'
        )
    return True


def _tiles(
    spectrum: _Spectrum, layout: cf_layout.Layout, source: Source, *, gridded: bool
) -> list[cf_layout.Tile]:
    """The wanted spectra in tiles of whole chunks, unless one chunk would fill the memory."""
    points = np.arange(layout.lat.size)
    if gridded:
        points = wanted_points(layout.lat, layout.lon, source)
    steps = np.flatnonzero(source.covers(layout.time))
    if not points.size or not steps.size:
        return []
    sizes = spectrum.variable.sizes
    bands, sectors = sizes[spectrum.frequency_dim], sizes[spectrum.direction_dim]
    chunks = netcdf.chunk_shape(spectrum.variable)
    spectra_in_chunk = math.prod(chunks.get(dim, 1) for dim in (layout.time_dim, *layout.space))
    if spectra_in_chunk * max(bands, sectors) > cf_layout.TILE_VALUES:
        chunks = {}
    budget = max(1, SLAB_VALUES // (bands * sectors))
    return list(cf_layout.tiles(layout, points, range(steps[0], steps[-1] + 1), chunks, budget))


def _read_tile(
    file: InputFile,
    variable: xr.DataArray,
    tile: cf_layout.Tile,
    bins: dict[str, slice],
    source: Source,
) -> Array:
    """A variable's unpacked values on (point, time), and then on the dimensions of `bins`."""
    box = {dim: part for dim, part in tile.box.items() if dim in variable.dims}
    with netcdf.reporting_damage(file):
        part = variable.variable.isel({**box, **bins}).load()
    time_dim = next(iter(tile.box))
    shape = (part.sizes.get(time_dim, 1), -1, *(part.sizes[dim] for dim in bins))
    raw = part.transpose(*box, ..., *bins).to_numpy().reshape(shape)[:, tile.offsets]
    stored = netcdf.packed(variable, raw.swapaxes(0, 1), missing=netcdf.missing_codes(source))
    return stored.unpack()


def _slabs(
    file: InputFile, spectrum: _Spectrum, tile: cf_layout.Tile, source: Source
) -> Iterator[Array]:
    """A tile's values on (point, time, frequency, direction), a few frequencies at a time."""
    sizes = spectrum.variable.sizes
    count = math.prod(part.stop - part.start for part in tile.box.values())
    bands = max(1, SLAB_VALUES // (count * sizes[spectrum.direction_dim]))
    for start in range(0, sizes[spectrum.frequency_dim], bands):
        bins = {
            spectrum.frequency_dim: slice(start, start + bands),
            spectrum.direction_dim: slice(None),
        }
        yield _read_tile(file, spectrum.variable, tile, bins, source)


def _has_negatives(
    file: InputFile, spectrum: _Spectrum, tiles: list[cf_layout.Tile], source: Source
) -> bool:
    """Whether the first tile that is not all land has values below 0, as only logarithms do."""
    for tile in tiles:
        lowest = [np.fmin.reduce(slab, None) for slab in _slabs(file, spectrum, tile, source)]
        if not np.isnan(lowest).all():
            return bool(np.nanmin(lowest) < 0)
    return False


def _sea_states(
    file: InputFile, spectrum: _Spectrum, bins: _Bins, tile: cf_layout.Tile, source: Source
) -> dict[str, Array]:
    """Hm0, the periods and the mean "angle" in the file's convention, each on (point, time).

    S(f) = Σ E(f, θ) Δθ gives the moments, and the angle is atan2(Σ E sin θ, Σ E cos θ), with
    both sums over Δθ Δf.
    """
    theta = np.radians(bins.angle)
    weights = bins.weight[:, None] * np.stack(
        [np.ones_like(theta), np.sin(theta), np.cos(theta)], 1
    )
    parts, has_values = [], np.zeros((), bool)
    for density in _slabs(file, spectrum, tile, source):
        if bins.is_log:
            with np.errstate(over="ignore"):
                density = 10**density
        elif (density < -1).any():
            raise InputError(
                f"{file.label}: {spectrum.name} has values such as {np.nanmin(density):g}, which "
                "no density has. If that stands for no value, set missing_values. If they are "
                f'logarithms, give it the units "log10({spectrum.units})".'
            )
        if spectrum.is_ecmwf:  # which leaves out the bins that have next to no energy
            has_values = has_values | ~np.isnan(density).all(axis=(2, 3))
            density = np.nan_to_num(density)
        parts.append(density @ weights)
    sums = np.concatenate(parts, axis=2)  # (point, time, frequency, 3)
    if spectrum.is_ecmwf:
        sums[~has_values] = np.nan
    if spectrum.scale is not None:
        sums *= _read_tile(file, spectrum.scale, tile, {}, source)[..., None, None]

    widths = spectra.band_widths(bins.frequency)
    states = spectra.sea_states(bins.frequency, sums[..., 0], widths)
    sine, cosine = (np.nan_to_num(sums[..., at]) @ widths for at in (1, 2))
    states["angle"] = np.where(states["hs"] > 0, np.degrees(np.arctan2(sine, cosine)), np.nan)
    return states


def _notes(
    spectrum: _Spectrum, bins: _Bins, convention: str | None, source: Source
) -> tuple[str, ...]:
    notes = [
        f"The sea states are computed from the spectra in {spectrum.name}, from "
        f"{bins.frequency.min():.3g} to {bins.frequency.max():.3g} Hz. No tail is added, so Hs "
        "can be a little lower, and the mean periods longer, than the model's own."
    ]
    notes += [
        f"{role} is computed from the spectra, as there is no variable {names[0]}."
        for role, names in source.columns.items()
        if role in cf_fields.BESIDE_HS and names and names[0] not in spectrum.dataset.variables
    ]
    if convention is None and "direction" not in source.columns:
        notes.append(
            f"The direction was left out: the file does not say whether waves come from "
            f'{spectrum.direction_dim} or go to it. Set direction_convention to "from" or "to".'
        )
    return tuple(notes)


def _usage(spectrum: _Spectrum, convention: str | None, source: Source) -> list[Usage]:
    """What became of the spectrum and of the variables that describe it."""
    reason = "Hm0, Tp, Tm01, Tm02 and Te are computed from these spectra"
    usage = [Usage(spectrum.name, "hs", spectrum.units, "Hm0", reason=reason)]
    frequency, direction = map(spectrum.axis, (spectrum.frequency_dim, spectrum.direction_dim))
    if direction is not None and convention and "direction" not in source.columns:
        sense = "from" if convention == "from" else "to"
        reason = f"the mean over {spectrum.name}"
        usage.append(Usage(str(direction.name), "direction", "degrees", sense, reason=reason))
    parts = [each for each in (frequency, direction, spectrum.scale) if each is not None]
    return usage + [
        Usage(str(each.name), reason=f"it is a part of {spectrum.name}") for each in parts
    ]
