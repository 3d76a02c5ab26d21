"""The view of a run that every output reads: the summary, figures, report, exports and wave.

It knows where the run's numbers are stored, which source each site came from, and which crest is
the headline, so that no output has to.
"""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from stormcrest.catalog.archive import read_records, site_series
from stormcrest.catalog.layout import Root
from stormcrest.catalog.rows import Batch, design_batches
from stormcrest.catalog.runs import Run, headline_of
from stormcrest.catalog.selection import Selection, axis_indices, choose_sites
from stormcrest.catalog.table_reader import Indices, Table, open_dataset, split_sites, table_store
from stormcrest.core.calibration import Correction
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.headline import Headline
from stormcrest.core.site import Record
from stormcrest.outputs.formatting import counted
from stormcrest.outputs.provenance import of_one_site, without_folders

if TYPE_CHECKING:
    import xarray as xr

# A smaller share of the crests that pass the design level moves that level by under about 1%.
_CYCLONES_MATTER = 0.1


@dataclass(frozen=True)
class SourceView:
    """What a run's manifest says of one of the study's [[sources]], without local folders."""

    number: int  # its place in the study file, from 0
    sites: range  # the positions of its sites in the run's tables
    record: dict[str, Any]  # all of it, as an export's provenance gives it

    @property
    def settings(self) -> dict[str, Any]:
        """Its keys for reading files."""
        return self.record["settings"] or {}

    @property
    def options(self) -> dict[str, Any]:
        """Its keys for the analysis."""
        return self.record["options"]

    @property
    def archive(self) -> dict[str, Any] | None:
        """What was read. None for a published climate, which has no record."""
        return self.record["archive"]

    @property
    def calibration(self) -> dict[str, Any] | None:
        """The slope and offset that were applied to Hs."""
        return self.record["calibration"]

    @property
    def synthetic(self) -> bool:
        return bool(self.options.get("synthetic"))

    @property
    def credit(self) -> str | None:
        """Whose data it is, in the study's own words."""
        return self.options.get("credit")

    @property
    def deck(self) -> dict[str, Any] | None:
        """What the study gives for a deck."""
        return self.options.get("deck")


