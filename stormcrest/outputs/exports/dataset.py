"""A query as labelled arrays over `site`, in which each variable keeps its own axes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from stormcrest.catalog.fields import AXES, TABLES
from stormcrest.catalog.prefixed_table import POINT_AXES, prefixed_tables
from stormcrest.catalog.rows import GRADE, breakdown_model, mask_name
from stormcrest.catalog.selection import is_among
from stormcrest.core.flags import GRADES, mask_of
from stormcrest.outputs.exports.content import LABELS, Export, ExportedRun
from stormcrest.outputs.formatting import gravity


def export_dataset(export: Export) -> xr.Dataset:
    """The chosen sites of all runs, one after another along `site`.

    Where studies have different settings, each axis has them all, and the gaps are NaN.
    """
    datasets = [_dataset_of_run(export, run) for run in export.runs]
    dims = dict.fromkeys(str(dim) for each in datasets for dim in each.dims if dim != "site")
    axes = {dim: _common_labels(dim, datasets, export.selection.axes.get(dim)) for dim in dims}
    datasets = _with_same_variables([_on_common_axes(each, axes) for each in datasets])
    joined = xr.concat(datasets, "site", data_vars="all", coords="minimal", join="exact")
    texts = [name for name, each in joined.variables.items() if each.dtype.kind in "UT"]
    joined = joined.assign({name: joined[name].variable.astype(object) for name in texts})
    for name, variable in joined.variables.items():
        stored = [each[name].attrs for each in datasets if name in each.variables]
        # Flags are only ever added, so the longest legend is right for every release's masks.
        variable.attrs = dict(max(stored, key=lambda attrs: len(attrs.get("flag_meanings", ""))))
    return joined.drop_attrs(deep=False).drop_encoding()


def _dataset_of_run(export: Export, run: ExportedRun) -> xr.Dataset:
    """The exported variables at one run's chosen sites, on that run's own axes."""
    view = run.view
    found = _breakdown_variables(run, export.by) if export.by else _design_variables(run, export)
    if GRADE in export.extra:
        found[GRADE] = _grades(found)
    of_run = {"study": view.run.study, "run": view.run.run, "confidence": view.confidence}
    for name, value in of_run.items():
        found[name] = ("site", np.full(len(run.sites), value), {"long_name": LABELS[name]})
    found["confidence"].attrs["units"] = "1"
    return found.load()


def _design_variables(run: ExportedRun, export: Export) -> xr.Dataset:
    design, sites = (run.view.dataset(name).isel(site=run.sites) for name in ("design", "sites"))
    wanted = [*export.columns, *map(mask_name, export.columns)]
    found = design[[name for name in wanted if name in design.data_vars]].reset_coords()
    for name in export.extra:
        if name in sites.data_vars and name != GRADE:
            found[name] = sites[name].reset_coords(drop=True)
    for table in prefixed_tables(export.root, run.view.run):
        if names := [name for name in wanted if name in table.new_names.values()]:
            renamed = run.view.dataset(table.name).rename(table.new_names).isel(site=run.sites)
            found = found.assign(renamed[names].reset_coords(drop=True).data_vars)
    for dim in {*POINT_AXES} & {*found.dims}:
        found[dim] = (dim, np.arange(found.sizes[dim]), {"long_name": LABELS[dim], "units": "1"})
    return found


def _breakdown_variables(run: ExportedRun, by: str) -> xr.Dataset:
    """The table of months or sectors, with axes of length 1 that name the model behind it."""
    found = run.view.dataset(f"{by}s").isel(site=run.sites).reset_coords()
    if "flag_mask" not in found:  # an earlier release stored only the site's flags
        masks = np.array([mask_of(flags.split()) for flags in found["flags"].values], np.int64)
        mask = xr.Variable("site", masks).set_dims(found["crest"].sizes)
        found["flag_mask"] = (mask.dims, mask.values, TABLES[f"{by}s"]["flag_mask"].attrs)
    for axis, label in breakdown_model(run.view.run).items():
        for name in ("crest", "lower", "upper"):
            # Just before the last two axes: the month or sector, and the return period.
            found[name] = found[name].expand_dims({axis: [label]}, axis=-3)
        found[axis].attrs = AXES[axis].attrs
    if "hmax" in found:
        models = np.full(len(run.sites), run.view.run.analysis["height_models"][0])
        found["hmax_model"] = ("site", models, AXES["height_model"].attrs)
    return found


def _grades(found: xr.Dataset) -> xr.Variable:
    """The grade of each crest's flags and status, as CF's flag values."""
    mask = found["flag_mask"].variable
    values = np.zeros(mask.shape, np.int8)
    masks = mask.values
    for bit, name in zip(
        mask.attrs["flag_masks"], mask.attrs["flag_meanings"].split(), strict=True
    ):
        values = np.maximum(values, np.int8(gravity([name])) * (masks & bit != 0))
    values[found["status"].values != "ok"] = len(GRADES)
    meanings = ["none", *(grade.replace(" ", "_") for grade in GRADES)]
    legend = {"flag_values": list(range(len(meanings))), "flag_meanings": " ".join(meanings)}
    return xr.Variable(mask.dims, values, {"long_name": LABELS[GRADE], **legend})


def _with_same_variables(datasets: list[xr.Dataset]) -> list[xr.Dataset]:
    """Give a run empty text and empty masks for what only others have. Numbers become NaN later."""
    models = {
        name: variable.variable
        for each in datasets
        for name, variable in each.data_vars.items()
        if variable.dtype.kind in "OUT" or "flag_masks" in variable.attrs
    }

    def blank(model: xr.Variable, sites: int) -> xr.Variable:
        shape = [sites if dim == "site" else size for dim, size in model.sizes.items()]
        is_mask = model.dtype.kind == "i"
        values = np.zeros(shape, model.dtype) if is_mask else np.full(shape, "", object)
        return xr.Variable(model.dims, values, model.attrs)

    return [
        each.assign(
            {
                name: blank(model, each.sizes["site"])
                for name, model in models.items()
                if name not in each
            }
        )
        for each in datasets
    ]


def _common_labels(
    dim: str, datasets: Sequence[xr.Dataset], asked: Sequence[Any] | None
) -> list[Any]:
    """The labels along `dim` that any run has and the query asks for."""
    stored = dict.fromkeys(
        label for each in datasets if dim in each.dims for label in each[dim].values.tolist()
    )
    labels = [label for label in stored if asked is None or is_among(label, asked)]
    if not labels:  # only a study with none of the chosen sites has them
        labels = list(asked or ())
    return labels if isinstance(labels[0], str) else sorted(labels)  # CF wants numbers in order


def _on_common_axes(dataset: xr.Dataset, axes: dict[str, list[Any]]) -> xr.Dataset:
    """One run's variables at the common labels. What it did not compute is NaN, or 0 in a mask."""
    labels = {dim: each for dim, each in axes.items() if dim in dataset.dims}
    blanks = {name: 0 for name, each in dataset.data_vars.items() if each.dtype.kind in "ib"}
    placed = dataset.drop_vars("uses_lambda", errors="ignore").reindex(labels, fill_value=blanks)
    if "uses_lambda" not in dataset:
        return placed

    # A method without λ has its value at every λ, also at those that its study did not list.
    uses_lambda = dataset["uses_lambda"].astype(bool)
    uses_lambda = uses_lambda.reindex({"method": labels["method"]}, fill_value=True)
    other_labels = {dim: each for dim, each in labels.items() if dim != "lam"}
    nearest_to_one = int(np.abs(dataset["lam"].values - 1).argmin())
    any_lambda = dataset.isel(lam=nearest_to_one, drop=True)
    any_lambda = any_lambda.reindex(other_labels, fill_value=blanks)
    for name, each in placed.data_vars.items():
        if {"method", "lam"} <= set(each.dims):
            placed[name] = each.variable.where(uses_lambda.variable, any_lambda[name].variable)
    return placed
