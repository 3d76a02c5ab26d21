"""What every export holds: the numbers, and all that is needed to read them rightly."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from stormcrest.catalog.fields import AXES, TABLES
from stormcrest.catalog.layout import Root
from stormcrest.catalog.lookup import no_run_yet
from stormcrest.catalog.prefixed_table import CURVES, POINT_AXES, prefixed_tables
from stormcrest.catalog.query import design_rows
from stormcrest.catalog.rows import Batch
from stormcrest.catalog.runs import Run
from stormcrest.catalog.selection import Selection, axis_indices, choose_sites
from stormcrest.catalog.table_reader import Table
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.flags import ADVICE
from stormcrest.core.results.months_sectors import FEWEST_PER_RETURN_PERIOD, FEWEST_STORMS
from stormcrest.core.version import __version__
from stormcrest.outputs.criteria import Criteria, criteria_of
from stormcrest.outputs.formatting import gravest_first, plain_rows
from stormcrest.outputs.notes import DECK_NOTE, SECTOR_NOTE, SYNTHETIC_NOTE
from stormcrest.outputs.provenance import is_local, last_name
from stormcrest.outputs.view import RunView, SiteView, SourceView

TITLE = "Design wave crests"

# Columns that no table stores in this form.
LABELS = {
    "study": "name of the study",
    "run": "run of the study that gave the numbers",
    "confidence": "confidence of the intervals",
    "flags": "warnings on the crest, led by the site's status if it has no result",
    "grade": "gravest of the crest's flags: note, caution or do not design",
    "hmax_flags": "warnings on hmax",
    "contour_flags": "warnings on the contour",
    **dict.fromkeys(POINT_AXES, "number of a point along a curve, from 0"),
    "advice": "caveats, and what to do about the warnings",
}

_NOTES = (
    "Crests are above the mean water level, at a point. A return period is the mean time between "
    "storms with a higher crest, in years of 365.25 days.",
    'Intervals cover the sampling of years, and with tail = "auto" also doubt about the tail and '
    "about cyclones. They do not cover a bias of the data or the error of a crest model. "
    "A published climate has none.",
)
_BREAKDOWN_NOTE = (
    f"A month or sector with under {FEWEST_STORMS} storms, or under {FEWEST_PER_RETURN_PERIOD} in "
    "the return period, has no crest and the reason too_few_storms. With no record or no "
    "directions, the reason is no_data. Designing each of n parts to its own crest gives up to n "
    "times the risk of the whole's."
)
# The note that a column brings, by the start of its name.
_NOTES_OF_COLUMNS = {
    ("deck_",): DECK_NOTE,
    ("area_crest", "total_level", "required_deck_height", "air_gap", "wave_in_deck"): (
        "The levels for a deck have the crest's flags. Their intervals take the tide and the surge "
        "as known. Run-up and diffraction are left out."
    ),
    ("contour_",): (
        "An IFORM contour counts sea states, and a storm has several, so its top lies above the "
        "storm peak hs of the same return period."
    ),
    tuple(CURVES): (
        "Curves and densities are by eps, and have no interval. Their flags are those of the crest "
        "or hmax in the row, so they hold near that return period."
    ),
}


@dataclass(frozen=True)
class ExportedRun:
    """A run, and those of its sites that the query chose."""

    view: RunView
    sites: Array  # rising positions in the run's tables

    def sources(self) -> Iterator[tuple[SourceView, Array]]:
        """Each source that has chosen sites, with their positions."""
        numbers = self.view.source_numbers[self.sites]
        for number in np.unique(numbers).tolist():
            yield self.view.sources[number], self.sites[numbers == number]

    @cached_property
    def provenance(self) -> dict[str, Any]:
        """What the run was made from. With one site chosen, it tells nothing of the others."""
        if len(self.sites) > 1:
            return self.view.provenance(self.view.sources)
        return self.view.provenance([SiteView(self.view, int(self.sites[0])).source_alone])


@dataclass(frozen=True)
class Export:
    """A query and its answer, ready for any format to write."""

    root: Root
    runs: list[ExportedRun]
    selection: Selection
    extra: list[str]  # the variables added as columns
    by: str | None  # "month" or "sector"
    columns: dict[str, dict[str, str]]  # each one's long_name, and its units if it has any
    batches: Iterable[Batch]  # read from the catalog as they are consumed, and only once
    distance_km: float  # to the nearest site; NaN without `near`
    omissions: Sequence[str]  # a sentence for each study that lacks some rows asked for

    @property
    def notes(self) -> list[str]:
        """The definitions, caveats and credits that apply to these rows."""
        notes = list(_NOTES)
        if self.by:
            notes.append(_BREAKDOWN_NOTE)
        if self.by == "sector":
            notes.append(SECTOR_NOTE)
        notes += [
            note
            for starts, note in _NOTES_OF_COLUMNS.items()
            if any(name.startswith(starts) for name in self.columns)
        ]
        for run in self.runs:
            for source, _ in run.sources():
                where = f"Study {run.view.run.study}"
                if len(run.sites) > 1:
                    where += f", sources[{source.number}]"
                if source.synthetic:
                    notes.append(f"{where}. {SYNTHETIC_NOTE}")
                if source.credit:
                    notes.append(f"{where}. Data: {source.credit.rstrip('.')}.")
        return [*notes, *self.omissions]

    @property
    def provenance(self) -> dict[str, Any]:
        """What was asked of which catalog, and what its runs were made from."""
        asked = asdict(self.selection) | {"extra": self.extra or None, "by": self.by}
        asked["distance_km"] = None if np.isnan(self.distance_km) else self.distance_km
        catalog = str(self.root)
        return {
            "written_by": f"stormcrest {__version__}",
            "catalog": last_name(catalog) if is_local(catalog) else catalog,
            "query": {k: np.asarray(v).tolist() for k, v in asked.items() if v is not None},
            "runs": [run.provenance for run in self.runs],
        }

    @cached_property
    def criteria(self) -> Criteria | None:
        """The table of criteria, if the query chose one site of one run."""
        if sum(len(run.sites) for run in self.runs) != 1:
            return None
        view = self.runs[0].view.within(self.selection)
        chosen = axis_indices(view.table("design"), self.selection)["return_period"]
        periods = [view.axis("return_period")[index] for index in chosen]
        return criteria_of(SiteView(view, int(self.runs[0].sites[0])), periods)

    @property
    def metadata(self) -> dict[str, Any]:
        """Everything but the rows, as content for JSON."""
        opening = {"criteria": self.criteria.as_json()} if self.criteria else {}
        described = {"notes": self.notes, "columns": self.columns, **self.provenance}
        return {"title": TITLE, **opening, **described}

    def rows(self) -> Iterator[dict[str, Any]]:
        """The rows, each with a plain value or None under every one of `columns`."""
        confidence = {run.view.run.study: run.view.confidence for run in self.runs}
        lower_ends = [name for name in self.columns if name.endswith("lower")]
        deck_columns = [name for name in self.columns if name.startswith("deck_")]
        synthetic = self._synthetic_sites()
        for stored in plain_rows(self.batches):
            row = dict.fromkeys(self.columns) | stored
            if any(row[name] is not None for name in lower_ends):
                row["confidence"] = confidence[stored["study"]]
            advice = []
            if (row["study"], row["site"]) in synthetic:
                advice.append(SYNTHETIC_NOTE)
            if any(row[name] is not None for name in deck_columns):
                advice.append(DECK_NOTE)
            advice += [f"{flag}: {advice_on(flag)}" for flag in flags_in(row)]
            yield row | {"advice": " ".join(advice)}

    def _synthetic_sites(self) -> set[tuple[str, str]]:
        """The study and name of each chosen site whose data is made up."""
        return {
            (run.view.run.study, name)
            for run in self.runs
            for source, sites in run.sources()
            if source.synthetic
            for name in run.view.values("design", "site", sites=sites).tolist()
        }


def prepare_export(
    root: Root, runs: Sequence[Run], selection: Selection, extra: Sequence[str], by: str | None
) -> Export:
    """Start a query, and describe its columns. One that has no rows is refused."""
    if not runs:
        raise InputError(no_run_yet(root))
    extra = _with_intervals(extra)
    answer = design_rows(root, runs, selection, extra, by)
    batches = (batch for batch in answer.batches if len(batch["site"]))
    if (first := next(batches, None)) is None:
        raise InputError("The query has no rows, so nothing was written. Ask for more.")

    views = [RunView(root, run) for run in runs]
    chosen, _ = choose_sites([view.table("design") for view in views], selection)
    exported = [
        ExportedRun(view, sites) for view, sites in zip(views, chosen, strict=True) if len(sites)
    ]

    names = [*answer.columns, "advice"]
    names.insert(names.index("upper") + 1, "confidence")
    table_names = [f"{by}s", "design"] if by else ["design", "sites"]
    tables = [run.view.table(name) for name in table_names for run in exported]
    tables += [table for run in exported for table in prefixed_tables(root, run.view.run)]
    return Export(
        root=root,
        runs=exported,
        selection=selection,
        extra=extra,
        by=by,
        columns={name: _describe_column(name, tables) for name in names},
        batches=chain([first], batches),
        distance_km=answer.distance_km,
        omissions=answer.omissions,
    )


def flags_in(row: dict[str, Any]) -> dict[str, None]:
    """The flags in all of a row's lists, as the keys of a dict: each once, gravest first."""
    names = (name for each in row.values() if isinstance(each, list) for name in each)
    return dict.fromkeys(gravest_first(names))


def advice_on(flag: str) -> str:
    return ADVICE.get(flag, "A later release of stormcrest raised this flag. See its manual.")


def _with_intervals(extra: Sequence[str]) -> list[str]:
    """The variables in `extra`, each followed by the ends of its interval if it has one."""
    names = []
    for name in extra:
        ends = [f"{name}_lower", f"{name}_upper"]
        names += [name, *(end for end in ends if end in TABLES["design"])]
    return list(dict.fromkeys(names))


def _describe_column(name: str, tables: Sequence[Table]) -> dict[str, str]:
    """A column's long name and units, from the first of `tables` that stores it."""
    if name in LABELS:
        return {"long_name": LABELS[name]}
    stored = (table.arrays[name].attrs for table in tables if name in table.arrays)
    attrs = next(stored, AXES[name].attrs if name in AXES else {"long_name": name})
    return {key: attrs[key] for key in ("long_name", "units") if key in attrs}
