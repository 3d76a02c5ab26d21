"""A design wave as a CF dataset."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from stormcrest.core.constants import GRAVITY
from stormcrest.core.groups.design import DesignWave, SteadyDesignWave
from stormcrest.core.groups.grid import Grid
from stormcrest.core.groups.group import SEA_WATER_DENSITY
from stormcrest.core.version import __version__
from stormcrest.outputs.notes import SYNTHETIC_NOTE

_OF_A_GROUP = (
    "Between the mean water level and the surface, velocities, accelerations and pressure are "
    "second-order Taylor series about z = 0, and their linear parts keep their values at z = 0. "
    "Above the surface, also in a trough, values are missing."
)
_OF_A_STEADY_WAVE = (
    "The stream function holds up to the surface, with no mean current at a fixed point. Above the "
    "surface, also in a trough, values are missing, as are the two mean shapes past an Ursell "
    "number of 26. The linear parts are the first harmonic, whose flow above z = 0 keeps its "
    "values there."
)

_AXES = {
    "t": {"long_name": "time from the crest", "units": "s"},
    "z": {
        "long_name": "height above the mean water level",
        "standard_name": "height_above_mean_sea_level",
        "units": "m",
        "positive": "up",
        "axis": "Z",
    },
    "x": {
        "long_name": "distance from the crest in the direction of travel",
        "standard_name": "projection_x_coordinate",
        "units": "m",
        "axis": "X",
    },
}

# The long name, the unit and the CF standard name if there is one.
_VARIABLES = {
    "elevation": (
        "surface above the mean water level",
        "m",
        "sea_surface_height_above_mean_sea_level",
    ),
    "linear_elevation": ("first-order part of the elevation", "m", None),
    "potential": ("velocity potential", "m2 s-1", None),
    "u": ("velocity in the direction of travel", "m s-1", "sea_water_x_velocity"),
    "w": ("upward velocity", "m s-1", "upward_sea_water_velocity"),
    "du_dt": ("local acceleration in the direction of travel", "m s-2", None),
    "dw_dt": ("local upward acceleration", "m s-2", None),
    "dynamic_pressure": ("pressure less the hydrostatic pressure of still water", "Pa", None),
    "pressure": ("pressure above the atmosphere's", "Pa", "sea_water_pressure_due_to_sea_water"),
    "narrow_band_shape": ("narrow-band mean shape at x = 0", "m", None),
    "jensen_shape": ("Jensen's mean shape at x = 0", "m", None),
}
# These are also given to first order, as linear_u and so on.
_ALSO_LINEAR = ("u", "w", "du_dt", "dw_dt", "dynamic_pressure")
_VARIABLES |= {
    f"linear_{name}": (f"first-order part of {name}", _VARIABLES[name][1], None)
    for name in _ALSO_LINEAR
}


def reading_note(wave: DesignWave) -> str:
    """What a user must know to read the values of a wave by this theory."""
    return _OF_A_STEADY_WAVE if isinstance(wave, SteadyDesignWave) else _OF_A_GROUP


def describe(wave: DesignWave) -> dict[str, float | str]:
    """The wave's sea state and main figures, in SI units. Deep water has an infinite depth."""
    figures = {
        "crest": wave.crest,
        "hs": float(wave.sea.hs),
        "tp": float(wave.sea.tp),
        "depth": wave.sea.depth,
        "linear_crest": wave.group.linear_crest,
        "height": wave.height,
        "period": wave.period,
        "crest_velocity": wave.crest_velocity,
    }
    return {name: round(value, 10) for name, value in figures.items()} | {"theory": wave.theory}


def wave_dataset(
    wave: DesignWave, grid: Grid, origin: Mapping[str, Any], flags: Mapping[str, str]
) -> xr.Dataset:
    """The wave's surface over (t, x), and the flow and pressure beneath it over (t, z, x).

    `origin` says where the crest comes from, and `flags` gives the advice on each warning.
    """
    group = wave.group_over(grid.time, grid.x)
    elevation = group.surface(grid.time, grid.x)
    # The margin keeps the top of the crest in the water, whatever the rounding.
    wet = grid.z[:, None] <= elevation[:, None, :] + 1e-9 * wave.crest
    points = grid.time, grid.z, grid.x
    fields = {"potential": group.potential(*points), **vars(group.kinematics(*points))}
    data = {
        "elevation": (("t", "x"), elevation),
        "linear_elevation": (("t", "x"), group.linear_surface(grid.time, grid.x)),
        **{name: (tuple(_AXES), np.where(wet, field, np.nan)) for name, field in fields.items()},
        "narrow_band_shape": ("t", wave.mean_shape("narrow-band", grid.time)),
        "jensen_shape": ("t", wave.mean_shape("jensen", grid.time)),
    }
    linear = vars(group.linear_kinematics(*points))
    for name in _ALSO_LINEAR:
        data[f"linear_{name}"] = (tuple(_AXES), np.where(wet, linear[name], np.nan))
    axes = {"t": grid.time, "z": grid.z, "x": grid.x}
    return xr.Dataset(
        {name: (dims, values, _attrs(name)) for name, (dims, values) in data.items()},
        {name: (name, values, _AXES[name]) for name, values in axes.items()},
        _global_attrs(wave, origin, flags),
    )


def _global_attrs(
    wave: DesignWave, origin: Mapping[str, Any], flags: Mapping[str, str]
) -> dict[str, Any]:
    note = reading_note(wave)
    if isinstance(wave, SteadyDesignWave):
        kind, paper = "Steady stream-function wave", "Rienecker & Fenton (1981), J. Fluid Mech."
    else:
        kind = "Second-order long-crested wave group"
        paper = "Arena & Fedele (2005), J. Offshore Mech. Arct. Eng., doi:10.1115/1.1854705"
    return {
        "Conventions": "CF-1.11",
        "title": f"{kind} with a crest of {wave.crest:.4g} m",
        "source": f"stormcrest {__version__}",
        "history": "Computed by stormcrest from the figures in these attributes",
        "references": paper,
        "comment": f"{SYNTHETIC_NOTE} {note}" if "synthetic" in origin else note,
        **{key: value for key, value in origin.items() if not _is_missing(value)},
        **describe(wave),
        # From rad/s to peak frequencies, as the user gives it.
        "cut_off": round(wave.cut_off * float(wave.sea.tp) / (2 * math.pi), 9),
        "gravity": GRAVITY,
        "density": SEA_WATER_DENSITY,
        "flags": " ".join(flags),
        "warnings": "\n".join(f"{name}: {text}" for name, text in flags.items()),
    }


def _is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def _attrs(name: str) -> dict[str, str]:
    keys = ("long_name", "units", "standard_name")
    return {key: value for key, value in zip(keys, _VARIABLES[name], strict=True) if value}
