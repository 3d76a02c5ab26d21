"""`stormcrest.open_catalog`: the results of every run, as rows or as labelled arrays."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from stormcrest.catalog import rows, storage
from stormcrest.catalog.layout import Root
from stormcrest.catalog.lookup import find_run, find_runs, open_root
from stormcrest.catalog.query import design_rows, open_dataset, run_rows, site_rows
from stormcrest.catalog.rows import Table
from stormcrest.catalog.runs import Run
from stormcrest.catalog.selection import Selection, choose_sites
from stormcrest.core.errors import InputError
from stormcrest.outputs.view import RunView

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


@dataclass(frozen=True)
class Catalog:
    """A catalog to read. `study` and `run` default to the latest run of every study."""

    root: Root

    def query(
        self,
        *,
        study: str | None = None,
        run: str | None = None,
        site: str | Sequence[str] | None = None,
        near: Sequence[float] | None = None,
        bbox: Sequence[float] | None = None,
        return_period: float | Sequence[float] | None = None,
        lam: float | Sequence[float] | None = None,
        crest_model: str | Sequence[str] | None = None,
        method: str | Sequence[str] | None = None,
        extra: str | Sequence[str] = (),
        by: str | None = None,
    ) -> "pd.DataFrame":
        """Design crests, a row for each site, method, crest model, λ and return period.

        `near` is (lat, lon) and picks the nearest site; `attrs["distance_km"]` says how near it is.
        `bbox` is (west, south, east, north). `extra` names more variables of the design table or
        the sites table to add as columns. `by` is "month" or "sector": the `eps` crest of each.
        A study that lacks a setting that is asked for is named in a warning.
        """
        selection = _selection(site, near, bbox, method, crest_model, lam, return_period)
        runs = find_runs(self.root, study, run)
        answer = design_rows(self.root, runs, selection, _several(extra, str) or (), by)
        _warn(answer.omissions)
        return answer.to_frame()

    def export(
        self,
        out: str | os.PathLike[str],
        *,
        study: str | None = None,
        run: str | None = None,
        site: str | Sequence[str] | None = None,
        near: Sequence[float] | None = None,
        bbox: Sequence[float] | None = None,
        return_period: float | Sequence[float] | None = None,
        lam: float | Sequence[float] | None = None,
        crest_model: str | Sequence[str] | None = None,
        method: str | Sequence[str] | None = None,
        extra: str | Sequence[str] = (),
        by: str | None = None,
    ) -> list[str]:
        """Write what `query` gives to a .csv, .xlsx, .nc or .geojson file, or replace that file.

        Units, intervals, advice on each flag and provenance go with the numbers. Returns the names
        of the files, as a CSV file has a second one beside it.
        """
        from stormcrest.outputs.exports.registry import write_export

        selection = _selection(site, near, bbox, method, crest_model, lam, return_period)
        runs, names = find_runs(self.root, study, run), _several(extra, str) or ()
        export, files = write_export(os.fspath(out), self.root, runs, selection, names, by)
        _warn(export.omissions)
        return files

    def sites(
        self, *, study: str | None = None, run: str | None = None, extra: str | Sequence[str] = ()
    ) -> "pd.DataFrame":
        """A row per site, with its record, its fit and its status."""
        runs = find_runs(self.root, study, run)
        return site_rows(self.root, runs, _several(extra, str) or ()).to_frame()

    def runs(self, *, study: str | None = None) -> "pd.DataFrame":
        """A row per committed run, each study's oldest first."""
        return run_rows(self.root, study).to_frame()

    def manifest(self, *, study: str | None = None, run: str | None = None) -> Run:
        """One run's provenance: its inputs and their hashes, its settings, and the versions."""
        return find_run(self.root, study, run)

    def table(self, name: str, *, study: str | None = None, run: str | None = None) -> "xr.Dataset":
        """One run's "design", "curves", "sites", "storms" or other table. Values load when used."""
        store = rows.table_store(self.root, find_run(self.root, study, run), name)
        return open_dataset(store)

    def series(
        self, site: str, *, study: str | None = None, run: str | None = None
    ) -> "xr.Dataset":
        """The sea states of a site, as they stand in the archive that the run read."""
        found = find_run(self.root, study, run)
        chosen, _ = choose_sites([Table(self.root, found, "design")], Selection(site=[str(site)]))
        position = int(chosen[0][0])
        for source in found.sources:
            if position < source["sites"]:
                break
            position -= source["sites"]
        if not source["archive"]:
            raise InputError(f"Site {site!r} is a published climate, and has no series.")
        url = self.root.at(source["archive"]["path"])
        archive = open_dataset(storage.zarr_store(url, self.root.storage_options))
        return archive.isel(site=position)


CatalogLike = Catalog | str | os.PathLike[str]


def open_catalog(url: str | os.PathLike[str], storage_options: storage.Options = None) -> Catalog:
    """Open the catalog in a folder, or at an fsspec URL with that filesystem's options."""
    return Catalog(open_root(url, storage_options))


def open_view(catalog: CatalogLike, study: str | None, run: str | None) -> RunView:
    root = (catalog if isinstance(catalog, Catalog) else open_catalog(catalog)).root
    return RunView(root, find_run(root, study, run))


def _warn(omissions: Sequence[str]) -> None:
    for omission in omissions:
        warnings.warn(omission, stacklevel=3)


def _selection(
    site: Any, near: Any, bbox: Any, method: Any, crest_model: Any, lam: Any, return_period: Any
) -> Selection:
    return Selection(
        site=_several(site, str),
        near=_several(near, float),
        bbox=_several(bbox, float),
        method=_several(method, str),
        crest_model=_several(crest_model, str),
        lam=_several(lam, float),
        return_period=_several(return_period, float),
    )


def _several(value: Any, kind: type) -> list[Any] | None:
    if value is None:
        return None
    try:
        return [kind(each) for each in np.atleast_1d(value).tolist()]
    except (TypeError, ValueError):
        raise InputError(f"{value!r} is not a number. Give a number, or a list of them.") from None
