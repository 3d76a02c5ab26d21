"""Have the workers read those of a source's files that the cache lacks, a Zarr store in parts."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

from stormcrest.catalog.workspace import Workspace
from stormcrest.core.errors import InputError
from stormcrest.core.series import Usage
from stormcrest.sources import layouts
from stormcrest.sources.files import ListedFile
from stormcrest.sources.merging import file_cache
from stormcrest.sources.merging.file_cache import CachedFile
from stormcrest.sources.readers import keys
from stormcrest.sources.source import Source
from stormcrest.sources.zarr_parts import divide


@dataclass(frozen=True)
class ReadFile:
    """A source file that is in the cache. Any but a Zarr store is its own only part."""

    file: ListedFile
    parts: list[tuple[ListedFile, CachedFile]]
    size: int  # bytes
    sha256: str
    work: list[str]  # its folders in the cache

    @property
    def provenance(self) -> dict[str, Any]:
        return {"url": self.file.label, "size": self.size, "sha256": self.sha256}

    @property
    def formats(self) -> set[str]:
        return {name for _, cached in self.parts for name in cached.formats}

    @property
    def layouts(self) -> list[layouts.Layout]:
        return layouts.distinct(each for _, cached in self.parts for each in cached.layouts)


def read_files(workspace: Workspace, source: Source, files: list[ListedFile]) -> list[ReadFile]:
    """Bring the files into the cache, and refuse keys of the source that suit none of them."""
    read = _cache(workspace, source, files)
    formats = formats_of(read)
    if not formats:  # no file is of waves
        _, first = read[0].parts[0]
        raise InputError(first.notes[0].removeprefix(file_cache.PASSED_OVER))
    keys.require_usable(source, formats, source.label)
    keys.require_named(source, formats, usage_of(read), source.label)

    if formats & keys.TABLES and any(getattr(source, key) for key in keys.FIRST_FOR_TABLES):
        # Only now is it known that those keys are meant for tables, and not for the other files.
        own = [at for at, each in enumerate(read) if each.formats & keys.SELF_DESCRIBING]
        again = _cache(workspace, source, [replace(files[at], own_units=True) for at in own])
        for at, each in zip(own, again, strict=True):
            read[at] = replace(each, work=read[at].work + each.work)
    return read


def formats_of(read: list[ReadFile]) -> set[str]:
    """The names of the readers that the files needed."""
    return {name for each in read for name in each.formats}


def usage_of(read: list[ReadFile]) -> list[Usage]:
    """What became of the columns and variables of all the files, without repeats."""
    layouts_of_parts = (cached.layouts for each in read for _, cached in each.parts)
    found = (usage for of_part in layouts_of_parts for layout in of_part for usage in layout)
    return list(dict.fromkeys(found))


def _cache(workspace: Workspace, source: Source, files: list[ListedFile]) -> list[ReadFile]:
    root = workspace.root
    division_of = {file.url: divide(root, source, file) for file in files if file.is_zarr}
    parts_of = [division_of[file.url].parts if file.is_zarr else [file] for file in files]

    parts = [part for of_file in parts_of for part in of_file]
    found = [None if workspace.force else file_cache.find_cached(root, source, p) for p in parts]
    new = [part for part, cached in zip(parts, found, strict=True) if cached is None]
    read_part = partial(file_cache.cache_file, root, source)
    just_read = iter(workspace.map_tasks(read_part, new) if new else [])
    summaries = (cached or next(just_read) for cached in found)

    read = []
    for file, of_file in zip(files, parts_of, strict=True):
        cached = list(islice(summaries, len(of_file)))
        whole = division_of.get(file.url, cached[0])
        work = [each.folder for each in cached]
        if file.is_zarr:
            work += division_of[file.url].work
        pairs = list(zip(of_file, cached, strict=True))
        read.append(ReadFile(file, pairs, whole.size, whole.sha256, work))
    return read
