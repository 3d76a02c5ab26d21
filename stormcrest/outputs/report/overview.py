"""A region as a whole: the sites worth a closer look, and a row for each site."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.outputs.grid import unwrapped
from stormcrest.outputs.view import RunView

# So many of the highest sites are shown in detail, and so many of the most doubtful.
DETAILED = 2
# The table of a larger region lists only its highest sites.
MOST_ROWS = 50_000

_DECIMALS = {"lat": 4, "lon": 4, "x": 4, "depth": 1, "years": 1}


def choose_details(results: RunView, asked: Sequence[int] = ()) -> dict[int, str]:
    """The sites to show in detail, each with the reason."""
    chosen = dict.fromkeys(asked, "asked for")
    everyone = np.arange(results.run.sites)
    if everyone.size <= 2 * DETAILED:
        return dict.fromkeys(everyone.tolist(), "")
    crest, lower, upper = (results.values("design", end) for end in ("crest", "lower", "upper"))
    has_crest = np.isfinite(crest)
    flags = np.bitwise_count(results.values("design", "flag_mask")).astype(int)
    width = np.nan_to_num((upper - lower) / crest)
    highest = np.argsort(-crest, kind="stable")[: min(DETAILED, has_crest.sum())].tolist()
    by_doubt = np.lexsort((-width, -flags, ~has_crest))[: 2 * DETAILED].tolist()
    doubtful = [site for site in by_doubt if site not in highest][:DETAILED]
    ours = dict.fromkeys(highest, "among the highest")
    ours |= dict.fromkeys(doubtful, "among the most doubtful")
    return ours | {site: why for site, why in chosen.items() if site not in ours}


def describe_region(
    results: RunView, details: dict[int, str], maps: list[dict[str, Any]]
) -> dict[str, Any]:
    columns = {
        name: results.values("design", name)
        for name in ("site", "lat", "lon", "depth", "crest", "lower", "upper", "deck_level")
    }
    columns |= {name: results.values("sites", name) for name in ("years", "max_hs")}
    columns["x"] = unwrapped(columns["lon"])
    made_up = [bool(source["options"].get("synthetic")) for source in results.run.sources]
    columns["synthetic"] = np.array(made_up, int)[results.source_numbers]
    crest, flags = columns["crest"], results.flags(np.arange(results.run.sites))
    by_height = np.argsort(-crest, kind="stable")

    def row(site: int) -> dict[str, Any]:
        return {name: each[site] for name, each in columns.items()} | {"flags": flags[site]}

    listed = np.union1d(by_height[:MOST_ROWS], list(details))
    with_crest = int(np.isfinite(crest).sum())
    return {
        "with_crest": with_crest,
        "highest": row(by_height[0]),
        "lowest": row(by_height[max(with_crest - 1, 0)]),
        "details": [row(site) | {"why": why} for site, why in details.items()],
        "leftward": _leftward(columns["x"][list(details)], columns["lat"][list(details)]),
        "flags": dict(Counter(flag for each in flags for flag in each).most_common()),
        "unplaced": int(np.isnan(columns["lat"] + columns["lon"]).sum()),
        "has_deck": bool(np.isfinite(columns["deck_level"]).any()),
        "has_interval": bool(np.isfinite(columns["lower"]).any()),
        "lacks_interval": bool(np.isnan(columns["lower"] + columns["upper"]).any()),
        "maps": maps,
        "listed": listed.size,
        "data": _table_data(results, columns, flags, listed, list(details)),
    }


def _leftward(x: Array, y: Array) -> list[bool]:
    """Which pins lean to the left, so that each leans away from its nearest neighbour."""
    apart = np.nan_to_num(np.hypot(x - x[:, None], y - y[:, None]), nan=np.inf)
    np.fill_diagonal(apart, np.inf)
    return [(x[pin], pin) < (x[near], near) for pin, near in enumerate(apart.argmin(axis=1))]


def _table_data(
    results: RunView,
    columns: dict[str, Array],
    flags: list[list[str]],
    listed: Array,
    detailed: list[int],
) -> dict[str, Any]:
    """What the page's script shows, by column. Each set of flags is spelled out once."""
    data = {
        name: _rounded(values[listed], _DECIMALS.get(name, 2))
        for name, values in columns.items()
        if name != "site"
    }
    sets: dict[tuple[str, ...], int] = {}
    curves = [
        results.values("design", end, "return_period", sites=listed)
        for end in ("crest", "lower", "upper")
    ]
    by_period = np.arange(curves[0].shape[1])
    every = results.flags(listed, return_period=by_period)

    def numbered(names: list[str]) -> int:
        return sets.setdefault(tuple(names), len(sets))

    return data | {
        "site": columns["site"][listed].tolist(),
        "flags": [numbered(flags[site]) for site in listed],
        "periods": results.axis("return_period"),
        "byPeriod": _rounded(np.stack(curves, axis=-1), 2),
        "flagsByPeriod": [numbered(names) for names in every],
        "flagSets": list(sets),
        "detailed": np.searchsorted(listed, detailed).tolist(),
    }


def _rounded(values: Array, decimals: int) -> Any:
    rounded = values.round(decimals).astype(object)
    rounded[~np.isfinite(values)] = None
    return rounded.tolist()
