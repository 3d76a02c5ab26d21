"""One run's results as plain arrays, for drawing: of all sites, and of one site."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from stormcrest.catalog.archive import read_records
from stormcrest.catalog.layout import Root
from stormcrest.catalog.rows import Table, design_batches, headline_picks, split_sites
from stormcrest.catalog.runs import Run
from stormcrest.catalog.selection import Selection, choose_sites
from stormcrest.core.calibration import Correction
from stormcrest.core.constants import Array
from stormcrest.core.site import Record


@dataclass(frozen=True)
class RunView:
    """An axis that a call does not ask for whole is taken at the headline's value."""

    root: Root
    run: Run
    _tables: dict[str, Table] = field(default_factory=dict, repr=False, compare=False)

    def table(self, name: str) -> Table:
        if name not in self._tables:
            self._tables[name] = Table(self.root, self.run, name)
        return self._tables[name]

    def axis(self, name: str) -> list[Any]:
        return self.table("design").whole(name).tolist()

    @cached_property
    def picks(self) -> dict[str, Array]:
        return headline_picks(self.table("design"))

    @cached_property
    def headline(self) -> dict[str, Any]:
        """The method, crest model, λ and return period of the answer."""
        return {axis: self.axis(axis)[pick[0]] for axis, pick in self.picks.items()}

    @property
    def uses_lambda(self) -> bool:
        return bool(self.axis("uses_lambda")[self.picks["method"][0]])

    @property
    def synthetic(self) -> str | None:
        """Whether "all" or "some" of the sources are made up."""
        marks = [source["options"].get("synthetic") for source in self.run.sources]
        return "all" if all(marks) else "some" if any(marks) else None

    @cached_property
    def source_numbers(self) -> Array:
        """The source of each site."""
        counts = [source["sites"] for source in self.run.sources]
        return np.repeat(np.arange(len(counts)), counts)

    def values(self, table: str, name: str, *whole: str, sites: Array | None = None) -> Array:
        """Site × the axes in `whole` × any that the headline does not settle."""
        home = self.table(table)
        sizes = dict(zip(home.dims(name), home.arrays[name].shape, strict=True))
        kept = [*whole, *(d for d in sizes if d not in ("site", *whole, *self.picks))]
        picks = {dim: np.arange(sizes[dim]) for dim in kept}
        picks |= {dim: pick for dim, pick in self.picks.items() if dim not in kept}
        parts = split_sites(np.arange(self.run.sites) if sites is None else sites)
        found = np.concatenate([home.take(name, {"site": part, **picks}) for part in parts])
        return found.reshape(found.shape[: 1 + len(kept)])

    def flags(self, sites: Array, **picks: Array) -> list[list[str]]:
        """The flags of the headline crest, led by the status of a site with no result."""
        batches = design_batches(self.run, self.table("design"), sites, self.picks | picks, {})
        return [flags for batch in batches for flags in batch["flags"]]

    def positions(self, names: list[str]) -> list[int]:
        """Where the named sites stand in the tables. An unknown name is refused."""
        (chosen,), _ = choose_sites([self.table("design")], Selection(site=names))
        return chosen.tolist()


@dataclass(frozen=True)
class SiteView:
    results: RunView
    position: int
    _read: dict[tuple[str, ...], Any] = field(default_factory=dict, repr=False, compare=False)

    def get(self, table: str, name: str, *whole: str) -> Any:
        if (key := (table, name, *whole)) not in self._read:
            self._read[key] = self.results.values(*key, sites=np.array([self.position]))[0]
        return self._read[key]

    def interval(self, table: str, *whole: str) -> tuple[Array, Array, Array]:
        crest, lower, upper = (self.get(table, end, *whole) for end in ("crest", "lower", "upper"))
        return crest, lower, upper

    @property
    def name(self) -> str:
        return str(self.get("design", "site"))

    @property
    def source_number(self) -> int:
        return int(self.results.source_numbers[self.position])

    @property
    def source(self) -> dict[str, Any]:
        return self.results.run.sources[self.source_number]

    @cached_property
    def largest_storms(self) -> Array:
        """Places in the storms table, by falling peak."""
        peaks = self.get("storms", "peak")
        return np.argsort(-peaks, kind="stable")[: np.isfinite(peaks).sum()]

    @cached_property
    def record(self) -> Record | None:
        """The samples that were analysed, so after any calibration. None if there are none."""
        if not (archive := self.source["archive"]):
            return None
        root = self.results.root
        row = self.position - int(np.searchsorted(self.results.source_numbers, self.source_number))
        (record,) = read_records(
            root.at(archive["path"]),
            row,
            row + 1,
            periods=False,
            directions=False,
            storage_options=root.storage_options,
        )
        if line := self.source["calibration"]:
            record = Correction(line["slope"], line["offset"]).apply(record)
        valid = record.hs > 0
        if not valid.any():
            return None
        return Record(record.time[valid], record.hs[valid], passes=record.passes)
