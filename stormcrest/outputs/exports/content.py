"""What every export holds: the numbers, and all that is needed to read them rightly."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import chain
from typing import Any

import numpy as np

from stormcrest.catalog.fields import AXES, TABLES
from stormcrest.catalog.layout import Root
from stormcrest.catalog.query import design_rows
from stormcrest.catalog.rows import Batch, Table
from stormcrest.catalog.runs import Run
from stormcrest.catalog.selection import Selection, choose_sites
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.flags import ADVICE
from stormcrest.core.results.months_sectors import FEWEST_PER_RETURN_PERIOD, FEWEST_STORMS
from stormcrest.core.version import __version__
from stormcrest.outputs.formatting import plain_rows
from stormcrest.outputs.notes import DECK_NOTE, SECTOR_NOTE, SYNTHETIC_NOTE

TITLE = "Design wave crests"

# Columns that no table stores in this form.
LABELS = {
    "study": "name of the study",
    "run": "run of the study that gave the numbers",
    "confidence": "confidence of the intervals",
    "flags": "warnings on the crest, led by the site's status if it has no result",
    "hmax_flags": "warnings on hmax",
    "advice": "caveats, and what to do about the warnings",
}

_NOTES = (
    "Crests are above the mean water level, at a point. A return period is the mean time between "
    "storms with a higher crest, in years of 365.25 days.",
    "Intervals cover the sampling of years alone, not a bias of the data or the error of a model. "
    "A published climate has none.",
)
_PART_NOTE = (
    f"A month or sector with under {FEWEST_STORMS} storms, or under {FEWEST_PER_RETURN_PERIOD} in "
    "the return period, has no crest and the reason too_few_storms. With no record or no "
    "directions, the reason is no_data. Designing each of n parts to its own crest gives up to n "
    "times the risk of the whole's."
)


@dataclass(frozen=True)
class Export:
    """`batches` is read from the catalog as it is consumed, and only once."""

    root: Root
    runs: list[Run]
    sites: list[Array]  # the chosen positions in each run's tables
    selection: Selection
    extra: list[str]
    by: str | None
    columns: dict[str, dict[str, str]]  # each one's long_name, and its units if it has any
    batches: Iterable[Batch]
    distance_km: float
    omissions: Sequence[str]

    @property
    def notes(self) -> list[str]:
        notes = [*_NOTES, *[_PART_NOTE] * bool(self.by), *[SECTOR_NOTE] * (self.by == "sector")]
        notes += [DECK_NOTE] * any(name.startswith("deck_") for name in self.columns)
        for run, number, _ in self._sources():
            options, where = run.sources[number]["options"], f"{run.study}, sources[{number}]"
            if options.get("synthetic"):
                notes.append(f"Study {where}. {SYNTHETIC_NOTE}")
            if credit := options.get("credit"):
                notes.append(f"Study {where}. Data: {credit.rstrip('.')}.")
        return [*notes, *self.omissions]

    @property
    def provenance(self) -> dict[str, Any]:
        asked = asdict(self.selection) | {"extra": self.extra or None, "by": self.by}
        asked["distance_km"] = self.distance_km if self.distance_km >= 0 else None
        return {
            "written_by": f"stormcrest {__version__}",
            "catalog": str(self.root),
            "query": {k: np.asarray(v).tolist() for k, v in asked.items() if v is not None},
            "runs": [_origin(run) for run in self.runs],
        }

    @property
    def metadata(self) -> dict[str, Any]:
        return {"title": TITLE, "notes": self.notes, "columns": self.columns, **self.provenance}

    def rows(self) -> Iterator[dict[str, Any]]:
        """Plain values under every one of `columns`."""
        shared = {run.study: {"confidence": run.analysis["confidence"]} for run in self.runs}
        bounds = [name for name in self.columns if name.endswith("lower")]
        decks = [name for name in self.columns if name.startswith("deck_")]
        synthetic = {
            (run.study, name)
            for run, number, sites in self._sources()
            if run.sources[number]["options"].get("synthetic")
            for name in Table(self.root, run, "design").whole("site")[sites].tolist()
        }
        for stored in plain_rows(self.batches):
            row = dict.fromkeys(self.columns) | shared[stored["study"]] | stored
            if all(row[name] is None for name in bounds):
                row["confidence"] = None
            caveats = [SYNTHETIC_NOTE] * ((row["study"], row["site"]) in synthetic)
            caveats += [DECK_NOTE] * any(row[name] is not None for name in decks)
            advice = (f"{flag}: {advice_on(flag)}" for flag in flags_in(row))
            yield row | {"advice": " ".join([*caveats, *advice])}

    def _sources(self) -> Iterator[tuple[Run, int, Array]]:
        """The number of each source that has chosen sites, and their positions."""
        for run, sites in zip(self.runs, self.sites, strict=True):
            ends = np.cumsum([source["sites"] for source in run.sources])
            numbers = np.searchsorted(ends, sites, side="right")
            for number in np.unique(numbers).tolist():
                yield run, number, sites[numbers == number]


def gather(
    root: Root, runs: Sequence[Run], selection: Selection, extra: Sequence[str], by: str | None
) -> Export:
    extra = _with_intervals(extra)
    answer = design_rows(root, runs, selection, extra, by)
    batches = (batch for batch in answer.batches if len(batch["site"]))
    if (first := next(batches, None)) is None:
        raise InputError("The query has no rows, so nothing was written. Ask for more.")
    chosen, _ = choose_sites([Table(root, run, "design") for run in runs], selection)
    runs = [run for run, sites in zip(runs, chosen, strict=True) if len(sites)]

    names = [*answer.columns, "advice"]
    names.insert(names.index("upper") + 1, "confidence")
    kinds = [f"{by}s", "design"] if by else ["design", "sites"]
    tables = [Table(root, run, kind) for kind in kinds for run in runs]
    return Export(
        root=root,
        runs=runs,
        sites=[sites for sites in chosen if len(sites)],
        selection=selection,
        extra=extra,
        by=by,
        columns={name: _meaning(name, tables) for name in names},
        batches=chain([first], batches),
        distance_km=answer.distance_km,
        omissions=answer.omissions,
    )


def flags_in(row: dict[str, Any]) -> dict[str, None]:
    return dict.fromkeys(name for each in row.values() if isinstance(each, list) for name in each)


def advice_on(flag: str) -> str:
    return ADVICE.get(flag, "A later release of stormcrest raised this flag. See its manual.")


def _with_intervals(extra: Sequence[str]) -> list[str]:
    """An estimate that has an interval never leaves without it."""
    names = []
    for name in extra:
        ends = [f"{name}_lower", f"{name}_upper"]
        names += [name, *(end for end in ends if end in TABLES["design"])]
    return list(dict.fromkeys(names))


def _meaning(name: str, tables: Sequence[Table]) -> dict[str, str]:
    if name in LABELS:
        return {"long_name": LABELS[name]}
    stored = (table.arrays[name].attrs for table in tables if name in table.arrays)
    attrs = next(stored, AXES[name].attrs if name in AXES else {"long_name": name})
    return {key: attrs[key] for key in ("long_name", "units") if key in attrs}


def _origin(run: Run) -> dict[str, Any]:
    def without_work(record: dict[str, Any]) -> dict[str, Any]:
        return {
            key: without_work(value) if key == "archive" and value else value
            for key, value in record.items()
            if key != "work"
        }

    kept = {name: getattr(run, name) for name in ("study", "run", "created", "key", "analysis")}
    return kept | {"sources": list(map(without_work, run.sources)), "versions": run.versions}
