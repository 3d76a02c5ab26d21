"""Answer a query on some runs with rows."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from stormcrest.catalog import rows
from stormcrest.catalog.layout import Root
from stormcrest.catalog.lookup import chosen_folders
from stormcrest.catalog.prefixed_table import CURVES, prefixed_tables
from stormcrest.catalog.rows import Batch
from stormcrest.catalog.runs import Run, study_runs
from stormcrest.catalog.selection import Selection, axis_indices, match_studies
from stormcrest.catalog.table_reader import Table
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

RUN_COLUMNS = ("study", "run", "created", "sites")
_WHY_NO_DATA = {
    "month": "That needs a site with a result and a record.",
    "sector": "That needs a site with a result, and about three years of wave directions.",
}


@dataclass(frozen=True)
class Rows:
    """A query's answer. It is read as it is consumed, so a whole sea fits in little memory."""

    columns: tuple[str, ...]
    batches: Iterable[Batch]
    distance_km: float = math.nan  # to the nearest site, if the query has `near`
    omissions: Sequence[str] = ()  # a sentence for each study that lacks some rows asked for

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        frames = [pd.DataFrame(batch) for batch in self.batches]
        frame = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()
        frame = frame.reindex(columns=self.columns)
        if not math.isnan(self.distance_km):
            frame.attrs["distance_km"] = self.distance_km
        return frame


def design_rows(
    root: Root,
    runs: Sequence[Run],
    selection: Selection,
    extra: Sequence[str] = (),
    by: str | None = None,
) -> Rows:
    """The selected design crests, or those `by` month or sector, with the variables in `extra`."""
    if by is not None:
        _check_breakdown(selection, by)
        return _breakdown_rows(root, runs, selection, extra, by)
    if not runs:
        return Rows(rows.DESIGN_COLUMNS, [])
    designs = {run.study: Table(root, run, "design") for run in runs}
    match = match_studies(designs, selection)
    extra = [each for name in extra for each in (*CURVES.get(name, ()), name)]
    extra = [name for name in dict.fromkeys(extra) if name not in rows.DESIGN_COLUMNS]
    extra_of_runs: list[dict[str, Table]] = [{} for _ in runs]
    if extra:
        on_offer = [
            _variables(*prefixed_tables(root, run), Table(root, run, "sites"), designs[run.study])
            for run in runs
        ]
        of_basis = any(name.startswith(("scatter", "contour")) for name in extra)
        remedy = " Scatter tables and contours need design_basis = true in [analysis]."
        extra_of_runs = _choose_variables(
            on_offer, extra, rows.DESIGN_COLUMNS, remedy if of_basis else ""
        )

    def batches() -> Iterator[Batch]:
        for run, sites, variables in zip(runs, match.sites, extra_of_runs, strict=True):
            design = designs[run.study]
            axes = axis_indices(design, selection)
            yield from rows.design_batches(run, design, sites, axes, variables)

    added = dict.fromkeys(name for each in extra_of_runs for name in rows.added_columns(each))
    return Rows((*rows.DESIGN_COLUMNS, *added), batches(), match.distance_km, match.omissions)


def _check_breakdown(selection: Selection, by: str) -> None:
    if by not in ("month", "sector"):
        raise InputError(f"by is {by!r}. Give month or sector.")
    if selection.method or selection.crest_model or selection.lam:
        raise InputError(
            f"Crests by {by} are stored only by `eps` at λ = 1, whichever methods the study "
            "lists, and for one crest model, which the rows name. Choose only sites and return "
            "periods."
        )


