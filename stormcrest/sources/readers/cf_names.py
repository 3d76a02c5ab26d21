"""Which variable of a netCDF file is Hs, a period, the direction, the position or the depth."""

import re
from dataclasses import dataclass

import xarray as xr

from stormcrest.core.errors import InputError
from stormcrest.sources.readers.base import InputFile
from stormcrest.sources.source import Source

_MOMENT = "sea_surface_wave_mean_period_from_variance_spectral_density_{}_frequency_moment"


@dataclass(frozen=True)
class Names:
    """How providers label one quantity, the most fitting first, in lower case."""

    standard: tuple[str, ...]  # values of the attribute standard_name
    known: tuple[str, ...]  # names of the variable itself


def _names(standard: str, known: str) -> Names:
    return Names(tuple(standard.split()), tuple(known.split()))


QUANTITIES = {
    "hs": _names(
        "sea_surface_wave_significant_height significant_height_of_wind_and_swell_waves",
        "hs swh vhm0 hm0 wavehs vtdh vavh vghs wvht hsig hsign significant_wave_height "
        "wave_height htsgw htsgwsfc htsgw_surface sigwaveheight wssh whth",
    ),
    "tp": _names(
        "sea_surface_wave_period_at_variance_spectral_density_maximum",
        "tp pp1d vtpk wavetp dpd dominant_wpd dominant_period peak_period perpw perpwsfc tps rtp",
    ),
    "tm01": _names(_MOMENT.format("first"), "tm01 t01 tm1 mp1 vtm01 waveta"),
    "tm02": _names(
        f"{_MOMENT.format('second')} sea_surface_wave_zero_upcrossing_period",
        "tm02 t02 tm2 mp2 vtm02 tz vtza wavetz apd average_wpd average_period",
    ),
    "te": _names(_MOMENT.format("inverse"), "te mwp tm10 t0m1 tm0m1 tmm10 vtm10 energy_period"),
    "direction": _names(
        "sea_surface_wave_from_direction sea_surface_wave_to_direction "
        "sea_surface_wave_mean_from_direction "
        "sea_surface_wave_from_direction_at_variance_spectral_density_maximum "
        "sea_surface_wave_to_direction_at_variance_spectral_density_maximum",
        "mwd vmdr vdir dir thq mean_wave_dir mean_wave_direction vped wavedp dp dirpw dirpwsfc",
    ),
    "frequency_of_peak": _names(
        "sea_surface_wave_frequency_at_variance_spectral_density_maximum "
        "sea_surface_wave_peak_frequency dominant_wave_frequency",
        "fp",
    ),
    "density": _names(
        "sea_surface_wave_variance_spectral_density spectral_wave_density",
        "spectral_wave_density waveenergydensity c11 ef",
    ),
    "lat": _names("latitude", "latitude lat nav_lat lats xlat"),
    "lon": _names("longitude", "longitude lon nav_lon lons xlong"),
    "depth": _names(
        "sea_floor_depth_below_sea_level sea_floor_depth_below_mean_sea_level "
        "sea_floor_depth_below_sea_surface sea_floor_depth_below_geoid sea_floor_depth",
        "wmb dpt deptho water_depth model_depth bot_depth bathymetry depth",
    ),
}

# Some files give a part of the sea, or a statistic of Hs, the standard name of the whole.
_NOT_THE_WHOLE_SEA = re.compile(
    r"(?i)swell|wind_?(sea|wave)|_(ww|sw\d?|sea|std|max|min|err\w*|qc|uncertainty)$|^p(hs|tp|dir)\d"
)
_METRES = {
    "m": 1.0, "meter": 1.0, "metre": 1.0, "cm": 0.01, "centimeter": 0.01, "centimetre": 0.01,
    "mm": 0.001, "millimeter": 0.001, "millimetre": 0.001, "dm": 0.1,
    "ft": 0.3048, "foot": 0.3048, "feet": 0.3048,
}  # fmt: skip


