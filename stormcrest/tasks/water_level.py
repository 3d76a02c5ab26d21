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
from stormcrest.sources.catalog_entry import with_entry_resolved
from stormcrest.sources.reading import open_file
from stormcrest.sources.source import Source
from stormcrest.sources.table_keys import TableKeys
from stormcrest.sources.unpack import unpack
from stormcrest.tasks.plan.study_sources import IngestedSource, StoredGauge, StudySource

VERSION = 3

_MOST_DIFFERING = 0.05  # share of the samples


def with_gauges(
    workspace: Workspace, sources: Sequence[StudySource], ingested: Sequence[IngestedSource]
) -> list[IngestedSource]:
    """The ingested sources, each with its gauge if its `water_level` is a measured one."""
    completed = []
    for number, (source, result) in enumerate(zip(sources, ingested, strict=True)):
        if source.level_reading is None:
            completed.append(result)
            continue
        try:
            gauge, notes = _store_gauge(workspace, with_entry_resolved(source.level_reading))
        except InputError as error:
            raise InputError(f"sources[{number}].water_level: {error}") from None
        notes = tuple(f"water_level: {note}" for note in notes)
        for note in notes:
            workspace.say(f"sources[{number}].{note}")
        assert result.archive
        archive = replace(result.archive, notes=[*result.archive.notes, *notes])
        completed.append(replace(result, archive=archive, gauge=gauge))
    return completed


def _store_gauge(workspace: Workspace, source: Source) -> tuple[StoredGauge, tuple[str, ...]]:
    """Split the level in some files, unless files with their content already were. Give notes."""
    listed = files.list_files(source.path, source)
    checksums = {}
    for file in listed:
        with tempfile.TemporaryDirectory() as scratch:
            checksums[storage.public_url(file.url)] = open_file(file, source, Path(scratch))[1]
    settings = source.model_dump(include={*TableKeys.model_fields, "hs_variable", "good_flags"})
    key = digest(list(checksums.values()), settings, VERSION)
    stored = StoredGauge(f"{WORK}/water-level/{key}/gauge.block", checksums)
    if workspace.force or (gauge := finished_value(workspace.root, stored.path)) is None:
        write_value(workspace.root, stored.path, gauge := _read_gauge(listed, source))
    return stored, gauge.notes


def _read_gauge(listed: list[files.ListedFile], source: Source) -> Gauge:
    # A rerun with nothing to do should not wait for xarray.
    from stormcrest.sources.level_files import read_levels
    from stormcrest.sources.water_level import split_levels

    pieces = []
    for file in listed:
        with tempfile.TemporaryDirectory() as scratch:
            opened, _ = open_file(file, source, Path(scratch))
            pieces += [read_levels(each, source) for each in unpack(opened, Path(scratch))]
    time, level, flagged = (
        np.concatenate([getattr(piece, name) for piece in pieces])
        for name in ("time", "level", "flagged")
    )
    notes = list(dict.fromkeys(note for piece in pieces for note in piece.notes))
    measured = np.isfinite(level)
    if bad := np.count_nonzero(flagged & measured):
        notes.append(f"{bad:,} of {measured.sum():,} levels are flagged as bad, and left out.")
        if bad == measured.sum():
            raise InputError(f"{notes[-1]} List the flags to use in good_flags.")
    time, level = time[~flagged], level[~flagged]
    _refuse_several_places(time, level, str(source.hs_variable))
    return replace(split_levels(time, level), notes=tuple(notes))


def _refuse_several_places(time: Array, level: Array, variable: str) -> None:
    """Files of one place may overlap, but seldom differ where they do."""
    order = np.argsort(time, kind="stable")
    differing = (np.diff(time[order]) == 0) & (np.abs(np.diff(level[order])) > 0.01)
    if differing.sum() > _MOST_DIFFERING * time.size:
        raise InputError(
            f"{variable} has different values at {differing.sum():,} repeated times, as several "
            "places would. Give path the files of one place."
        )