@dataclass(frozen=True)
class RunView:
    """One run's results, for all of its sites. A site is known by its position in the tables."""

    root: Root
    run: Run
    chosen_headline: Headline | None = None  # to show in place of the run's own
    _tables: dict[str, Table] = field(default_factory=dict, repr=False, compare=False)

    def __reduce__(self) -> tuple[Any, ...]:
        """A view goes to a worker without what it has read."""
        return RunView, (self.root, self.run, self.chosen_headline)

    def table(self, name: str) -> Table:
        if name not in self._tables:
            self._tables[name] = Table(self.root, self.run, name)
        return self._tables[name]

    def dataset(self, table: str) -> xr.Dataset:
        """A table as labelled arrays, whose values load when they are used."""
        return open_dataset(table_store(self.root, self.run, table))

    def stores(self, table: str, name: str) -> bool:
        """Whether the run has this variable. One of an earlier release lacks the newer ones."""
        return table in self.run.tables and name in self.table(table).arrays

    def has_values(self, table: str, name: str, sites: Array | None = None) -> bool:
        """Whether the run stores this variable, and any site has a number in it at the headline."""
        stored = self.stores(table, name)
        return stored and bool(np.isfinite(self.values(table, name, sites=sites)).any())

    def axis(self, name: str) -> list[Any]:
        """The labels along an axis of the design table, in the study's order."""
        return self.table("design").read(name).tolist()

    @cached_property
    def headline(self) -> Headline:
        return self.chosen_headline or headline_of(self.run)

    @cached_property
    def headline_indices(self) -> dict[str, Array]:
        """Where the headline lies along each axis of the design table, as arrays of one index."""
        labels = asdict(self.headline).items()
        return {axis: np.array([self.axis(axis).index(label)]) for axis, label in labels}

    def within(self, selection: Selection) -> RunView:
        """This view, with a headline that a query's rows hold: its own, or else their first."""
        labels = asdict(self.headline)
        for axis, indices in axis_indices(self.table("design"), selection).items():
            if indices.size and self.headline_indices[axis][0] not in indices:
                labels[axis] = self.axis(axis)[indices[0]]
        return RunView(self.root, self.run, Headline(**labels), self._tables)

    @property
    def uses_lambda(self) -> bool:
        """Whether the headline's method depends on the storm shape λ."""
        return bool(self.axis("uses_lambda")[self.headline_indices["method"][0]])

    @property
    def confidence(self) -> float:
        """The probability that the intervals cover, such as 0.9."""
        return self.run.analysis["confidence"]

    @property
    def confidence_label(self) -> str:
        return f"{100 * self.confidence:g}%"

    @cached_property
    def sources(self) -> list[SourceView]:
        """The study's sources. The tables hold their sites one source after another."""
        sources, start = [], 0
        for number, stored in enumerate(self.run.sources):
            sites = range(start, start + stored["sites"])
            sources.append(SourceView(number, sites, without_folders(stored)))
            start = sites.stop
        return sources

    @cached_property
    def source_numbers(self) -> Array:
        """The number of each site's source, shaped (site,)."""
        counts = [len(source.sites) for source in self.sources]
        return np.repeat(np.arange(len(counts)), counts)

    @property
    def synthetic(self) -> str | None:
        return synthetic_share(self.sources)

    @cached_property
    def has_cyclones(self) -> Array:
        """Whether tropical cyclones are fitted as a population of their own, shaped (site,)."""
        if not self.stores("sites", "cyclone_weight"):
            return np.zeros(self.run.sites, bool)
        return self.values("sites", "cyclone_weight") > 0

    @property
    def cyclone_note(self) -> str:
        """A sentence on how many sites have cyclones that matter. Empty if none has."""
        if not self.has_cyclones.any():
            return ""
        sites = int(np.sum(self.values("sites", "cyclone_share") >= _CYCLONES_MATTER))
        share = f"{_CYCLONES_MATTER:.0%} or more of the 10,000-year crests"
        return f"Tropical cyclones bring {share} at {counted(sites, 'site')}." if sites else ""

    def uses_auto_tail(self, sources: Sequence[SourceView]) -> bool:
        """Whether any record of these sources is fitted with `tail = "auto"`."""
        records = [source for source in sources if source.archive]
        return any(
            (each.options.get("tail") or self.run.analysis["tail"]) == "auto" for each in records
        )

    def provenance(self, sources: Sequence[SourceView]) -> dict[str, Any]:
        """What the run was made from, as far as these of its sources go."""
        run = self.run
        kept = {name: getattr(run, name) for name in ("study", "run", "created", "key", "analysis")}
        return kept | {"sources": [each.record for each in sources], "versions": run.versions}

    def values(self, table: str, name: str, *along: str, sites: Array | None = None) -> Array:
        """A variable at the headline, for all sites or for those at the rising positions `sites`.

        The axes named in `along` are kept whole, as are those that the headline does not settle.
        The shape is (site, *along, *unsettled axes). So `values("design", "crest")` is (site,),
        and `values("design", "crest", "lam")` is (site, λ).
        """
        stored = self.table(table)
        sizes = dict(zip(stored.dims(name), stored.arrays[name].shape, strict=True))
        unsettled = [dim for dim in sizes if dim not in ("site", *along, *self.headline_indices)]
        kept = {dim: np.arange(sizes[dim]) for dim in (*along, *unsettled)}
        fixed = {dim: index for dim, index in self.headline_indices.items() if dim not in kept}
        blocks = split_sites(np.arange(self.run.sites) if sites is None else sites)
        found = np.concatenate(
            [stored.read_at(name, {"site": block, **kept, **fixed}) for block in blocks]
        )
        return found.reshape(found.shape[: 1 + len(kept)])

    def crest_interval(self, *along: str, sites: Array | None = None) -> tuple[Array, Array, Array]:
        """The crest and the lower and upper ends of its interval in m, shaped as by `values`."""
        crest, lower, upper = (
            self.values("design", name, *along, sites=sites) for name in ("crest", "lower", "upper")
        )
        return crest, lower, upper

    def design_batches(
        self, sites: Array, extra: Sequence[str] = (), indices: Indices | None = None
    ) -> Iterator[Batch]:
        """A query's rows for these sites, with the design table's variables in `extra`.

        They are at the headline, but for the axes that have `indices`.
        """
        design = self.table("design")
        axes = {**self.headline_indices, **(indices or {})}
        return design_batches(self.run, design, sites, axes, dict.fromkeys(extra, design))

    def flags(self, sites: Array, *, every_return_period: bool = False) -> list[list[str]]:
        """The flags of each site's headline crest, led by its status if it has no result.

        With `every_return_period`, each site has a list for each return period in turn.
        """
        periods = np.arange(len(self.axis("return_period")))
        indices = {"return_period": periods} if every_return_period else None
        batches = self.design_batches(sites, indices=indices)
        return [flags for batch in batches for flags in batch["flags"]]

    def positions(self, names: Sequence[str]) -> list[int]:
        """Where the named sites stand in the tables, rising. An unknown name is refused."""
        (chosen,), _ = choose_sites([self.table("design")], Selection(site=names))
        return chosen.tolist()

    def site(self, name: str) -> SiteView:
        return SiteView(self, self.positions([name])[0])


