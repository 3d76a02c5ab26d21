"""CF netCDF: a hindcast's cells on latitude × longitude, and other sites in a list."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from stormcrest.outputs.exports.content import TITLE, Export, advice_on
from stormcrest.outputs.exports.dataset import export_dataset
from stormcrest.outputs.formatting import gravest_first, printable
from stormcrest.outputs.grid import grid_to_export, on_grid
from stormcrest.outputs.notes import DECK_NOTE

_LAYOUT_NOTE = (
    "A method that has no λ repeats its value along lam. A setting that a site's study did not "
    "compute is missing."
)
# Beside a grid, the variables of the other sites have this before their names.
_OTHERS_PREFIX = "site_"


def encode_netcdf(export: Export) -> Iterator[bytes]:
    sites = export_dataset(export)
    dataset = _laid_out(sites)
    provenance = export.provenance
    dataset.attrs = {
        "Conventions": "CF-1.11",
        "title": TITLE,
        "source": provenance["written_by"],
        "history": "\n".join(
            f"{run.created} run {run.run} of the study {printable(run.study)}"
            for run in (each.view.run for each in export.runs)
        ),
        "references": "Arena & Pavone (2006); Fedele & Arena (2010); Baxevani et al. (2009)",
        "comment": "\n".join(map(printable, [*export.notes, _LAYOUT_NOTE])),
        "warnings": "\n".join(f"{flag}: {advice_on(flag)}" for flag in _raised_flags(sites))
        or "none",
        "provenance": json.dumps(provenance),
    }
    if export.criteria:
        dataset.attrs["criteria"] = json.dumps(export.criteria.as_json())
    encoding = {name: _encoding(name, each) for name, each in dataset.variables.items()}
    yield bytes(dataset.to_netcdf(engine="h5netcdf", encoding=encoding))


def _laid_out(sites: xr.Dataset) -> xr.Dataset:
    """The sites that make a grid on that grid, and all others in a list beside it."""
    grid = grid_to_export(sites["site"].values.tolist(), sites["lat"].values, sites["lon"].values)
    if grid is None:
        return _with_cf_attributes(_as_list(sites), "")
    dataset = _with_cf_attributes(on_grid(sites, grid), "")
    others = np.setdiff1d(np.arange(sites.sizes["site"]), grid.sites)
    if not others.size:
        return dataset
    listed = _as_list(sites.isel(site=others))
    names = [str(name) for name in listed.variables if "site" in listed[name].dims]
    listed = listed.rename(
        {name: f"{_OTHERS_PREFIX}{name}" for name in names if name != "site_name"}
    )
    return xr.merge(
        [dataset, _with_cf_attributes(listed, _OTHERS_PREFIX)], compat="override", join="exact"
    )


def _as_list(sites: xr.Dataset) -> xr.Dataset:
    return sites.rename_vars(site="site_name").set_coords(["site_name", "lat", "lon"])


def _with_cf_attributes(dataset: xr.Dataset, prefix: str) -> xr.Dataset:
    """Tie each estimate to its interval and flags, and give legends the type that CF asks for."""
    for key, variable in dataset.variables.items():
        name, attrs = str(key).removeprefix(prefix), dict(variable.attrs)
        # The crest's interval is `lower` and `upper`. That of hmax is `hmax_lower` and so on.
        stem = prefix if name == "crest" else f"{prefix}{name}_"
        possible = [stem + ending for ending in ("lower", "upper", "flag_mask", "grade", "reason")]
        if ancillary := [each for each in possible if each in dataset]:
            attrs["ancillary_variables"] = " ".join([*ancillary, f"{prefix}confidence"])
        if name.startswith("deck_"):
            attrs["comment"] = DECK_NOTE
        for legend in {"flag_masks", "flag_values"} & set(attrs):
            attrs[legend] = np.array(attrs[legend], variable.dtype)
        variable.attrs = attrs
    return dataset


def _raised_flags(sites: xr.Dataset) -> dict[str, None]:
    """Every status and flag that occurs in the file, as the keys of a dict."""
    names = [status for status in sites["status"].values if status != "ok"]
    names += " ".join(sites["flags"].values).split()
    for mask in sites.data_vars.values():
        if "flag_masks" in mask.attrs:
            bits = np.bitwise_or.reduce(mask.values, axis=None)
            legend = zip(mask.attrs["flag_masks"], mask.attrs["flag_meanings"].split(), strict=True)
            names += [name for bit, name in legend if bits & bit]
    return dict.fromkeys(gravest_first(names))


def _encoding(name: Any, variable: xr.Variable) -> dict[str, Any]:
    if variable.dtype.kind in "OUT":  # text, as arrays of characters
        return {"dtype": "S1"}
    if variable.dims == (name,):  # CF allows an axis no missing values
        return {"_FillValue": None}
    return {"zlib": True, "complevel": 1, "shuffle": True}


FILES = {"": encode_netcdf}
