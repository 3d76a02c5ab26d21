"""The first study file that `stormcrest init` writes: a source for each group of files."""

import datetime as dt
import json
import math
import os
import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from stormcrest.catalog import storage
from stormcrest.core.cyclones.prior import track_climate
from stormcrest.core.errors import InputError
from stormcrest.core.settings import Analysis
from stormcrest.outputs.formatting import counted, printable
from stormcrest.sources import files
from stormcrest.sources.source import Source
from stormcrest.sources.survey import Group, shared_start
from stormcrest.sources.wording import listing

_ANALYSIS_COMMENTS = {
    "return_periods": "years",
    "crest_models": "laws of the crest within a sea state",
    "methods": "long-term methods",
    "lambdas": "storm shapes; 1 is the triangle",
    "design_basis": "Hs and Hmax by month and sector, scatter table, contours",
    "bootstrap": "resamples for the intervals; 0 turns them off",
}
_FOR_SCHEDULES = (
    ("keep_runs", 3, "delete older runs after each good one"),
    ("notify", "slack-webhook/metocean", "a Prefect block, or a webhook's URL"),
    ("notify_crest_change", 0.05, "notify if a design crest moves by this share"),
)
_KEYS_OF_ONE_SOURCE = ("site", "lat", "lon", "points")
_FEWEST_CYCLONES_TO_POOL = 0.05  # a year


def study_text(groups: list[Group], keys: dict[str, Any], path: Path) -> str:
    """A study, to be saved at `path`, with `keys` in each source that can use them."""
    for key in _KEYS_OF_ONE_SOURCE:
        if key in keys and len(groups) > 1:
            raise InputError(
                f"--set {key} describes one source, but the files make {len(groups)}. "
                "Leave it out, and add it to the study file afterwards."
            )
    lines = [
        "# A stormcrest study. Relative paths start at this file.",
        "",
        f"name = {_toml_value(path.stem)}",
        _key_line("catalog", "catalog", "where the results go: a folder or a URL"),
        *(_key_line(f"# {key}", value, why) for key, value, why in _FOR_SCHEDULES),
    ]
    taken = {name.casefold() for group in groups for name in group.names}
    for group in groups:
        its_keys = {key: value for key, value in keys.items() if group.can_use(key, groups)}
        lines += ["", *_source_lines(group, its_keys, path.absolute().parent, taken)]
    lines += ["", "# These are the defaults.", "[analysis]"]
    defaults = Analysis().model_dump(mode="json")
    lines += [_key_line(f"# {key}", defaults[key], why) for key, why in _ANALYSIS_COMMENTS.items()]
    return "\n".join(lines) + "\n"


def check_destination(path: Path, *, replace: bool) -> None:
    """Refuse a place that a study cannot be saved at, before any data is read."""
    if path.suffix.lower() != ".toml" or path.is_dir():
        raise InputError(f"--out is {str(path)!r}. Give the name of a file that ends in .toml.")
    if path.exists() and not replace:
        raise _already_exists(path)


def save(text: str, path: Path, *, replace: bool) -> None:
    """Write a study file. One that has appeared meanwhile stays, unless it is to be replaced."""
    try:
        storage.write_bytes(str(path), text.encode(), exclusive=not replace)
    except FileExistsError, NotADirectoryError:
        if path.exists():
            raise _already_exists(path) from None
        raise InputError(f"{path.parent} is not a folder. Give another name with --out.") from None


def _already_exists(path: Path) -> InputError:
    return InputError(f"{path} exists. Give another name with --out, or replace it with --force.")


def lacks_depth(group: Group, keys: dict[str, Any]) -> bool:
    """Whether neither the files nor the given keys tell the water depth."""
    is_given = "depth" in keys or "bathymetry" in keys or "points" in keys
    return not is_given and not any(station.depth > 0 for station in group.stations)


def _source_lines(
    group: Group, keys: dict[str, Any], folder: Path, taken: set[str]
) -> Iterator[str]:
    """One `[[sources]]` table. `folder` is the study's, and `taken` has the site names in use."""
    yield f"# {printable(_description(group))}"
    if group.joined_by_name:
        yield "# Names and dates suggest one site. If there are several, give each a source."
    yield "[[sources]]"
    paths = [_relative_path(url, folder) for url in _path_patterns(group, keys)]
    if len(paths) == 1:
        yield _key_line("path", paths[0])
    else:
        yield "\n".join(["path = [", *(f"    {_toml_value(path)}," for path in paths), "]"])
    if group.kind == "series" and not {"site", "points"} & set(keys):
        yield _key_line("site", _take_free_name(group.stem, taken))
    if group.kind == "tracks" and not {"points", "lat"} & set(keys):
        lat, lon = group.busiest_point()
        yield "# This is where the tracks are densest. Put your own sites here."
        yield _key_line(
            "points", [{"site": _take_free_name("altimeter", taken), "lat": lat, "lon": lon}]
        )
    for key, value in keys.items():
        if key == "bathymetry":
            yield _key_line(key, _relative_path(storage.absolute(value), folder))
        elif key != "storage_options":  # credentials stay out of a file that will be shared
            yield _key_line(key, value)
    for key, value, why in _suggestions(group, keys):
        if key not in keys:
            yield _key_line(f"# {key}", value, why)