@dataclass(frozen=True)
class SiteView:
    """One site's results."""

    run_view: RunView
    position: int  # in the run's tables
    _loaded: dict[tuple[str, ...], Any] = field(default_factory=dict, repr=False, compare=False)

    def get(self, table: str, name: str, *along: str) -> Any:
        """As `RunView.values`, without the dimension of sites."""
        key = (table, name, *along)
        if key not in self._loaded:
            self._loaded[key] = self.run_view.values(*key, sites=self._sites)[0]
        return self._loaded[key]

    def get_or(self, default: Any, table: str, name: str, *along: str) -> Any:
        """As `get`, for a variable that a run of an earlier release lacks."""
        return self.get(table, name, *along) if self.run_view.stores(table, name) else default

    def has_values(self, table: str, name: str) -> bool:
        return self.run_view.has_values(table, name, self._sites)

    def crest_interval(self, *along: str) -> tuple[Array, Array, Array]:
        """As `RunView.crest_interval`, without the dimension of sites."""
        crest, lower, upper = self.run_view.crest_interval(*along, sites=self._sites)
        return crest[0], lower[0], upper[0]

    @property
    def name(self) -> str:
        return str(self.get("design", "site"))

    @property
    def source(self) -> SourceView:
        return self.run_view.sources[self.run_view.source_numbers[self.position]]

    @cached_property
    def source_alone(self) -> SourceView:
        """The site's source as if the study had no other site, and no other source."""
        names, sites = self.run_view.values("design", "site").tolist(), self.source.sites
        neighbours = [names[site] for site in sites if site != self.position]
        others = {*names} - {self.name}
        record = of_one_site(self.source.record, self.name, neighbours, others)
        return SourceView(0, range(self.position, self.position + 1), record)

    @property
    def has_cyclones(self) -> bool:
        return bool(self.run_view.has_cyclones[self.position])

    @property
    def flags(self) -> list[str]:
        """The flags of the headline crest, led by the status if there is no result."""
        return self.run_view.flags(self._sites)[0]

    @cached_property
    def flags_by_return_period(self) -> list[list[str]]:
        return self.run_view.flags(self._sites, every_return_period=True)

    def decoded_flags(self, table: str, mask: str, *along: str) -> Array:
        """A variable of flag masks as lists of names, shaped as by `get`."""
        legend = self.run_view.table(table).legend(mask)

        def decode(bits: int) -> list[str]:
            return [name for bit, name in legend.items() if bits & bit]

        return np.asarray(np.frompyfunc(decode, 1, 1)(self.get(table, mask, *along)))

    @cached_property
    def largest_storms(self) -> Array:
        """The positions of the site's storms in the storms table, by falling peak Hs."""
        peaks = self.get("storms", "peak")
        return np.argsort(-peaks, kind="stable")[: np.isfinite(peaks).sum()]

    @cached_property
    def record(self) -> Record | None:
        """The samples of Hs that were analysed, so after any calibration. None if it has none."""
        if not self.source.archive:
            return None
        url, row = self._place_in_archive()
        options = self.run_view.root.storage_options
        (record,) = read_records(
            url, row, row + 1, periods=False, directions=False, storage_options=options
        )
        if line := self.source.calibration:
            record = Correction(line["slope"], line["offset"]).apply(record)
        valid = record.hs > 0
        if not valid.any():
            return None
        return Record(record.time[valid], record.hs[valid], passes=record.passes)

    def archived_series(self) -> xr.Dataset:
        """The site's sea states as the archive holds them, so before any calibration."""
        url, row = self._place_in_archive()
        return site_series(url, row, self.run_view.root.storage_options)

    @property
    def _sites(self) -> Array:
        return np.array([self.position])

    def _place_in_archive(self) -> tuple[str, int]:
        """The URL of the source's archive, and the site's row in it."""
        source = self.source
        if not source.archive:
            raise InputError(f"Site {self.name!r} is a published climate, and has no series.")
        return self.run_view.root.at(source.archive["path"]), self.position - source.sites.start


def synthetic_share(sources: Sequence[SourceView]) -> str | None:
    """Whether "all" or "some" of these sources are made up. None if all are real."""
    made_up = [source.synthetic for source in sources]
    if all(made_up):
        return "all"
    return "some" if any(made_up) else None
