"""A manifest's sources as they may be handed on: without local folders, or for one site alone.

The manifest itself keeps everything. Reports and exports go to other people.
"""

import re
from collections.abc import Collection, Iterator
from typing import Any

# One of a manifest's `sources`.
type Source = dict[str, Any]

A_FOLDER, ANOTHER_SITE = "(a folder)", "(another site)"
LEFT_OUT_NOTE = "Files and notes that may be those of other sites are left out."

# A catalog may have been written on another system, so both kinds of path are known everywhere.
_ABSOLUTE = re.compile(r"(?:file://)?(?:[/\\~]|[A-Za-z]:[/\\])")
_SEPARATOR = re.compile(r"[/\\]")
_STARTS_A_PATH = r"(?<![\w/\\.)])(?<!\w:)(?:file://)?"  # and so is no part of a URL or a unit
_POSITION_NAME = re.compile(r"\d+\.\d+[NS]_\d+\.\d+[EW]")


def is_local(url: str) -> bool:
    """Whether this is an absolute path on some machine, and not an address on a network."""
    return bool(_ABSOLUTE.match(url.rpartition("::")[2]))


def last_name(url: str) -> str:
    """The name of a file or a folder, without the folders above it."""
    return _SEPARATOR.split(url.rstrip("/\\"))[-1]


def without_folders(source: Source) -> Source:
    """A source with its local files known by their names alone, and without its work files."""
    source = {key: value for key, value in source.items() if key != "work"}
    archive, settings = source["archive"], source["settings"] or {}
    level, gauges = source["options"].get("water_level") or {}, source.get("water_level_files")
    files = {*(file["url"] for file in (archive["inputs"] if archive else ())), *(gauges or ())}
    files |= {settings.get("bathymetry")} - {None}

    def shown(url: str) -> str:
        if not is_local(url):
            return url
        name = last_name(url)
        is_file = url in files or url.removeprefix("file://") in files
        return name if is_file or re.search(r"[*?\[]", name) else A_FOLDER

    if settings:
        source["settings"] = settings | {
            key: [*map(shown, value)] if isinstance(value, list) else shown(value)
            for key, value in settings.items()
            if key in ("path", "bathymetry", "ndbc_url")
        }
    if level.get("path"):
        source["options"] = source["options"] | {
            "water_level": level | {"path": shown(level["path"])}
        }
    if gauges:
        source["water_level_files"] = [
            {"url": shown(url), "sha256": checksum} for url, checksum in gauges.items()
        ]
    if archive:
        kept = {key: value for key, value in archive.items() if key != "work"}
        inputs = [file | {"url": shown(file["url"])} for file in kept.pop("inputs")]
        folders = _folder_pattern([*files, *settings.get("path", ())])
        source["archive"] = _without(folders, kept) | {"inputs": inputs}
    return source


def _folder_pattern(urls: Collection[str]) -> re.Pattern[str]:
    """What matches the folders of a path in a sentence. Those of `urls` may hold spaces."""
    paths = [url.rpartition("::")[2].removeprefix("file://") for url in urls if is_local(url)]
    known = {path[: end.end()] for path in paths for end in _SEPARATOR.finditer(path, 1)}
    longest_first = [re.escape(folder) for folder in sorted(known, key=len, reverse=True)]
    starts = "|".join([*longest_first, r"(?:[A-Za-z]:)?[/\\][^\s/\\]+[/\\]"])
    return re.compile(rf"{_STARTS_A_PATH}(?:{starts})(?:[^\s/\\]+[/\\])*")


def _without(pattern: re.Pattern[str], value: Any) -> Any:
    """JSON data with `pattern` taken out of each text."""
    if isinstance(value, dict):
        return {key: _without(pattern, each) for key, each in value.items()}
    if isinstance(value, list):
        return [_without(pattern, each) for each in value]
    return pattern.sub("", value) if isinstance(value, str) else value


def of_one_site(
    source: Source, name: str, neighbours: Collection[str], others: Collection[str]
) -> Source:
    """What a source, already `without_folders`, says of the site `name` and of no other.

    `neighbours` names the source's other sites, and `others` those of the whole run.
    """
    source = source | {"sites": 1, "options": dict(source["options"])}
    options = source["options"]
    if options.get("bases_from") not in (None, name):
        options["bases_from"] = ANOTHER_SITE
    for holder in (source, options):
        if line := holder.get("calibration"):
            named = [key for key in ("to", "at") if line.get(key) not in (None, name)]
            holder["calibration"] = line | dict.fromkeys(named, ANOTHER_SITE)
    if not (archive := source["archive"]):
        return source

    # A manifest does not say which file holds which site. Those of a grid hold all of them.
    is_grid = all(map(_POSITION_NAME.fullmatch, neighbours))
    suspects = _occurring(others, [*_texts([source["settings"], archive])])

    def names_no_other(text: str) -> bool:
        # Another's name may be part of this site's own, as "north" is of "north 2".
        rest = text.replace(name, " ")
        return not any(_is_in(each, rest if each in name else text) for each in suspects)

    def is_own(file: str) -> bool:
        return names_no_other(file) and (is_grid or _is_in(name, file))

    own = archive | {
        "sites": 1,
        "inputs": [file for file in archive["inputs"] if is_own(file["url"])],
        "notes": [note for note in archive["notes"] if names_no_other(note)],
    }
    if "usage" in archive:
        own["usage"] = [each for each in archive["usage"] if is_own(each["first_file"])]
    if neighbours:
        own["counts"] = {}  # they are sums over the sites
    if any(len(own[key]) < len(archive[key]) for key in ("inputs", "notes")):
        own["notes"].append(LEFT_OUT_NOTE)

    settings = {}
    for key, value in source["settings"].items():
        if key == "points":
            settings[key] = [point for point in value if point.get("site") == name]
        elif key in ("path", "ndbc"):
            given = value if isinstance(value, list) else [value]
            settings[key] = [each for each in given if is_own(each)]
        elif key != "bbox":
            settings[key] = value
    return source | {"settings": settings, "archive": own}


def _occurring(names: Collection[str], texts: list[str]) -> list[str]:
    """The names that occur in any of `texts`. A grid's many cells are found in one search."""
    text = "\n".join(texts)
    cells = set(_POSITION_NAME.findall(text))
    return [
        each
        for each in names
        if (each in cells if _POSITION_NAME.fullmatch(each) else each in text)
    ]


def _texts(value: Any) -> Iterator[str]:
    """Every text in JSON data."""
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _texts(each)
    elif isinstance(value, str):
        yield value


def _is_in(name: str, text: str) -> bool:
    """Whether a name stands in `text` by itself: 46026 does in 46026h1982, but 460 does not."""
    before, after = (r"\d" if end.isdigit() else r"[^\W\d_]" for end in (name[0], name[-1]))
    return bool(re.search(rf"(?<!{before}){re.escape(name)}(?!{after})", text))