def _suggestions(group: Group, keys: dict[str, Any]) -> Iterator[tuple[str, Any, str]]:
    """Keys that the user may want to add, each with an example value and a comment."""
    if lacks_depth(group, keys):
        yield "depth", 100, "metres. Without it, deep water is assumed"
    if group.kind == "grid":
        yield "bathymetry", "gebco.nc", "a depth for each point, in place of depth"
        yield "bbox", [-180, -90, 180, 90], "west, south, east, north"
        if (rate := _cyclones_per_year(group)) >= _FEWEST_CYCLONES_TO_POOL:
            why = f"best tracks give up to {rate:.1f} cyclones a year: let neighbours share them"
            yield "pooling", {"radius_km": 150}, why
    elif group.kind == "tracks":
        yield "radius_km", 50, "passes this near a point belong to it"
        yield "base_hours", 70, 'passes cannot resolve a storm; or bases_from = "a buoy\'s site"'
    elif len(group.names) < 2 and all(math.isnan(station.lat) for station in group.stations):
        yield "lat", 0.0, "degrees north. The position tells whether tropical cyclones occur"
        yield "lon", 0.0, "degrees east. Without it, a site that they missed looks too mild"
    yield "stale_after_days", 45, "for a source that grows: notify if its newest Hs is older"


def _cyclones_per_year(group: Group) -> float:
    """The highest rate of tropical cyclones at any of the group's points that were read."""
    climates = (track_climate(station.lat, station.lon) for station in group.stations)
    return max((tracks.rate for tracks in climates if tracks), default=0.0)


def _description(group: Group) -> str:
    """What a group of files holds, for the comment above its source."""
    what = {
        "tracks": "Altimeter tracks",
        "grid": "A model's output, with a site at each wet point",
        "stations": f"At {listing(group.names, 6)}" if group.names else "Several points",
        "series": "One site",
    }[group.kind]
    dates = ""
    if group.spans and group.kind != "grid":  # of a grid, only a part was read
        first, last = min(map(min, group.spans)), max(map(max, group.spans))
        dates = f", {_date(first)} to {_date(last)}"
    return f"{what}: {counted(len(group.files), 'file')}{dates}."


def _date(seconds_since_1970: float) -> dt.date:
    return dt.date(1970, 1, 1) + dt.timedelta(seconds=seconds_since_1970)


def _path_patterns(group: Group, keys: dict[str, Any]) -> Iterator[str]:
    """The values of `path` that take a group's files, folder by folder."""
    urls = sorted((file.url for file in group.files), key=lambda url: url.rpartition("/"))
    for folder, within in groupby(urls, lambda url: url.rpartition("/")[0]):
        yield from _pattern_in_folder(folder, list(within), keys)


def _pattern_in_folder(folder: str, urls: list[str], keys: dict[str, Any]) -> list[str]:
    """One glob that takes these files and no others, or else the files themselves."""
    names = [url.removeprefix(f"{folder}/") for url in urls]
    if len(urls) < 3 or folder.startswith("http") or re.search(r"[*?\[]", "".join(names)):
        return urls
    start = shared_start(names)
    end = shared_start([name[len(start) :][::-1] for name in names])[::-1]
    source = Source(path=(folder,), storage_options=keys.get("storage_options", {}))
    # Without the digits that the years share, next year's file will match too.
    for pattern in (f"{start.rstrip('0123456789')}*{end}", f"{start}*{end}"):
        try:
            matches = files.list_files((f"{folder}/{pattern}",), source)
        except InputError:
            continue
        if sorted(file.url for file in matches) == urls:
            return [f"{folder}/{pattern}"]
    return urls


def _relative_path(url: str, folder: Path) -> str:
    """A path from the study's folder, if the data is near enough to be moved with it."""
    if not storage.is_local(url):
        return storage.public_url(url)
    try:
        relative = Path(os.path.relpath(url, folder)).as_posix()
    except ValueError:  # on another drive
        return url
    if relative.startswith("../" * 3):
        return url
    return f"./{relative}" if relative.startswith("~") else relative  # not the home folder


def _take_free_name(name: str, taken: set[str]) -> str:
    """`name`, with a number after it if it is taken. The result is added to `taken`."""
    free, number = name, 1
    while free.casefold() in taken:
        number += 1
        free = f"{name}-{number}"
    taken.add(free.casefold())
    return free


def _key_line(key: str, value: Any, comment: str = "") -> str:
    text = f"{key} = {_toml_value(value)}"
    return f"{text:<30}  # {comment}" if comment else text


def _toml_value(value: Any) -> str:
    if isinstance(value, dict):
        return (
            "{ " + ", ".join(f"{key} = {_toml_value(each)}" for key, each in value.items()) + " }"
        )
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml_value, value))}]"
    if isinstance(value, dt.date):
        return value.isoformat()
    # JSON spells the rest as TOML does, but leaves the DEL character bare.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
