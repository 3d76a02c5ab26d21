"""The register stage: one manifest makes the run exist, and `catalog.yaml` follows it."""

import json
import platform
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

from stormcrest.catalog.index import refresh_index
from stormcrest.catalog.layout import Root, slug
from stormcrest.catalog.runs import Run, commit, readable_runs
from stormcrest.core.calibration import Correction
from stormcrest.core.settings import Analysis
from stormcrest.core.version import __version__
from stormcrest.tasks.calibrate import calibration_record
from stormcrest.tasks.evaluate import WrittenTables
from stormcrest.tasks.ingest import archive_record, public_settings
from stormcrest.tasks.plan.blocks import Plan
from stormcrest.tasks.plan.keys import algorithm_versions
from stormcrest.tasks.plan.study_sources import IngestedSource, StudySource

_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "xarray", "zarr", "dask", "prefect")


def table_attrs(study: str, key: str) -> dict[str, Any]:
    """The attributes that lead from a table back to its manifest."""
    return {"study": study, "run_key": key, "stormcrest_version": __version__}


def describe_sources(
    sources: Sequence[StudySource],
    ingested: Sequence[IngestedSource],
    plan: Plan,
    corrections: dict[int, Correction],
) -> list[dict[str, Any]]:
    """Each source as the manifest holds it: its settings, its archive and its work folders."""
    described = []
    for number, (source, result) in enumerate(zip(sources, ingested, strict=True)):
        blocks = [block for block in plan.blocks if block.source == number]
        first = blocks[0]
        work_files = [file for file in (first.summaries, first.climates, first.gauge) if file]
        correction, comparison = corrections.get(number), plan.comparisons.get(number)
        described.append(
            {
                "sites": sum(len(block.sites) for block in blocks),
                "settings": public_settings(source.reading) if source.reading else None,
                "options": json.loads(source.options.model_dump_json()),
                "archive": archive_record(result.archive) if result.archive else None,
                "calibration": calibration_record(correction, comparison) if correction else None,
                "water_level_files": result.gauge.checksums if result.gauge else None,
                "stale": result.stale,
                "work": [file.rpartition("/")[0] for file in work_files],
            }
        )
    return described


def register_run(
    root: Root,
    study: str,
    key: str,
    analysis: Analysis,
    sources: list[dict[str, Any]],
    written: WrittenTables,
) -> Run:
    """Commit the manifest, unless an earlier try has, and bring `catalog.yaml` up to date."""
    latest = next(readable_runs(root, slug(study), last=1), None)
    if latest and latest.results == written.path:  # an earlier try failed after its commit
        refresh_index(root)
        return latest
    run = commit(
        root,
        study=study,
        key=key,
        sites=sum(source["sites"] for source in sources),
        statuses=written.statuses,
        flags=written.flags,
        results=written.path,
        tables=written.tables,
        receipts=written.receipts,
        analysis=json.loads(analysis.model_dump_json()),
        sources=sources,
        versions={
            **algorithm_versions(),
            "python": platform.python_version(),
            **{name: version(name) for name in _LIBRARIES},
        },
    )
    refresh_index(root)
    return run
