"""The few rows that sum up a run, for the terminal and for Prefect's UI."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from stormcrest.catalog.rows import design_batches, headline_picks
from stormcrest.catalog.runs import Run
from stormcrest.core.constants import Array
from stormcrest.outputs.formatting import advice_for, counted, format_value, plain_rows, printable
from stormcrest.outputs.notes import DECK_NOTE
from stormcrest.outputs.view import RunView

_MOST_SITES = 10


@dataclass(frozen=True)
class RunSummary:
    title: str
    columns: tuple[str, ...]
    rows: list[dict[str, Any]]
    notes: list[str]


def summarise_run(view: RunView) -> RunSummary:
    """The 10,000-year crest by the usual models, or the nearest thing that the run has."""
    run, design = view.run, view.table("design")
    axes, sites = headline_picks(design), np.arange(run.sites)
    if run.sites > _MOST_SITES:
        parts = np.array_split(sites, run.sites // 4096 + 1)
        crests = np.concatenate([design.take("crest", {"site": p, **axes}).ravel() for p in parts])
        sites = _shown(run, crests)
    has_deck = any(source["options"].get("deck") for source in run.sources)
    extra = {"deck_level": design} if has_deck else {}
    rows = list(plain_rows(design_batches(run, design, sites, axes, extra)))
    if run.sites > _MOST_SITES:
        rows.sort(key=lambda row: -(row["crest"] or 0))
    columns = ("site", "lat", "lon", "crest", "lower", "upper", *extra, "flags")
    return RunSummary(_title(run, rows), columns, rows, _notes(run) + [DECK_NOTE] * has_deck)


def _shown(run: Run, crests: Array) -> Array:
    """The highest sites, and as many again that are a source alone: a grid must not hide a buoy."""
    counts = np.array([source["sites"] for source in run.sources])
    alone = np.repeat(counts == 1, counts)
    highest, others = np.split(np.argsort(-crests, kind="stable"), [_MOST_SITES])
    return np.sort(np.concatenate([highest, others[alone[others]][:_MOST_SITES]]))


def markdown_summary(view: RunView, new: bool) -> str:
    root, run, top = view.root, view.run, summarise_run(view)
    state = "New run" if new else "Nothing has changed since run"
    table = [
        _markdown_row(top.columns),
        "|" + "---|" * len(top.columns),
        *(_markdown_row(format_value(name, row[name]) for name in top.columns) for row in top.rows),
    ]
    flags = [f"- {_escaped(f'{flag}: {text}')}" for flag, text in advice_for(top.rows).items()]
    paragraphs = [
        f"# {_escaped(run.study)}",
        _escaped(f"{state} {run.run}, in {root}."),
        _escaped(top.title),
        "\n".join(table),
        "\n".join(flags),
        *map(_escaped, top.notes),
    ]
    return "\n\n".join(filter(None, paragraphs))


def _title(run: Run, rows: list[dict[str, Any]]) -> str:
    row = rows[0]
    lam = [] if row["lam"] is None else [f"λ = {row['lam']:g}"]
    models = ", ".join([row["method"], *lam, row["crest_model"]])
    title = f"{row['return_period']:,.10g}-year crest in metres ({models})"
    if any(each["lower"] is not None for each in rows):
        title += f", with its {100 * run.analysis['confidence']:g}% interval"
    if run.sites > _MOST_SITES:
        title += f": the {_MOST_SITES} highest of {run.sites:,} sites"
    if len(rows) > _MOST_SITES:
        title += f", and {counted(len(rows) - _MOST_SITES, 'single-site source')}"
    return title


def _notes(run: Run) -> list[str]:
    def tally(counts: dict[str, int]) -> str:
        return ", ".join(f"{name} at {counted(count, 'site')}" for name, count in counts.items())

    failed = {status: count for status, count in run.statuses.items() if status != "ok"}
    notes = [f"No result: {tally(failed)}."] if failed else []
    if run.flags and run.sites > _MOST_SITES:
        notes.append(f"Flags in the whole study: {tally(run.flags)}.")
    if notes and run.sites > _MOST_SITES:
        notes.append("`stormcrest sites` shows where, and what to do.")
    return notes


def _markdown_row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(map(_escaped, cells))} |"


def _escaped(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&#!~])", r"\\\1", printable(text))
