"""Sites' results, gathered into the tables that a run publishes."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from stormcrest.catalog.fields import AXES, SITE_COORDINATES, TABLES, TIME, Field
from stormcrest.core.constants import Array
from stormcrest.core.longterm.registry import METHODS
from stormcrest.core.longterm.storm_pot import STORMS_PER_YEAR
from stormcrest.core.results.crests import CURVE_POINTS
from stormcrest.core.settings import Analysis
from stormcrest.core.site import Site
from stormcrest.core.storms.occupancy import LEVELS, SECTOR_WIDTH, SECTORS

_FIXED_SIZES = {"level": CURVE_POINTS, "fit_point": LEVELS, "trial": len(STORMS_PER_YEAR)}
_TIME_ENCODING = {
    "units": "seconds since 1970-01-01",
    "dtype": "int64",
    "_FillValue": np.iinfo(np.int64).min,
}


def build_tables(
    sites: Sequence[Site],
    results: Sequence[Mapping[str, Any]],
    analysis: Analysis,
    storm_slots: int,
    names: Collection[str] = TABLES,
) -> dict[str, xr.Dataset]:
    """The tables of these sites. A field that a site lacks is NaN, or 0 for a count."""
    rows = [
        {"lat": site.lat, "lon": site.lon, "depth": site.depth, "source": site.source, **result}
        for site, result in zip(sites, results, strict=True)
    ]
    axes = _axes(analysis) | {"site": np.array([site.name for site in sites], dtype=object)}
    sizes = {name: values.size for name, values in axes.items()}
    sizes |= _FIXED_SIZES | {"storm": max(storm_slots, 1)}

    def variables(fields: dict[str, Field]) -> dict[str, xr.Variable]:
        return {name: _gather(spec.key or name, spec, rows, sizes) for name, spec in fields.items()}

    place = variables(SITE_COORDINATES)
    tables = {}
    for name in names:
        dims = {"site"}.union(*(spec.dims for spec in TABLES[name].values()))
        coords = {dim: xr.Variable(dim, axes[dim], AXES[dim].attrs) for dim in axes if dim in dims}
        if "method" in dims:
            uses = [METHODS[method].uses_lambda for method in analysis.methods]
            coords["uses_lambda"] = xr.Variable("method", np.array(uses), AXES["uses_lambda"].attrs)
        tables[name] = xr.Dataset(variables(TABLES[name]), coords | place, _attrs(analysis))
    return tables


def _axes(analysis: Analysis) -> dict[str, Array]:
    return {
        "method": np.array(analysis.methods, dtype=object),
        "crest_model": np.array(analysis.crest_models, dtype=object),
        "lam": np.array(analysis.lambdas),
        "return_period": np.array(analysis.return_periods),
        "height_model": np.array(analysis.height_models, dtype=object),
        "lifetime": np.array(analysis.lifetimes),
        "month": np.arange(1, 13, dtype=np.int32),
        "sector": SECTOR_WIDTH * np.arange(SECTORS),
    }


def _attrs(analysis: Analysis) -> dict[str, Any]:
    return {
        "Conventions": "CF-1.11",
        "analysis": analysis.model_dump_json(),
        "headline_crest_model": analysis.headline_model,
    }


def _gather(
    key: str, spec: Field, rows: Sequence[Mapping[str, Any]], sizes: dict[str, int]
) -> xr.Variable:
    dims = ("site", *spec.dims)
    dtype = np.dtype(spec.dtype)
    blank = {"f": np.nan, "M": "NaT", "O": ""}.get(dtype.kind, 0)
    values = np.full([sizes[dim] for dim in dims], blank, dtype)
    for index, row in enumerate(rows):
        if (value := row.get(key)) is not None:
            values[(index, slice(len(value))) if "storm" in dims else index] = value
    encoding = _TIME_ENCODING if spec.dtype == TIME else None
    return xr.Variable(dims, values, spec.attrs, encoding, fastpath=True)