def candidates(dataset: xr.Dataset, quantity: str) -> list[str]:
    """The variables that could be `quantity`, the most fitting first.

    Those with one of its standard names come before those that only have a familiar name.
    """
    names = QUANTITIES[quantity]
    by_standard_name, by_name = [], []
    for key, variable in dataset.variables.items():
        name, standard = str(key), str(variable.attrs.get("standard_name", "")).strip().lower()
        if variable.dtype.kind not in "fiu" or _NOT_THE_WHOLE_SEA.search(name):
            continue
        is_known = name.lower() in names.known
        name_rank = names.known.index(name.lower()) if is_known else len(names.known)
        if standard in names.standard:
            by_standard_name.append((names.standard.index(standard), name_rank, name))
        elif is_known and not _says_otherwise(standard):
            by_name.append((name_rank, name))
    return [name for *_, name in sorted(by_standard_name)] + [name for _, name in sorted(by_name)]


def find_hs(file: InputFile, dataset: xr.Dataset, source: Source) -> list[str]:
    """The variables that are Hs by the study's word or by a known name, the most fitting first."""
    if source.hs_variable:
        return [source.hs_variable] if source.hs_variable in dataset.variables else []
    found = candidates(dataset, "hs")
    known = [name for name in found if name.lower() in QUANTITIES["hs"].known]
    if len(found) > 1 and not known:
        raise InputError(
            f"{file.label} has several variables that could be Hs: {', '.join(found)}. "
            f'Name one in the study, as in hs_variable = "{found[0]}".'
        )
    return known or found


def metres_per_unit(file: InputFile, variable: xr.DataArray) -> float:
    """Metres per unit of a length. One with no units is in metres, as CF has it."""
    unit = _unit(variable) or "m"
    factor = _metres_in(unit)
    if factor is None:
        raise InputError(
            f"{file.label}: {variable.name} is in {unit!r}, which is not a known length. "
            "Give it the units m, cm, mm or ft, or name another variable with hs_variable."
        )
    return factor


def hs_metres_per_unit(
    file: InputFile, variable: xr.DataArray, source: Source
) -> tuple[float, tuple[str, ...]]:
    """Metres per unit of Hs, by `hs_units` or else the file, with a note if that is in doubt."""
    name, unit, given = variable.name, _unit(variable), source.hs_units
    stated = _metres_in(unit)
    if given is None:
        if stated is not None:
            return stated, ()
        if unit:
            raise InputError(
                f"{file.label}: {name} is in {unit!r}, which is not a known length. Set hs_units "
                'to "m", "cm", "mm" or "ft", or name another variable with hs_variable.'
            )
        return 1.0, (f"{name} has no units and was taken to be in metres. If not, set hs_units.",)
    if stated is None or stated == _METRES[given]:
        return _METRES[given], ()
    if file.own_units:
        return stated, (f"{name} is read in {unit}, as its file says. hs_units is for the tables.",)
    return _METRES[given], (f"{name} is read in {given}, by hs_units. Its file says {unit}.",)


def is_direction_to(variable: xr.DataArray) -> bool | None:
    """Whether a direction is where waves go to, or None if the file does not say."""
    for key in ("standard_name", "long_name", "direction_reference", "comment", "description"):
        text = str(variable.attrs.get(key, "")).lower().replace("_", " ")
        if re.search(r"\bto direction|going to|towards?\b|\(to\)|oceanographic", text):
            return True
        if re.search(r"\bfrom direction|coming from|direction from|\(from\)|meteorolog", text):
            return False
    # ECMWF, Copernicus, NDBC and NCEP define these names as "coming from".
    documented = ("mwd", "vmdr", "vdir", "vped", "mean_wave_dir", "dirpw", "dirpwsfc")
    return False if str(variable.name).lower() in documented else None


def _unit(variable: xr.DataArray) -> str:
    return str(variable.attrs.get("units", "")).strip().lower()


def _metres_in(unit: str) -> float | None:
    return _METRES.get(unit) or _METRES.get(unit.removesuffix("s"))


def _says_otherwise(standard: str) -> bool:
    """Whether a standard name overrules a familiar variable name."""
    if any(standard in names.standard for names in QUANTITIES.values()):
        return True
    return standard == "depth" or bool(re.search("swell|wind|air|precip|water_vel", standard))
