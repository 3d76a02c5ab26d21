"""What became of a column or variable of a file, in words."""

from collections.abc import Mapping
from typing import Any

_ROLES = {
    "hs": "Hs",
    "tp": "Tp",
    "tm01": "Tm01",
    "tm02": "Tm02",
    "te": "Te",
    "flag": "quality flag",
    "lat": "latitude",
    "lon": "longitude",
}


def use_in_words(column: Mapping[str, Any]) -> str:
    """As in "Hs (m, Hm0)" or "left out", from the fields of a `series.Usage`."""
    if column["role"] is None:
        return "left out"
    details = [column["unit"], column["convention"], "assumed" if column["assumed"] else None]
    role = _ROLES.get(column["role"], column["role"])
    return f"{role} ({', '.join(filter(None, details))})" if any(details) else role


def files_in_words(layout: Mapping[str, Any]) -> str:
    """The files that have a layout, as in "a.csv and 3 more"."""
    more = layout["files"] - 1
    return layout["first_file"] + (f" and {more:,} more" if more else "")
