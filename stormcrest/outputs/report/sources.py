"""What the report says of each source: whose data it is, and what was read."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from stormcrest.core.usage import files_in_words, use_in_words
from stormcrest.outputs.provenance import last_name
from stormcrest.outputs.view import SourceView

# The manifest has the rest.
MOST_SOURCES, MOST_FILES, MOST_NOTES, MOST_LAYOUTS = 50, 200, 20, 12

_GIVEN_LEVEL = ("tide_amplitude", "surge_slope", "surge_deviation")

_NDBC = "NOAA National Data Buoy Center"
# Patterns of file names that show whose data they hold.
_NAMED_BY_PROVIDER = {
    r"\w{5}[hw]\d{4}\.txt(\.gz)?": _NDBC,
    r"IMOS_SRS-Surface-Waves_MW_.*": "Australia's Integrated Marine Observing System (IMOS); "
    "Ribal & Young (2019), CC BY 4.0",
}


def describe_sources(sources: Sequence[SourceView]) -> list[dict[str, Any]]:
    """All that methods.html shows of each source."""
    return [_describe(source) for source in sources[:MOST_SOURCES]]


def credits_of(sources: Sequence[SourceView]) -> list[str]:
    """Every credit once, also of the sources that are not listed."""
    return list(dict.fromkeys(filter(None, map(_credit, sources))))


def _describe(source: SourceView) -> dict[str, Any]:
    archive = source.archive or {"inputs": [], "notes": [], "counts": {}}
    given = source.settings | source.options
    counts = {name: count for name, count in archive["counts"].items() if count}
    given |= {"calibration applied": source.calibration, "counts": counts or None}
    level = given.get("water_level") or {}
    if level.get("variable"):  # tide and surge were fitted, so their keys hold only defaults
        given["water_level"] = {key: level[key] for key in level if key not in _GIVEN_LEVEL}
    layouts = archive.get("usage", [])  # the first release did not record it
    files = [*archive["inputs"], *(source.record.get("water_level_files") or ())]
    level_column = _level_column(source)
    hidden = ("credit", "synthetic")
    return {
        "sites": len(source.sites),
        "published": source.archive is None,
        "synthetic": source.synthetic,
        "credit": _credit(source),
        "stale": source.record["stale"],
        "settings": {k: v for k, v in given.items() if v not in (None, []) and k not in hidden},
        "notes": archive["notes"][:MOST_NOTES],
        "note_count": len(archive["notes"]),
        "layouts": [_layout(each, level_column) for each in layouts[:MOST_LAYOUTS]],
        "layout_count": len(layouts),
        "files": [{"size": None, **each, "name": _file_name(each)} for each in files[:MOST_FILES]],
        "file_count": len(files),
    }


def _level_column(source: SourceView) -> str | None:
    """The name or number of the measured water level, if it is in the source's own files."""
    gauges = {file["sha256"] for file in source.record.get("water_level_files") or ()}
    if not (gauges and source.archive):
        return None
    level = source.options["water_level"]
    is_own = not level["path"] or any(file["sha256"] in gauges for file in source.archive["inputs"])
    return level["variable"] if is_own else None


def _layout(layout: dict[str, Any], level_column: str | None) -> dict[str, Any]:
    """A layout's columns, with those that share a use and its reason in one row."""
    names = defaultdict(list)
    for number, column in enumerate(layout["columns"], start=1):
        use, reason = use_in_words(column), column["reason"]
        # The waves' reader left the level out: it is read apart from them.
        if level_column and _bare(level_column) in (_bare(column["name"]), str(number)):
            use, reason = "water level", "the study's water_level names it"
        names[use, reason].append(column["name"])
    columns = [
        {"name": ", ".join(each), "use": use, "reason": reason}
        for (use, reason), each in names.items()
    ]
    return {"files": files_in_words(layout), "columns": columns}


def _bare(name: str) -> str:
    """A column's name as a study may give it: "Tide (m)" and "tide_cm" are both "tide"."""
    without_unit = re.sub(r"[(\[].*?[)\]]|[\W_](m|cm|mm|ft)$", "", name.casefold())
    return re.sub(r"[\W_]", "", without_unit)


def _credit(source: SourceView) -> str | None:
    """Whose data it is: in the study's own words, or else by the files' names."""
    if source.credit or source.synthetic:
        return source.credit
    if not source.archive:
        return None
    if source.settings.get("ndbc"):
        return _NDBC
    names = [_file_name(each) for each in source.archive["inputs"]]
    for pattern, provider in _NAMED_BY_PROVIDER.items():
        if names and all(re.fullmatch(pattern, name) for name in names):
            return f"{provider} (going by the files' names)"
    return None


def _file_name(file: dict[str, Any]) -> str:
    return last_name(file["url"])
