"""Stack the results of single sites into the tables that a run stores."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from xarray.indexes import PandasIndex

from stormcrest.catalog.fields import AXES, SITE_COORDINATES, TABLES, TIME, Field
from stormcrest.core.constants import Array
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
_BLANKS = {"f": np.nan, "M": "NaT", "O": ""}  # for floats, times and text; a count has 0


@dataclass(frozen=True)
class _Column:
    """A `Field` under one analysis."""

    name: str
    key: str  # in a site's results
    dims: tuple[str, ...]
    blank: Array  # a site's values if it has none; in the table of storms, one storm's
    attrs: dict[str, Any]
    encoding: dict[str, Any] | None


@dataclass(frozen=True)
class _Layout:
    """What a table has whatever its sites are."""

    columns: list[_Column]
    labels: dict[str, xr.Variable]  # of each axis
    indexes: dict[str, PandasIndex]
    attrs: dict[str, Any]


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
    site_axis = _axis("site", [site.name for site in sites], object)
    slots = max(storm_slots, 1)
    site_coordinates = {each.name: _stack_sites(each, rows, slots) for each in _SITE_COLUMNS}

    tables = {}
    for name in stored_tables(analysis) if names is None else names:
        layout = _layout(analysis, name)
        variables = {column.name: _stack_sites(column, rows, slots) for column in layout.columns}
        coords = layout.labels | {"site": site_axis[1]}
        if "method" in coords:
            uses = np.array([METHODS[method].uses_lambda for method in analysis.methods])
            # Without `fastpath`, xarray imports dask.array to see whether this is one.
            attrs = AXES["uses_lambda"].attrs
            coords["uses_lambda"] = xr.Variable("method", uses, attrs, fastpath=True)
        coords |= site_coordinates
        # The public constructors copy every variable three times, which takes longer than a fit.
        tables[name] = xr.Dataset._construct_direct(
            variables=variables | {key: each.copy(deep=False) for key, each in coords.items()},
            coord_names=set(coords),
            indexes=layout.indexes | {"site": site_axis[0]},
            attrs=dict(layout.attrs),
        )
    return tables


def as_text(variable: xr.Variable) -> xr.Variable:
    """A variable with NumPy's strings in place of any objects.

    xarray computes a Dask array of objects, to see what they are, before it saves or rechunks it.
    """
    return variable.astype(np.dtypes.StringDType()) if variable.dtype == object else variable


def _axis(name: str, labels: Sequence[Any], dtype: type) -> tuple[PandasIndex, xr.Variable]:
    values: Array = np.array(labels, dtype)
    index = PandasIndex(pd.Index(values, values.dtype, False, name), name, fastpath=True)
    variable = index.create_variables()[name]
    variable.attrs = AXES[name].attrs
    return index, variable


@lru_cache(maxsize=64)
def _layout(analysis: Analysis, table: str) -> _Layout:
    """It is cached, because making it takes xarray longer than one site's integrals take."""
    fields = {
        name: spec
        for name, spec in TABLES[table].items()
        if analysis.design_basis or not spec.design_basis
    }
    dims = {dim for spec in fields.values() for dim in spec.dims}
    axes = {dim: _axis(dim, *labels) for dim, labels in _labels(analysis).items() if dim in dims}
    sizes = _FIXED_SIZES | {dim: variable.size for dim, (_, variable) in axes.items()}
    return _Layout(
        columns=_columns(fields, sizes),
        labels={dim: variable for dim, (_, variable) in axes.items()},
        indexes={dim: index for dim, (index, _) in axes.items()},
        attrs=_attrs(analysis),
    )


def _labels(analysis: Analysis) -> dict[str, tuple[Sequence[Any], type]]:
    """The labels along each axis that the analysis sets, and their type."""
    return {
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


def _attrs(analysis: Analysis) -> dict[str, Any]:
    return {
        "Conventions": "CF-1.11",
        "analysis": analysis.model_dump_json(),
        "headline_crest_model": analysis.headline.crest_model,
    }


def _columns(fields: dict[str, Field], sizes: dict[str, int]) -> list[_Column]:
    columns = []
    for name, spec in fields.items():
        shape = [sizes[dim] for dim in spec.dims if dim != "storm"]
        blank = np.full(shape, _BLANKS.get(np.dtype(spec.dtype).kind, 0), spec.dtype)
        encoding = _TIME_ENCODING if spec.dtype == TIME else None
        dims = ("site", *spec.dims)
        columns.append(_Column(name, spec.key or name, dims, blank, spec.attrs, encoding))
    return columns


def _stack_sites(column: _Column, rows: Sequence[Mapping[str, Any]], slots: int) -> xr.Variable:
    """One variable over all sites, from each site's results. `slots` is the room for storms."""
    key, blank = column.key, column.blank
    if "storm" in column.dims:
        values = np.empty((len(rows), slots, *blank.shape), blank.dtype)
        for of_site, row in zip(values, rows, strict=True):
            storms = row.get(key, ())
            of_site[len(storms) :] = blank
            if len(storms):
                of_site[: len(storms)] = storms
    else:
        values = np.empty((len(rows), *blank.shape), blank.dtype)
        for index, row in enumerate(rows):
            value = row.get(key)
            values[index, ...] = blank if value is None else value
    return xr.Variable(column.dims, values, column.attrs, column.encoding, fastpath=True)


_SITE_COLUMNS = _columns(SITE_COORDINATES, {})
