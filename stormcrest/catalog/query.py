"""Answer a query on some runs with rows."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from stormcrest.catalog import rows
from stormcrest.catalog.layout import Root
from stormcrest.catalog.lookup import chosen_folders
from stormcrest.catalog.rows import Batch, Table
from stormcrest.catalog.runs import Run, study_runs
from stormcrest.catalog.selection import Selection, choose
from stormcrest.core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

RUN_COLUMNS = ("study", "run", "created", "sites")


@dataclass(frozen=True)
class Rows:
    """An answer that is read as it is consumed, so that a whole sea fits in little memory."""

    columns: tuple[str, ...]
    batches: Iterable[Batch]
    distance_km: float = math.nan
    omissions: Sequence[str] = ()

    def to_frame(self) -> "pd.DataFrame":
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
    if by is not None:
        return _part_rows(root, runs, selection, extra, by)
    if not runs:
        return Rows(rows.DESIGN_COLUMNS, [])
    designs = [Table(root, run, "design") for run in runs]
    choice = choose({run.study: d for run, d in zip(runs, designs, strict=True)}, selection)
    extra = [name for name in dict.fromkeys(extra) if name not in rows.DESIGN_COLUMNS]
    homes: list[dict[str, Table]] = [{} for _ in runs]
    if extra:
        tables = [[Table(root, run, "sites"), d] for run, d in zip(runs, designs, strict=True)]
        homes = _homes(tables, extra, rows.DESIGN_COLUMNS, per_site_only=False)

    def batches() -> Iterator[Batch]:
        for run, design, sites, home in zip(runs, designs, choice.sites, homes, strict=True):
            axes = rows.axis_picks(design, selection.axes)
            yield from rows.design_batches(run, design, sites, axes, home)

    added = dict.fromkeys(name for home in homes for name in rows.added_columns(home))
    return Rows((*rows.DESIGN_COLUMNS, *added), batches(), choice.distance_km, choice.omissions)


def _part_rows(
    root: Root, runs: Sequence[Run], selection: Selection, extra: Sequence[str], part: str
) -> Rows:
    if part not in ("month", "sector"):
        raise InputError(f"by is {part!r}. Give month or sector.")
    if extra or selection.method or selection.crest_model or selection.lam:
        raise InputError(
            f"Crests by {part} are stored only by `eps` at λ = 1, whichever methods the study "
            "lists, and for one crest model, which the rows name. They have no other variables. "
            "Choose only sites and return periods."
        )
    designs = [Table(root, run, "design") for run in runs]
    choice = choose({run.study: d for run, d in zip(runs, designs, strict=True)}, selection)
    tables = [Table(root, run, f"{part}s") for run in runs]

    def batches() -> Iterator[Batch]:
        for run, design, table, sites in zip(runs, designs, tables, choice.sites, strict=True):
            periods = rows.axis_picks(design, selection.axes)["return_period"]
            yield from rows.part_batches(run, table, part, sites, periods)

    return Rows(rows.breakdown_columns(part), batches(), choice.distance_km, choice.omissions)


def site_rows(root: Root, runs: Sequence[Run], extra: Sequence[str] = ()) -> Rows:
    tables = [Table(root, run, "sites") for run in runs]
    extra = [name for name in dict.fromkeys(extra) if name not in rows.SITE_COLUMNS]
    homes = _homes([[table] for table in tables], extra, rows.SITE_COLUMNS, per_site_only=True)
    batches = (
        batch
        for run, table, home in zip(runs, tables, homes, strict=True)
        for batch in rows.site_batches(run, table, list(home))
    )
    return Rows((*rows.SITE_COLUMNS, *extra, "study"), batches)


def run_rows(root: Root, study: str | None) -> Rows:
    runs = [run for folder in chosen_folders(root, study) for run in study_runs(root, folder)]
    batch = {name: np.array([getattr(run, name) for run in runs]) for name in RUN_COLUMNS}
    return Rows(RUN_COLUMNS, [batch] if runs else [])


def _homes(
    tables: Sequence[Sequence[Table]],
    names: Sequence[str],
    shown: Sequence[str],
    per_site_only: bool,
) -> list[dict[str, Table]]:
    """For each run, the table that holds each of `names`. A run may lack some that others have."""
    offered = [
        {
            name: table
            for table in each
            for name in table.arrays
            if "site" in table.dims(name) and not name.endswith("flag_mask")
            if len(table.dims(name)) == 1 or not per_site_only
        }
        for each in tables
    ]
    known = {name for each in offered for name in each}
    for name in names:
        if name not in known:
            choices = ", ".join(sorted(known - {*shown}))
            raise InputError(f"There is no column {name!r} to add. Choose from {choices}.")
    return [{name: each[name] for name in names if name in each} for each in offered]


def open_dataset(store: Any) -> "xr.Dataset":
    import xarray as xr

    return xr.open_zarr(store, chunks=None, zarr_format=3, decode_timedelta=False)
