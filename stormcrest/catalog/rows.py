"""Flatten a run's tables into rows, a block of sites at a time."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import asdict
from functools import cache
from itertools import chain
from typing import Any

import numpy as np

from stormcrest.catalog.runs import Run, headline_of
from stormcrest.catalog.table_reader import Indices, Table, split_sites
from stormcrest.core.constants import Array
from stormcrest.core.flags import grade_of

# Some rows, as columns of equal length by name.
Batch = dict[str, Array]

# The axes of a design crest, besides its site.
DESIGN_AXES = ("method", "crest_model", "lam", "return_period")

_SITE_AND_AXES = ("site", "lat", "lon", *DESIGN_AXES)
_CREST = ("crest", "lower", "upper")
DESIGN_COLUMNS = ("study", "run", *_SITE_AND_AXES, *_CREST, "flags")
SITE_COLUMNS = (
    *("site", "lat", "lon", "depth", "status", "flags", "years", "storms", "mean_hs", "max_hs"),
    *("weibull_u", "weibull_w", "weibull_hl", "base_hours"),
)
# A column that is worked out from each row's own flags, so that the runs of every release have it.
GRADE = "grade"


def design_batches(
    run: Run, design: Table, sites: Array, axes: Indices, extra: Mapping[str, Table]
) -> Iterator[Batch]:
    """A row for each site and each combination of `axes`, the indices along DESIGN_AXES.

    The columns are DESIGN_COLUMNS, then `added_columns(extra)`. `extra` gives the table that holds
    each further variable. A method that has no λ gets one row, whichever λ are asked for.
    """
    uses_lambda = design.read("uses_lambda").astype(bool)
    has_asked_lambda = len(axes["lam"]) > 0
    lambdas = axes["lam"] if has_asked_lambda else np.arange(len(design.read("lam")))
    # The one row of a method without λ takes its added columns from the λ nearest to 1.
    nearest_to_one = lambdas[np.argmin(np.abs(design.read("lam")[lambdas] - 1))]
    added = added_columns(extra)
    added_axes = {
        dim: np.arange(size)
        for name, table in extra.items()
        if name != GRADE
        for dim, size in zip(table.dims(name), table.arrays[name].shape, strict=True)
        if dim in added
    }
    # An added axis multiplies the rows, a scatter table's by over a thousand.
    times = math.prod(map(len, added_axes.values()))
    parts = (np.array_split(block, min(times, len(block))) for block in split_sites(sites))
    for block in chain.from_iterable(parts):
        indices = {"site": block, **axes, "lam": lambdas, **added_axes}
        has_lambda = _along(indices, "method", uses_lambda[indices["method"]])
        columns = {name: design.read_at(name, indices) for name in (*_SITE_AND_AXES, *_CREST)}
        columns["lam"] = np.where(has_lambda, columns["lam"], np.nan)
        columns["flags"] = _read_flags(design, "flags", indices)
        for name, table in added.items():
            if name == GRADE:
                columns[name] = _grades(columns["flags"])
            elif name in table.arrays:
                columns[name] = table.read_at(name, indices)
            elif name in added_axes:  # it has no labels, so its points are numbered
                columns[name] = _along(indices, name, indices[name])
            else:
                columns[name] = _read_flags(table, name, indices)
        is_the_one_row = _along(indices, "lam", lambdas == nearest_to_one)
        keep = np.where(has_lambda, has_asked_lambda, is_the_one_row)
        yield _flatten(run, indices, columns, keep)


def added_columns(extra: Mapping[str, Table]) -> dict[str, Table]:
    """The columns that the variables in `extra` bring, each with the table that holds it.

    A variable comes after any axis that it adds, such as `height_model`. Its own flags, such as
    `hmax_flags`, come last.
    """
    added: dict[str, Table] = {}
    for name, table in extra.items():
        dims = () if name == GRADE else table.dims(name)
        added |= {dim: table for dim in dims if dim not in ("site", *DESIGN_AXES)}
        added[name] = table
    for name, table in extra.items():
        flags = f"{name.partition('_')[0]}_flags"
        if mask_name(flags) in table.arrays:
            added[flags] = table
    return added


def breakdown_model(run: Run) -> dict[str, Any]:
    """The one method, crest model and λ of a run's crests by month and by sector.

    Only `eps` can share storms among months or sectors, and it does so for triangular storms.
    """
    return {"method": "eps", "crest_model": headline_of(run).crest_model, "lam": 1.0}


def breakdown_columns(by: str) -> tuple[str, ...]:
    """The columns of a query by "month" or by "sector"."""
    axes = ("method", "crest_model", "lam", by, "return_period")
    return ("study", "run", "site", "lat", "lon", *axes, *_CREST, "storms", "reason", "flags")


def breakdown_added(extra: Collection[str]) -> list[str]:
    """The columns that the variables in `extra` bring to such a query."""
    added = list(extra)
    if any(name.startswith("hmax") for name in extra):
        added.insert(0, "height_model")
    if any(name.startswith(("hs", "hmax")) for name in extra):
        added.append("hmax_flags")
    return added


def breakdown_batches(
    run: Run, table: Table, by: str, sites: Array, return_periods: Array, extra: Sequence[str]
) -> Iterator[Batch]:
    """A row for each site, month or sector, and return period, with its flags and `extra`."""
    model, reasons = breakdown_model(run), table.legend("reason", "flag_values")
    model["height_model"] = run.analysis["height_models"][0]
    added = breakdown_added(extra)
    every_label = np.arange(len(table.read(by)))
    for block in split_sites(sites):
        indices = {"site": block, by: every_label, "return_period": return_periods}
        columns = {
            name: np.array(model[name]) if name in model else table.read_at(name, indices)
            for name in (*breakdown_columns(by), *added)
            if name not in ("study", "run", "hmax_flags", GRADE)
        }
        if "hmax_flags" in added:
            columns["hmax_flags"] = _read_flags(table, "hmax_flags", indices)
        columns["reason"] = np.vectorize(reasons.get, [object])(columns["reason"])
        if "flag_mask" in table.arrays:
            columns["flags"] = _read_flags(table, "flags", indices)
        else:  # an earlier release stored only the site's flags
            columns["flags"] = _with_status(table, indices, _split_words(columns["flags"]))
        if GRADE in added:
            columns[GRADE] = _grades(columns["flags"])
        yield _flatten(run, indices, columns, keep=np.array(True))


def site_batches(run: Run, table: Table, extra: Mapping[str, Table]) -> Iterator[Batch]:
    """A row for each site: SITE_COLUMNS, then the variables in `extra`, then the study.

    `extra` gives the table that holds each. One of the design table is taken at the headline.
    """
    for block in split_sites(np.arange(run.sites)):
        indices = {"site": block}
        batch = {name: table.read_at(name, indices) for name in SITE_COLUMNS}
        batch["flags"] = _split_words(batch["flags"])
        for name, holder in extra.items():
            if name == GRADE:
                batch[name] = _grades(_with_status(table, indices, batch["flags"]))
            elif holder is table:
                batch[name] = table.read_at(name, indices)
            else:
                batch[name] = holder.read_at(name, indices | headline_indices(run, holder)).ravel()
        yield batch | {"study": np.full(len(block), run.study, dtype=object)}


def headline_indices(run: Run, design: Table) -> dict[str, Array]:
    """Where the headline lies along each axis of the design table, as arrays of one index."""
    return {
        axis: np.array([design.read(axis).tolist().index(label)])
        for axis, label in asdict(headline_of(run)).items()
    }


def mask_name(flags: str) -> str:
    """The variable that stores a column of flags: `hmax_flag_mask` for `hmax_flags`."""
    return f"{flags.removesuffix('flags')}flag_mask"


def _along(indices: Indices, dim: str, values: Array) -> Array:
    """Values along `dim`, shaped to broadcast with variables that are read at `indices`."""
    return values.reshape([-1 if name == dim else 1 for name in indices])


def _flatten(run: Run, indices: Indices, columns: Batch, keep: Array) -> Batch:
    """Broadcast the columns against each other, and make a row of each point that is kept."""
    shape = [len(taken) for taken in indices.values()]
    names = {"study": np.array(run.study, dtype=object), "run": np.array(run.run, dtype=object)}
    keep = np.broadcast_to(keep, shape)
    return {name: np.broadcast_to(each, shape)[keep] for name, each in (names | columns).items()}


def _grades(flags: Array) -> Array:
    """The gravest grade in each of an array's lists of flags."""
    return np.asarray(np.frompyfunc(grade_of, 1, 1)(flags))


def _split_words(texts: Array) -> Array:
    return np.asarray(np.frompyfunc(str.split, 1, 1)(texts.astype(object)))


def _read_flags(table: Table, column: str, indices: Indices) -> Array:
    """A column of flags, decoded from its bit mask into an array of lists of names."""
    legend = table.legend(mask_name(column))

    @cache  # millions of rows share a few masks
    def decode(mask: int) -> list[str]:
        return [name for bit, name in legend.items() if mask & bit]

    masks = table.read_at(mask_name(column), indices)
    return _with_status(table, indices, np.asarray(np.frompyfunc(decode, 1, 1)(masks)))


def _with_status(table: Table, indices: Indices, flags: Array) -> Array:
    """Lists of flags, led by the site's status where that is why there is no value."""

    def join(status: str, raised: list[str]) -> list[str]:
        return [*raised] if status == "ok" else [status, *raised]

    statuses = table.read_at("status", indices).astype(object)
    return np.asarray(np.frompyfunc(join, 2, 1)(statuses, flags))
