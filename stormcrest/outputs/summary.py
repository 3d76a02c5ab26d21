"""The few rows that sum up a run, for the terminal and for Prefect's UI."""

import re
import shlex
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.outputs.formatting import (
    advice_for,
    counted,
    format_value,
    gravest_first,
    plain_rows,
    printable,
)
from stormcrest.outputs.notes import DECK_NOTE
from stormcrest.outputs.view import RunView

# A run with more sites than this lists only its highest.
_MOST_SITES = 10


@dataclass(frozen=True)
class RunSummary:
    """A small table of headline crests, with a title above it and notes below."""

    title: str
    columns: tuple[str, ...]
    rows: list[dict[str, Any]]
    notes: list[str]


def summarise_run(view: RunView) -> RunSummary:
    """The headline crest of each site, or of a large run's highest sites, highest first."""
    extra = [name for name in ("deck_level", "total_level") if view.has_values("design", name)]
    if view.run.sites > _MOST_SITES:
        rows = list(plain_rows(view.design_batches(_sites_to_list(view), extra)))
        rows.sort(key=lambda row: -(row["crest"] or 0))
    else:
        rows = list(plain_rows(view.design_batches(np.arange(view.run.sites), extra)))
    notes = _notes(view)
    if "deck_level" in extra:
        notes.append(DECK_NOTE)
    columns = ("site", "lat", "lon", "crest", "lower", "upper", *extra, "flags")
    return RunSummary(_title(view, rows), columns, rows, notes)


def markdown_summary(view: RunView, new: bool) -> str:
    """The summary as Markdown. `new` says whether the run was just made, or found up to date."""
    summary = summarise_run(view)
    state = "New run" if new else "Nothing has changed since run"
    table = [_markdown_row(summary.columns), "|" + "---|" * len(summary.columns)]
    for row in summary.rows:
        table.append(_markdown_row(format_value(name, row[name]) for name in summary.columns))
    advice = advice_for(summary.rows)
    paragraphs = [
        f"# {_escaped(view.run.study)}",
        _escaped(f"{state} {view.run.run}, in {view.root}."),
        _escaped(summary.title),
        "\n".join(table),
        "\n".join(f"- {_escaped(f'{flag}: {text}')}" for flag, text in advice.items()),
        *map(_escaped, summary.notes),
    ]
    return "\n\n".join(filter(None, paragraphs))


def _sites_to_list(view: RunView) -> Array:
    """The highest sites, and as many again that are a source alone: a grid must not hide a buoy."""
    by_height = np.argsort(-view.values("design", "crest"), kind="stable")
    highest, others = by_height[:_MOST_SITES], by_height[_MOST_SITES:]
    is_single_site = np.array([len(source.sites) == 1 for source in view.sources])
    single_sites = others[is_single_site[view.source_numbers[others]]]
    return np.sort(np.concatenate([highest, single_sites[:_MOST_SITES]]))


def _title(view: RunView, rows: list[dict[str, Any]]) -> str:
    headline, sites = view.headline, view.run.sites
    method = f"{headline.method}, λ = {headline.lam:g}" if view.uses_lambda else headline.method
    title = (
        f"{headline.return_period:,.10g}-year crest in metres ({method}, {headline.crest_model})"
    )
    if any(row["lower"] is not None for row in rows):
        title += f", with its {view.confidence_label} interval"
    if sites > _MOST_SITES:
        title += f": the {_MOST_SITES} highest of {sites:,} sites"
    if len(rows) > _MOST_SITES:
        title += f", and {counted(len(rows) - _MOST_SITES, 'single-site source')}"
    return title


def _notes(view: RunView) -> list[str]:
    """How many sites have no result, for a large run how many have each flag, and cyclones."""

    def tally(counts: dict[str, int]) -> str:
        names = gravest_first(counts)
        return ", ".join(f"{name} at {counted(counts[name], 'site')}" for name in names)

    run = view.run
    failed = {status: count for status, count in run.statuses.items() if status != "ok"}
    notes = [f"No result: {tally(failed)}."] if failed else []
    if run.flags and run.sites > _MOST_SITES:
        notes.append(f"Flags in the whole study: {tally(run.flags)}.")
    command = printable(shlex.join(["stormcrest", "sites", str(view.root)]))
    if notes and run.sites > _MOST_SITES:
        notes.append(f"`{command}` shows where, and what to do.")
    if note := view.cyclone_note:
        notes.append(f"{note} `{command} --with tail_reason` says why.")
    return notes


def _markdown_row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(map(_escaped, cells))} |"


def _escaped(text: str) -> str:
    """Text in which nothing reads as Markdown or HTML."""
    return re.sub(r"([\\`*_\[\]<>|&#!~])", r"\\\1", printable(text))
