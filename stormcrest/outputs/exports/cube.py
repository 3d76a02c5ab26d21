"""A query as labelled arrays over `site`, in which each variable keeps its own axes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from stormcrest.catalog.fields import AXES
from stormcrest.catalog.query import open_dataset
from stormcrest.catalog.rows import part_model, same, table_store
from stormcrest.catalog.runs import Run
from stormcrest.core.constants import Array
from stormcrest.outputs.exports.content import LABELS, Export


def cube(export: Export) -> xr.Dataset:
    """Where studies have different settings, each axis has them all, and the gaps are NaN."""
    parts = [_stored(export, *each) for each in zip(export.runs, export.sites, strict=True)]
    dims = dict.fromkeys(str(dim) for part in parts for dim in part.dims if dim != "site")
    axes = {dim: _labels(dim, parts, export.selection.axes.get(dim)) for dim in dims}
    parts = [_on_axes(part, axes) for part in parts]
    whole = xr.concat(parts, "site", data_vars="all", coords="minimal", join="exact")
    texts = [name for name, each in whole.variables.items() if each.dtype.kind in "UT"]
    whole = whole.assign({name: whole[name].variable.astype(object) for name in texts})
    for name, variable in whole.variables.items():
        stored = [part[name].attrs for part in parts if name in part.variables]
        # Flags are only ever added, so the longest legend is right for every release's masks.
        variable.attrs = dict(max(stored, key=lambda attrs: len(attrs.get("flag_meanings", ""))))
    return whole.drop_attrs(deep=False).drop_encoding()


def _stored(export: Export, run: Run, sites: Array) -> xr.Dataset:
    def table(name: str) -> xr.Dataset:
        return open_dataset(table_store(export.root, run, name)).isel(site=sites)

    if export.by:
        found = table(f"{export.by}s").reset_coords()
        for axis, label in part_model(run).items():
            for name in ("crest", "lower", "upper"):
                found[name] = found[name].expand_dims({axis: [label]}, axis=-3)
            found[axis].attrs = AXES[axis].attrs
    else:
        design, sites_table = table("design"), table("sites")
        masks = [f"{name.removesuffix('flags')}flag_mask" for name in export.columns]
        wanted = [*export.columns, *masks]
        found = design[[name for name in wanted if name in design.data_vars]].reset_coords()
        for name in export.extra:
            if name in sites_table.data_vars:
                found[name] = sites_table[name].reset_coords(drop=True)
    shared = {"study": run.study, "run": run.run, "confidence": run.analysis["confidence"]}
    for name, value in shared.items():
        found[name] = ("site", np.full(len(sites), value), {"long_name": LABELS[name]})
    found["confidence"].attrs["units"] = "1"
    return found.load()


def _labels(dim: str, parts: Sequence[xr.Dataset], wishes: Sequence[Any] | None) -> list[Any]:
    stored = dict.fromkeys(
        v for part in parts if dim in part.dims for v in part[dim].values.tolist()
    )
    labels = [v for v in stored if wishes is None or any(same(v, wish) for wish in wishes)]
    # CF wants numbers in order. A wish that only another study's sites could meet stays as asked.
    labels = labels or list(wishes or ())
    return labels if isinstance(labels[0], str) else sorted(labels)


def _on_axes(part: xr.Dataset, axes: dict[str, list[Any]]) -> xr.Dataset:
    own = {dim: labels for dim, labels in axes.items() if dim in part.dims}
    blanks = {name: 0 for name, each in part.data_vars.items() if each.dtype.kind in "ib"}
    uses_lambda = part.get("uses_lambda")
    placed = part.drop_vars("uses_lambda", errors="ignore").reindex(own, fill_value=blanks)
    if uses_lambda is None:
        return placed
    # A method without λ has its value at every λ, also at those that its study did not list.
    without = ~uses_lambda.astype(bool).reindex({"method": own["method"]}, fill_value=True)
    del own["lam"]
    nearest = part.isel(lam=int(np.abs(part["lam"].values - 1).argmin()), drop=True)
    nearest = nearest.reindex(own, fill_value=blanks)
    for name, each in placed.data_vars.items():
        if {"method", "lam"} <= set(each.dims):
            placed[name] = each.variable.where(~without.variable, nearest[name].variable)
    return placed
