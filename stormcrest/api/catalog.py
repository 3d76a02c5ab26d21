"""`stormcrest.open_catalog`: the results of every run, as rows or as labelled arrays."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from stormcrest.catalog import storage
from stormcrest.catalog.layout import Root
from stormcrest.catalog.lookup import find_run, find_runs, open_root
from stormcrest.catalog.query import design_rows, run_rows, site_rows
from stormcrest.catalog.runs import Run
from stormcrest.catalog.selection import Selection
from stormcrest.catalog.table_reader import open_dataset, table_store
from stormcrest.core.errors import InputError
from stormcrest.outputs.grid import SiteGrid, grid_to_export, on_grid
from stormcrest.outputs.view import RunView

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


@dataclass(frozen=True)
class Catalog:
    """The runs in a catalog, to read. `open_catalog` gives one."""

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

        A study that lacks a setting that is asked for is named in a warning.

        Args:
            study: Only this study. By default, every study.
            run: A run's name, or the start of it. By default, the latest run of each study.
            site: Only the sites with these names.
            near: Only the site nearest to this (latitude, longitude), in degrees north and east.
            bbox: Only the sites in this (west, south, east, north), in degrees.
            return_period: Only these return periods, in years.
            lam: Only these shapes λ of the equivalent power storm; 1 is a triangle.
            crest_model: Only these crest models, such as "forristall-3d".
            method: Only these long-term methods, such as "eps".
            extra: Variables of the design or sites table to add as columns, such as "hmax".
                With `by`, those of that table.
            by: "month" or "sector", for the `eps` crest of each month or direction sector.

        Returns:
            Rows with the `crest` and its interval from `lower` to `upper`, in metres above the mean
            water level, and its `flags`. With `near`, `attrs["distance_km"]` says how near.
        """
        selection = _selection(site, near, bbox, method, crest_model, lam, return_period)
        runs = find_runs(self.root, study, run)
        answer = design_rows(self.root, runs, selection, _as_list(extra, str) or (), by)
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
        """Write what `query` gives to a file, with units, advice on each flag and provenance.

        Args:
            out: The .csv, .xlsx, .nc or .geojson file, as a path or an fsspec URL. One that exists
                is replaced, unless a study of the catalog has read it.
            study: Only this study. By default, every study.
            run: A run's name, or the start of it. By default, the latest run of each study.
            site: Only the sites with these names.
            near: Only the site nearest to this (latitude, longitude), in degrees north and east.
            bbox: Only the sites in this (west, south, east, north), in degrees.
            return_period: Only these return periods, in years.
            lam: Only these shapes λ of the equivalent power storm; 1 is a triangle.
            crest_model: Only these crest models, such as "forristall-3d".
            method: Only these long-term methods, such as "eps".
            extra: Variables of the design or sites table to add as columns, such as "hmax".
                With `by`, those of that table.
            by: "month" or "sector", for the `eps` crest of each month or direction sector.

        Returns:
            The names of the files written. A CSV file has a second one beside it.
        """
        from stormcrest.outputs.exports.registry import write_export

        selection = _selection(site, near, bbox, method, crest_model, lam, return_period)
        runs, names = find_runs(self.root, study, run), _as_list(extra, str) or ()
        export, files = write_export(os.fspath(out), self.root, runs, selection, names, by)
        _warn(export.omissions)
        return files

    def sites(
        self, *, study: str | None = None, run: str | None = None, extra: str | Sequence[str] = ()
    ) -> "pd.DataFrame":
        """A row for each site, with its record, its fit and its status.

        Args:
            study: Only this study. By default, every study.
            run: A run's name, or the start of it. By default, the latest run of each study.
            extra: Variables of the sites table to add as columns, such as "trend".

        Returns:
            Rows with positions in degrees, depth and Hs in metres, and bases in hours.
        """
        runs = find_runs(self.root, study, run)
        return site_rows(self.root, runs, _as_list(extra, str) or ()).to_frame()

    def runs(self, *, study: str | None = None) -> "pd.DataFrame":
        """A row for each completed run, each study's oldest first.

        Args:
            study: Only this study. By default, every study.

        Returns:
            Rows with the `study`, the `run`, when it was `created` (UTC) and its count of `sites`.
        """
        return run_rows(self.root, study).to_frame()

    def manifest(self, *, study: str | None = None, run: str | None = None) -> Run:
        """One run's provenance.

        Args:
            study: The study's name. It may be left out if the catalog has only one study.
            run: A run's name, or the start of it. By default, the study's latest run.

        Returns:
            The manifest: the run's inputs and their hashes, its settings, and the versions.
        """
        return find_run(self.root, study, run)

    def table(
        self,
        name: str,
        *,
        study: str | None = None,
        run: str | None = None,
        source: int | None = None,
        keep_dims: bool = False,
    ) -> "xr.Dataset":
        """One of a run's tables, as labelled arrays.

        Args:
            name: "design", "curves", "sites", "storms", "fit", "months" or "sectors". A study with
                `design_basis` also has "scatter" and "contours".
            study: The study's name. It may be left out if the catalog has only one study.
            run: A run's name, or the start of it. By default, the study's latest run.
            source: Only the sites of this one of the study's `[[sources]]`, counted from 0.
            keep_dims: Put the sites back on their grid, with `lat` and `lon` in place of `site`.

        Returns:
            A Dataset over `site`, with each variable's `units`. Values load when they are used.
            With `keep_dims` they are Dask arrays, and land is NaN with the status "no_data".

        Raises:
            InputError: With `keep_dims`, if any of the sites is not a cell of one regular grid.
        """
        view = open_view(self, study, run)
        table = open_dataset(table_store(self.root, view.run, name), with_dask=keep_dims)
        sites = _sites_of_source(view, source)
        table = table.isel(site=sites)
        if not keep_dims:
            return table
        if grid := _whole_grid(view, sites):
            return _gridded(table, grid)
        raise InputError(_why_no_grid(view, source))

    def series(
        self, site: str, *, study: str | None = None, run: str | None = None
    ) -> "xr.Dataset":
        """The sea states of a site, as they stand in the archive that the run read.

        Args:
            site: The site's name. A published climate has no series, and is refused.
            study: The study's name. It may be left out if the catalog has only one study.
            run: A run's name, or the start of it. By default, the study's latest run.

        Returns:
            A Dataset with `hs` (m) at each `time` (UTC), before any calibration, and with any
            periods (s) and directions (degrees) that the source has.
        """
        return open_view(self, study, run).site(str(site)).archived_series()