def _breakdown_rows(
    root: Root, runs: Sequence[Run], selection: Selection, extra: Sequence[str], by: str
) -> Rows:
    designs = {run.study: Table(root, run, "design") for run in runs}
    match = match_studies(designs, selection)
    tables = [Table(root, run, f"{by}s") for run in runs]
    columns = rows.breakdown_columns(by)
    extra = [name for name in dict.fromkeys(extra) if name not in columns]
    remedy = f" By {by}, hs and hmax are stored only with design_basis = true in [analysis]."
    on_offer = [_variables(table) for table in tables]
    extra_of_runs = _choose_variables(on_offer, extra, columns, remedy) if runs else []

    def batches() -> Iterator[Batch]:
        for run, table, sites, added in zip(runs, tables, match.sites, extra_of_runs, strict=True):
            periods = axis_indices(designs[run.study], selection)["return_period"]
            yield from rows.breakdown_batches(run, table, by, sites, periods, list(added))

    added = dict.fromkeys(name for each in extra_of_runs for name in rows.breakdown_added(each))
    omissions = match.omissions + [
        f"No {by} has a crest in what was asked of {run.study}. {_WHY_NO_DATA[by]}"
        for run, table, sites in zip(runs, tables, match.sites, strict=True)
        if len(sites) and _has_no_data(table, sites)
    ]
    return Rows((*columns, *added), batches(), match.distance_km, omissions)


def _has_no_data(table: Table, sites: Array) -> bool:
    """Whether every month or sector of these sites has the reason no_data."""
    legend = table.legend("reason", "flag_values")
    return all(legend[code] == "no_data" for code in np.unique(table.read("reason")[sites]))


def site_rows(root: Root, runs: Sequence[Run], extra: Sequence[str] = ()) -> Rows:
    """A row for each site, with the variables in `extra` that have one value to a site.

    A crest of the design table, such as `predictive_crest`, is given at the headline.
    """
    if not runs:
        return Rows((*rows.SITE_COLUMNS, "study"), [])
    tables = [Table(root, run, "sites") for run in runs]
    extra = [name for name in dict.fromkeys(extra) if name not in rows.SITE_COLUMNS]
    on_offer = [
        _site_variables(table, Table(root, run, "design")) if extra else {}
        for run, table in zip(runs, tables, strict=True)
    ]
    extra_of_runs = _choose_variables(on_offer, extra, rows.SITE_COLUMNS)
    batches = (
        batch
        for run, table, variables in zip(runs, tables, extra_of_runs, strict=True)
        for batch in rows.site_batches(run, table, variables)
    )
    return Rows((*rows.SITE_COLUMNS, *extra, "study"), batches)


def run_rows(root: Root, study: str | None) -> Rows:
    """A row for each run of a study, or of every study, oldest first."""
    runs = [run for folder in chosen_folders(root, study) for run in study_runs(root, folder)]
    batch = {name: np.array([getattr(run, name) for run in runs]) for name in RUN_COLUMNS}
    return Rows(RUN_COLUMNS, [batch] if runs else [])


def _variables(*tables: Table) -> dict[str, Table]:
    """The variables of these tables that can be a column, each with the last table that has it."""
    stored = {
        name: table
        for table in tables
        for name in table.arrays
        if "site" in table.dims(name) and not name.endswith("flag_mask")
    }
    return stored | {rows.GRADE: tables[-1]}


def _site_variables(sites: Table, design: Table) -> dict[str, Table]:
    """The variables that have one value to a site, or one at its headline."""
    shapes = ("site",), ("site", *rows.DESIGN_AXES)
    return {
        name: table
        for name, table in _variables(design, sites).items()
        if name == rows.GRADE or table.dims(name) in shapes
    }


def _choose_variables(
    on_offer: Sequence[dict[str, Table]],
    names: Sequence[str],
    already_shown: Sequence[str],
    remedy: str = "",
) -> list[dict[str, Table]]:
    """Those of `names` that each run offers. A name is refused only if no run has it."""
    known = {name for of_run in on_offer for name in of_run}
    for name in reversed(names):  # a curve stands after the columns that it brought
        if name not in known:
            choices = ", ".join(sorted(known - {*already_shown}))
            raise InputError(f"There is no column {name!r} to add. Choose from {choices}.{remedy}")
    return [{name: of_run[name] for name in names if name in of_run} for of_run in on_offer]
