"""CF netCDF: a hindcast's cells on latitude × longitude, and other sites in a list."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from stormcrest.outputs.exports.content import TITLE, Export, advice_on
from stormcrest.outputs.exports.cube import cube
from stormcrest.outputs.exports.grid import Grid, find_grid
from stormcrest.outputs.formatting import printable
from stormcrest.outputs.notes import DECK_NOTE

_LAYOUT_NOTE = (
    "A method that has no λ repeats its value along lam. A setting that a site's study did not "
    "compute is missing."
)
# Beside a grid, the variables of the other sites have this before their names.
_BESIDE = "site_"


def netcdf_parts(export: Export) -> Iterator[bytes]:
    sites = cube(export)
    dataset = _laid_out(sites)
    provenance = export.provenance
    dataset.attrs = {
        "Conventions": "CF-1.11",
        "title": TITLE,
        "source": provenance["written_by"],
        "history": "\n".join(
            f"{run.created} run {run.run} of the study {printable(run.study)}"
            for run in export.runs
        ),
        "references": "Arena & Pavone (2006); Fedele & Arena (2010); Baxevani et al. (2009)",
        "comment": "\n".join(map(printable, [*export.notes, _LAYOUT_NOTE])),
        "warnings": "\n".join(f"{flag}: {advice_on(flag)}" for flag in _raised(sites)) or "none",
        "provenance": json.dumps(provenance),
    }
    encoding = {name: _encoding(name, each) for name, each in dataset.variables.items()}
    yield bytes(dataset.to_netcdf(engine="h5netcdf", encoding=encoding))


def _laid_out(sites: xr.Dataset) -> xr.Dataset:
    grid = find_grid(sites["site"].values.tolist(), sites["lat"].values, sites["lon"].values)
    if grid is None:
        return _described(_listed(sites), "")
    dataset = _described(_gridded(sites, grid), "")
    others = np.setdiff1d(np.arange(sites.sizes["site"]), grid.site)
    if not others.size:
        return dataset
    listed = _listed(sites.isel(site=others))
    names = [str(name) for name in listed.variables if "site" in listed[name].dims]
    listed = listed.rename({name: f"{_BESIDE}{name}" for name in names if name != "site_name"})
    return xr.merge([dataset, _described(listed, _BESIDE)], compat="override", join="exact")


def _listed(sites: xr.Dataset) -> xr.Dataset:
    return sites.rename_vars(site="site_name").set_coords(["site_name", "lat", "lon"])


def _gridded(sites: xr.Dataset, grid: Grid) -> xr.Dataset:
    cells = xr.Variable(("lat", "lon"), grid.site)
    variables = {}
    for name, each in sites.rename_vars(site="cell_name").variables.items():
        if "site" in each.dims and name not in ("lat", "lon"):
            blank = {"f": np.nan, "i": 0}.get(each.dtype.kind, "")
            placed = each.isel(site=cells).where(cells >= 0, blank).astype(each.dtype)
            variables[name] = placed.transpose(..., "lat", "lon")
    coords = {dim: sites[dim].variable for dim in sites.dims if dim != "site"}
    coords["lat"] = xr.Variable("lat", grid.lat, sites["lat"].attrs | {"axis": "Y"})
    coords["lon"] = xr.Variable("lon", grid.lon, sites["lon"].attrs | {"axis": "X"})
    return xr.Dataset(variables, coords)


def _described(dataset: xr.Dataset, prefix: str) -> xr.Dataset:
    """Tie each estimate to its interval and flags, and give legends the type that CF asks for."""
    for key, variable in dataset.variables.items():
        name, attrs = str(key).removeprefix(prefix), dict(variable.attrs)
        start = prefix + ("" if name == "crest" else f"{name}_")
        tied = [start + end for end in ("lower", "upper", "flag_mask", "reason")]
        if tied := [each for each in tied if each in dataset]:
            attrs["ancillary_variables"] = " ".join([*tied, f"{prefix}confidence"])
        if name.startswith("deck_"):
            attrs["comment"] = DECK_NOTE
        for legend in {"flag_masks", "flag_values"} & set(attrs):
            attrs[legend] = np.array(attrs[legend], variable.dtype)
        variable.attrs = attrs
    return dataset


def _raised(sites: xr.Dataset) -> dict[str, None]:
    names = [status for status in sites["status"].values if status != "ok"]
    names += " ".join(sites["flags"].values).split()
    for mask in sites.data_vars.values():
        if "flag_masks" in mask.attrs:
            bits = np.bitwise_or.reduce(mask.values, axis=None)
            legend = zip(mask.attrs["flag_masks"], mask.attrs["flag_meanings"].split(), strict=True)
            names += [name for bit, name in legend if bits & bit]
    return dict.fromkeys(names)


def _encoding(name: Any, variable: xr.Variable) -> dict[str, Any]:
    if variable.dtype.kind in "OUT":
        return {"dtype": "S1"}
    if variable.dims == (name,):
        return {"_FillValue": None}
    return {"zlib": True, "complevel": 1, "shuffle": True}
