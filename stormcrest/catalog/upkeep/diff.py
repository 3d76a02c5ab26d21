"""What changed between two runs: the inputs and settings, and the design crests."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from stormcrest.catalog import rows
from stormcrest.catalog.layout import Root, slug
from stormcrest.catalog.lookup import find_run
from stormcrest.catalog.query import Rows
from stormcrest.catalog.runs import Run, run_ids
from stormcrest.catalog.selection import Selection, check_axes, choose_sites
from stormcrest.core.errors import InputError

_KEYS = ["site", *rows.AXES]
COLUMNS = (*_KEYS, "old", "new", "change", "percent", "flags")


def find_pair(root: Root, study: str | None, old: str | None, new: str | None) -> tuple[Run, Run]:
    """By default the study's latest run, and the one before it."""
    if old is not None:
        before = find_run(root, study, old)
        return before, find_run(root, study if new else before.study, new)
    after = find_run(root, study, None)
    earlier = [run_id for run_id in run_ids(root, slug(after.study)) if run_id < after.run]
    if not earlier:
        raise InputError(f"Study {after.study!r} has only one run, so there is nothing to compare.")
    return find_run(root, after.study, earlier[-1]), after


def changes(before: Run, after: Run) -> list[str]:
    """A line for each input, setting and version that differs."""
    old, new = _inputs(before), _inputs(after)
    lines = [f"input added: {url}" for url in new if url not in old]
    lines += [f"input removed: {url}" for url in old if url not in new]
    lines += [f"input changed: {url}" for url in new if url in old and old[url] != new[url]]
    old, new = dict(_flatten(_settings(before))), dict(_flatten(_settings(after)))
    lines += [
        f"{key}: {old.get(key, 'not set')} -> {new.get(key, 'not set')}"
        for key in old | new
        if old.get(key) != new.get(key)
    ]
    return lines


def crest_moves(root: Root, before: Run, after: Run, selection: Selection) -> Rows:
    """The crests that moved, the largest move first, then those that only one run has."""
    designs = [rows.Table(root, run, "design") for run in (before, after)]
    check_axes(designs, selection)
    chosen, _ = choose_sites(designs, selection)
    old, new = (
        _crests(run, design, sites, selection)
        for run, design, sites in zip((before, after), designs, chosen, strict=True)
    )
    both = old.drop(columns="flags").merge(new, how="outer", on=_KEYS, suffixes=("_old", "_new"))
    both = both.rename(columns={"crest_old": "old", "crest_new": "new"})
    both = both[(both["old"] != both["new"]) & (both["old"].notna() | both["new"].notna())]
    both = both.assign(change=both["new"] - both["old"])
    both = both.assign(percent=100 * both["change"] / both["old"])
    both = both.sort_values("change", key=np.abs, ascending=False, kind="stable")
    batch = {name: both[name].to_numpy() for name in COLUMNS}
    batch["flags"] = np.frompyfunc(lambda f: f if isinstance(f, list) else [], 1, 1)(batch["flags"])
    return Rows(COLUMNS, [batch])


def _crests(run: Run, design: rows.Table, sites: Any, selection: Selection) -> pd.DataFrame:
    batches = rows.design_batches(run, design, sites, rows.axis_picks(design, selection.axes), {})
    frame = Rows((*_KEYS, "crest", "flags"), batches).to_frame()
    # An empty frame has no types of its own to merge on.
    return frame.astype(dict.fromkeys(_KEYS[:3], str) | dict.fromkeys(_KEYS[3:], float))


def _inputs(run: Run) -> dict[str, Any]:
    return {file["url"]: file["sha256"] for archive in run.archives for file in archive["inputs"]}


def _settings(run: Run) -> dict[str, Any]:
    sources = {
        f"sources[{number}]": {
            **(source["settings"] or {}),
            **source["options"],
            "correction": source["calibration"],
            "stale": source["stale"],
        }
        for number, source in enumerate(run.sources)
    }
    return {"analysis": run.analysis, **sources, "versions": run.versions}


def _flatten(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from _flatten(value, f"{prefix}{key}.")
        elif value is not None:
            yield f"{prefix}{key}", value
