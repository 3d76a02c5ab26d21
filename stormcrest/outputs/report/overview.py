"""A region as a whole: the sites worth a closer look, and a row for each site."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.outputs.formatting import gravest_first, gravity
from stormcrest.outputs.grid import unwrapped
from stormcrest.outputs.view import RunView

# So many of the highest sites are shown in detail, and so many of the most doubtful.
DETAILED = 2
# The table of a larger region lists only its highest sites.
MOST_ROWS = 50_000

_DECIMALS = {"lat": 4, "lon": 4, "x": 4, "depth": 1, "years": 1}
# Columns of the table, if any site has them.
_LEVELS = {
    "deck_level": "Deck level (m)",
    "total_level": "Total level (m)",
    "air_gap": "Air gap (m)",
}


def choose_details(view: RunView, asked: Sequence[int] = ()) -> dict[int, str]:
    """The positions of the sites to show in detail, each with the reason."""
    if view.run.sites <= 2 * DETAILED:
        return dict.fromkeys(range(view.run.sites), "")
    crest, lower, upper = view.crest_interval()
    has_crest = np.isfinite(crest)
    highest = np.argsort(-crest, kind="stable")[: min(DETAILED, has_crest.sum())].tolist()

    # Of the sites with a crest, those with the gravest flag, the most flags, the widest interval.
    flags = view.flags(np.arange(view.run.sites))
    grade, flag_count = np.array([(gravity(each), len(each)) for each in flags]).T
    width = np.nan_to_num((upper - lower) / crest)
    by_doubt = np.lexsort((-width, -flag_count, -grade, ~has_crest))[: 2 * DETAILED].tolist()
    doubtful = [site for site in by_doubt if site not in highest][:DETAILED]

    reasons = dict.fromkeys(highest, "among the highest")
    reasons |= dict.fromkeys(doubtful, "among the most doubtful")
    for site in asked:
        reasons.setdefault(site, "asked for")
    return reasons


def describe_region(
    view: RunView, details: dict[int, str], maps: list[dict[str, Any]]
) -> dict[str, Any]:
    """All that region.html shows. `details` is what `choose_details` gives."""
    columns = {
        name: view.values("design", name)
        for name in ("site", "lat", "lon", "depth", "crest", "lower", "upper")
    }
    columns |= {name: view.values("sites", name) for name in ("years", "max_hs")}
    levels = {name: label for name, label in _LEVELS.items() if view.has_values("design", name)}
    columns |= {name: view.values("design", name) for name in levels}
    columns["x"] = unwrapped(columns["lon"])  # as the maps draw it
    made_up = [source.synthetic for source in view.sources]
    columns["synthetic"] = np.array(made_up, int)[view.source_numbers]
    crest, flags = columns["crest"], view.flags(np.arange(view.run.sites))
    by_height = np.argsort(-crest, kind="stable")

    def row(site: int) -> dict[str, Any]:
        return {name: each[site] for name, each in columns.items()} | {"flags": flags[site]}

    listed = np.union1d(by_height[:MOST_ROWS], list(details))
    counts = dict(Counter(flag for each in flags for flag in each).most_common())
    with_crest = int(np.isfinite(crest).sum())
    return {
        "with_crest": with_crest,
        "highest": row(by_height[0]),
        "lowest": row(by_height[max(with_crest - 1, 0)]),
        "details": [row(site) | {"why": why} for site, why in details.items()],
        "leftward": _leftward(columns["x"][list(details)], columns["lat"][list(details)]),
        "flags": {name: counts[name] for name in gravest_first(counts)},
        "cyclone_note": view.cyclone_note,
        "unplaced": int(np.isnan(columns["lat"] + columns["lon"]).sum()),
        "levels": levels,
        "has_interval": bool(np.isfinite(columns["lower"]).any()),
        "lacks_interval": bool(np.isnan(columns["lower"] + columns["upper"]).any()),
        "maps": maps,
        "listed": listed.size,
        "data": _table_data(view, columns, flags, listed, list(details)),
    }


def _leftward(x: Array, y: Array) -> list[bool]:
    """Which pins lean to the left, so that each leans away from its nearest neighbour."""
    apart = np.nan_to_num(np.hypot(x - x[:, None], y - y[:, None]), nan=np.inf)
    np.fill_diagonal(apart, np.inf)
    nearest = apart.argmin(axis=1)
    # Of two at the same longitude, the first leans left.
    return [(x[pin], pin) < (x[other], other) for pin, other in enumerate(nearest)]


def _table_data(
    view: RunView,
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
    by_period = np.stack(view.crest_interval("return_period", sites=listed), axis=-1)
    flags_by_period = view.flags(listed, every_return_period=True)
    sets: dict[tuple[str, ...], int] = {}

    def set_number(names: list[str]) -> int:
        return sets.setdefault(tuple(names), len(sets))

    return data | {
        "site": columns["site"][listed].tolist(),
        "flags": [set_number(flags[site]) for site in listed],
        "periods": view.axis("return_period"),
        "byPeriod": _rounded(by_period, 2),  # site × return period × (crest, lower, upper)
        "flagsByPeriod": [set_number(names) for names in flags_by_period],
        "flagSets": list(sets),
        "gravity": {name: gravity([name]) for names in sets for name in names},
        "detailed": np.searchsorted(listed, detailed).tolist(),
    }


def _rounded(values: Array, decimals: int) -> Any:
    """Nested lists for JSON, with None in place of NaN."""
    rounded = values.round(decimals).astype(object)
    rounded[~np.isfinite(values)] = None
    return rounded.tolist()
