"""Stack the results of single sites into the tables that a run stores."""

from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from xarray.indexes import PandasIndex

from stormcrest.catalog.fields import AXES, SITE_COORDINATES, TABLES, TIME, Field
from stormcrest.core.evaluation import stored_tables
from stormcrest.core.longterm.registry import METHODS
from stormcrest.core.longterm.storm_pot import STORMS_PER_YEAR
from stormcrest.core.results.contours import ANGLES
from stormcrest.core.results.curves import CURVE_POINTS
from stormcrest.core.seastate.scatter import HS_CENTRES, PERIOD_CENTRES
from stormcrest.core.settings import Analysis
from stormcrest.core.site import Site
from stormcrest.core.storms.time_above import LEVELS, SECTOR_WIDTH, SECTORS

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
    names: Collection[str] | None = None,
) -> dict[str, xr.Dataset]:
    """The tables in `names` for these sites, each with one mapping of `results`.

    By default they are all that the analysis stores.
    A field that a site lacks is NaN, or 0 for a count. `storm_slots` is the length of the storm
    dimension, which all blocks of a run must share: the most storms at any site.
    """
    rows = [
        {"lat": site.lat, "lon": site.lon, "depth": site.depth, "source": site.source, **result}
        for site, result in zip(sites, results, strict=True)
    ]
    axes = _axes(analysis) | {"site": _axis("site", [site.name for site in sites], object)}
    sizes = {name: variable.size for name, (_, variable) in axes.items()}
    sizes |= _FIXED_SIZES | {"storm": max(storm_slots, 1)}

    def variables(fields: dict[str, Field]) -> dict[str, xr.Variable]:
        return {
            name: _stack_sites(spec.key or name, spec, rows, sizes) for name, spec in fields.items()
        }

    site_coordinates, tables = variables(SITE_COORDINATES), {}
    for name in stored_tables(analysis) if names is None else names:
        fields = {
            key: spec
            for key, spec in TABLES[name].items()
            if analysis.design_basis or not spec.design_basis
        }
        dims = {"site"}.union(*(spec.dims for spec in fields.values()))
        coords = {dim: variable for dim, (_, variable) in axes.items() if dim in dims}
        indexes: dict[Any, Any] = {dim: axes[dim][0] for dim in coords}
        if "method" in dims:
            uses = np.array([METHODS[method].uses_lambda for method in analysis.methods])
            coords["uses_lambda"] = xr.Variable("method", uses, AXES["uses_lambda"].attrs)
        # Through Coordinates, xarray skips an alignment that takes longer than a site's fit.
        everything = xr.Coordinates(variables(fields) | coords | site_coordinates, indexes)
        tables[name] = everything.to_dataset().reset_coords(list(fields))
        tables[name].attrs = _attrs(analysis)
    return tables


def as_text(variable: xr.Variable) -> xr.Variable:
    """A variable with NumPy's strings in place of any objects.

    xarray computes a Dask array of objects, to see what they are, before it saves or rechunks it.
    """
    return variable.astype(np.dtypes.StringDType()) if variable.dtype == object else variable


def _axis(name: str, labels: Sequence[Any], dtype: type) -> tuple[PandasIndex, xr.Variable]:
    index = PandasIndex(pd.Index(labels, dtype=dtype), name)
    variable = index.create_variables()[name]
    variable.attrs = AXES[name].attrs
    return index, variable


@lru_cache(maxsize=8)
def _axes(analysis: Analysis) -> dict[str, tuple[PandasIndex, xr.Variable]]:
    """The index and coordinate of each axis that the analysis sets.

    They are cached, because making them takes xarray longer than one site's integrals take.
    """
    labels: dict[str, tuple[Sequence[Any], type]] = {
        "method": (analysis.methods, object),
        "crest_model": (analysis.crest_models, object),
        "lam": (analysis.lambdas, float),
        "return_period": (analysis.return_periods, float),
        "height_model": (analysis.height_models, object),
        "lifetime": (analysis.lifetimes, float),
        "month": (range(1, 13), np.int32),
        "sector": ([SECTOR_WIDTH * sector for sector in range(SECTORS)], float),
        "hs_class": (HS_CENTRES.tolist(), float),
        "period_class": (PERIOD_CENTRES.tolist(), float),
        "angle": (ANGLES.tolist(), float),
    }
    return {name: _axis(name, list(values), dtype) for name, (values, dtype) in labels.items()}


def _attrs(analysis: Analysis) -> dict[str, Any]:
    return {
        "Conventions": "CF-1.11",
        "analysis": analysis.model_dump_json(),
        "headline_crest_model": analysis.headline.crest_model,
    }


def _stack_sites(
    key: str, spec: Field, rows: Sequence[Mapping[str, Any]], sizes: dict[str, int]
) -> xr.Variable:
    """One variable over all sites, from the value under `key` in each site's results."""
    dims = ("site", *spec.dims)
    dtype = np.dtype(spec.dtype)
    blank = {"f": np.nan, "M": "NaT", "O": ""}.get(dtype.kind, 0)  # float, time, text; else count
    values = np.full([sizes[dim] for dim in dims], blank, dtype)
    for index, row in enumerate(rows):
        value = row.get(key)
        if value is None:
            continue
        if "storm" in dims:  # a site with fewer storms than the table has room for
            values[index, : len(value)] = value
        else:
            values[index] = value
    encoding = _TIME_ENCODING if spec.dtype == TIME else None
    return xr.Variable(dims, values, spec.attrs, encoding, fastpath=True)
