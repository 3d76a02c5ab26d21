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
from stormcrest.catalog.selection import Selection, axis_indices, check_axes, choose_sites
from stormcrest.catalog.table_reader import Table
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError

# What identifies a crest in both runs.
_KEY_TYPES = {"site": str, "method": str, "crest_model": str, "lam": float, "return_period": float}
_KEYS = list(_KEY_TYPES)
COLUMNS = (*_KEYS, "old", "new", "change", "percent", "flags")

_NEW_DEFAULT = (
    'The default tail changed from "weibull" to "auto" between the releases that made these runs.',
    '"auto" fits tropical cyclones as a population of their own where they occur, holds Hs to what '
    "the depth can carry, and widens the intervals for the choice of tail. So crests can move "
    "although the study has not changed.",
    'To restore the old numbers, set tail = "weibull" under [analysis].',
)


def find_pair(root: Root, study: str | None, old: str | None, new: str | None) -> tuple[Run, Run]:
    """The two runs to compare: by default, the study's latest and the one before it."""
    if old is not None:
        before = find_run(root, study, old)
        return before, find_run(root, study if new else before.study, new)
    after = find_run(root, study, None)
    earlier = [run_id for run_id in run_ids(root, slug(after.study)) if run_id < after.run]
    if not earlier:
        raise InputError(f"Study {after.study!r} has only one run, so there is nothing to compare.")
    return find_run(root, after.study, earlier[-1]), after


def changes(before: Run, after: Run) -> list[str]:
    """A line for each input, setting and version that differs, and on a changed default."""
    old, new = _inputs(before), _inputs(after)
    lines = [f"input added: {url}" for url in new if url not in old]
    lines += [f"input removed: {url}" for url in old if url not in new]
    lines += [f"input changed: {url}" for url in changed_inputs(before, after)]
    old, new = dict(_flatten(_settings(before))), dict(_flatten(_settings(after)))
    lines += [
        f"{key}: {old.get(key, 'not set')} -> {new.get(key, 'not set')}"
        for key in old | new
        if old.get(key) != new.get(key)
    ]
    if _default_tail_changed(before, after) or _default_tail_changed(after, before):
        lines += _NEW_DEFAULT
    return lines


def changed_inputs(before: Run, after: Run) -> list[str]:
    """The URL of each file that both runs read, and whose content differs."""
    old, new = _inputs(before), _inputs(after)
    return [url for url in new if url in old and old[url] != new[url]]


def _default_tail_changed(earlier: Run, later: Run) -> bool:
    """Whether a record had the Weibull of a release without "auto", and now has "auto"."""
    # The key `cyclones` came with "auto", and a manifest lists it even when it is not set.
    predates_auto = not any("cyclones" in source["options"] for source in earlier.sources)
    return predates_auto and _tail_left_at(earlier, "weibull") and _tail_left_at(later, "auto")


def _tail_left_at(run: Run, tail: str) -> bool:
    """Whether some record takes this tail from the analysis, having none of its own."""
    records = [source for source in run.sources if source["archive"]]
    return run.analysis["tail"] == tail and any(not each["options"].get("tail") for each in records)


def crest_moves(root: Root, before: Run, after: Run, selection: Selection) -> Rows:
    """The crests that moved, the largest move first, then those that only one run has."""
    designs = [Table(root, run, "design") for run in (before, after)]
    check_axes(designs, selection)
    chosen, _ = choose_sites(designs, selection)
    old, new = (
        _crests(run, design, sites, selection)
        for run, design, sites in zip((before, after), designs, chosen, strict=True)
    )
    both = old.drop(columns="flags").merge(new, how="outer", on=_KEYS, suffixes=("_old", "_new"))
    both = both.rename(columns={"crest_old": "old", "crest_new": "new"})
    in_either = both["old"].notna() | both["new"].notna()
    both = both[in_either & (both["old"] != both["new"])]
    both = both.assign(change=both["new"] - both["old"])
    both = both.assign(percent=100 * both["change"] / both["old"])
    both = both.sort_values("change", key=np.abs, ascending=False, kind="stable")
    batch = {name: both[name].to_numpy() for name in COLUMNS}
    batch["flags"] = np.frompyfunc(_flags_or_none, 1, 1)(batch["flags"])
    return Rows(COLUMNS, [batch])


def _flags_or_none(flags: Any) -> list[str]:
    """A crest that only the old run has comes out of the merge with NaN for its flags."""
    return flags if isinstance(flags, list) else []


def _crests(run: Run, design: Table, sites: Array, selection: Selection) -> pd.DataFrame:
    batches = rows.design_batches(run, design, sites, axis_indices(design, selection), {})
    frame = Rows((*_KEYS, "crest", "flags"), batches).to_frame()
    # An empty frame has no types of its own to merge on.
    return frame.astype(_KEY_TYPES)


def _inputs(run: Run) -> dict[str, Any]:
    """The SHA-256 of each file that a run read, by URL."""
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
    """Nested settings as pairs such as ("analysis.seed", 0), without those that are not set."""
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from _flatten(value, f"{prefix}{key}.")
        elif value is not None:
            yield f"{prefix}{key}", value