CatalogLike = Catalog | str | os.PathLike[str]


def open_catalog(url: str | os.PathLike[str], storage_options: storage.Options = None) -> Catalog:
    """Open a catalog to read its results.

    Args:
        url: The catalog's folder or fsspec URL, or its `catalog.yaml`.
        storage_options: Options for the URL's filesystem, such as an endpoint or credentials.

    Returns:
        The catalog, with the methods `query`, `export`, `sites`, `table` and others.
    """
    return Catalog(open_root(url, storage_options))


def open_view(catalog: CatalogLike, study: str | None, run: str | None) -> RunView:
    """The view of the one run that `study` and `run` mean."""
    root = (catalog if isinstance(catalog, Catalog) else open_catalog(catalog)).root
    return RunView(root, find_run(root, study, run))


def _sites_of_source(view: RunView, source: int | None) -> slice:
    """The positions of a source's sites in the tables. With None, those of all."""
    if source is None:
        return slice(None)
    if isinstance(source, bool) or source not in range(len(view.sources)):
        raise InputError(
            f"source is {source!r}. Give the place of a source in the study file, from 0 to "
            f"{len(view.sources) - 1}."
        )
    sites = view.sources[int(source)].sites
    return slice(sites.start, sites.stop)


def _whole_grid(view: RunView, sites: slice) -> SiteGrid | None:
    """The grid of these sites, if every one of them is a cell of it."""
    names, lat, lon = (view.table("design").read(name)[sites] for name in ("site", "lat", "lon"))
    grid = grid_to_export(names.tolist(), lat, lon)
    return grid if grid and grid.sites.size == names.size else None


def _gridded(table: "xr.Dataset", grid: SiteGrid) -> "xr.Dataset":
    """A table on its grid, with the same coordinates and attributes."""
    from stormcrest.catalog.tables import as_text

    found = on_grid(table, grid, land_status="no_data").rename_vars(cell_name="site")
    found = found.set_coords(list(table.coords)).assign_attrs(table.attrs)
    on_cells = {name: each for name, each in found.variables.items() if each.ndim > 1}
    return found.assign({name: as_text(each) for name, each in on_cells.items()})


def _why_no_grid(view: RunView, source: int | None) -> str:
    sites = f"run {view.run.run}" if source is None else f"source {source}"
    choices = [
        f"source={number}"
        for number in range(len(view.sources))
        if _whole_grid(view, _sites_of_source(view, number))
    ]
    remedy = f"Give {' or '.join(choices)} for sites that are, or leave" if choices else "Leave"
    return (
        f"The sites of {sites} are not the cells of one latitude × longitude grid. {remedy} out "
        "keep_dims for a table over site, with each one's lat and lon."
    )


def _warn(omissions: Sequence[str]) -> None:
    for omission in omissions:
        warnings.warn(omission, stacklevel=3)


def _selection(
    site: Any, near: Any, bbox: Any, method: Any, crest_model: Any, lam: Any, return_period: Any
) -> Selection:
    return Selection(
        site=_as_list(site, str),
        near=_as_list(near, float),
        bbox=_as_list(bbox, float),
        method=_as_list(method, str),
        crest_model=_as_list(crest_model, str),
        lam=_as_list(lam, float),
        return_period=_as_list(return_period, float),
    )


def _as_list(value: Any, kind: type) -> list[Any] | None:
    """One value or several as a list of `kind`. None stays None."""
    if value is None:
        return None
    try:
        return [kind(each) for each in np.atleast_1d(value).tolist()]
    except TypeError, ValueError:
        raise InputError(f"{value!r} is not a number. Give a number, or a list of them.") from None
