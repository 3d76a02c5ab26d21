"""A source's measured water level: split once into tide and surge, and kept by its checksums."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from stormcrest.catalog import storage
from stormcrest.catalog.layout import WORK, digest
from stormcrest.catalog.work_files import finished_value, write_value
from stormcrest.catalog.workspace import Workspace
from stormcrest.core.constants import Array
from stormcrest.core.deck.gauge import Gauge
from stormcrest.core.errors import InputError
from stormcrest.sources import files
from stormcrest.sources.reading import open_file
from stormcrest.sources.source import Source
from stormcrest.sources.unpack import unpack
from stormcrest.tasks.plan.study_sources import IngestedSource, StoredGauge, StudySource

VERSION = 2

_MOST_DIFFERING = 0.05  # share of the samples


def with_gauges(
    workspace: Workspace, sources: Sequence[StudySource], ingested: Sequence[IngestedSource]
) -> list[IngestedSource]:
    """The ingested sources, each with its gauge if its `water_level` is a measured one."""
    completed = []
    for number, (source, result) in enumerate(zip(sources, ingested, strict=True)):
        given, gauge = source.options.water_level, None
        if given and given.variable:
            assert source.reading
            # What the source says of its own clock, columns and codes holds only for its files.
            reading = source.reading
            if source.level_path:
                reading = Source(path=(source.level_path,), storage_options=reading.storage_options)
            try:
                gauge = _store_gauge(workspace, reading, given.variable)
            except InputError as error:
                raise InputError(f"sources[{number}].water_level: {error}") from None
        completed.append(replace(result, gauge=gauge))
    return completed


def _store_gauge(workspace: Workspace, source: Source, variable: str) -> StoredGauge:
    """Split the level in a source's files, unless files with their content already were."""
    listed = files.list_files(source.path, source)
    checksums = {}
    for file in listed:
        with tempfile.TemporaryDirectory() as scratch:
            checksums[storage.public_url(file.url)] = open_file(file, source, Path(scratch))[1]
    settings = source.model_dump(include={"columns", "time_zone", "missing_values", "good_flags"})
    key = digest(list(checksums.values()), variable, settings, VERSION)
    stored = StoredGauge(f"{WORK}/water-level/{key}/gauge.block", checksums)
    if workspace.force or finished_value(workspace.root, stored.path) is None:
        write_value(workspace.root, stored.path, _read_gauge(listed, source, variable))
    return stored


def _read_gauge(listed: list[files.ListedFile], source: Source, variable: str) -> Gauge:
    # A rerun with nothing to do should not wait for xarray.
    from stormcrest.sources.water_level import read_levels, split_levels

    pieces = []
    for file in listed:
        with tempfile.TemporaryDirectory() as scratch:
            opened, _ = open_file(file, source, Path(scratch))
            pieces += [
                read_levels(each, variable, source) for each in unpack(opened, Path(scratch))
            ]
    time, level = (np.concatenate(each) for each in zip(*pieces, strict=True))
    _refuse_several_places(time, level, variable)
    return split_levels(time, level)


def _refuse_several_places(time: Array, level: Array, variable: str) -> None:
    """Files of one place may overlap, but seldom differ where they do."""
    order = np.argsort(time, kind="stable")
    differing = (np.diff(time[order]) == 0) & (np.abs(np.diff(level[order])) > 0.01)
    if differing.sum() > _MOST_DIFFERING * time.size:
        raise InputError(
            f"{variable} has different values at {differing.sum():,} repeated times, as several "
            "places would. Give path the files of one place."
        )
