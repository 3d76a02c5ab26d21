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
from stormcrest.tasks.evaluate import Results
from stormcrest.tasks.ingest import archive_record, public_settings
from stormcrest.tasks.plan.blocks import Ingested, Plan
from stormcrest.tasks.plan.keys import algorithm_versions
from stormcrest.tasks.plan.study_sources import StudySource

_LIBRARIES = ("numpy", "scipy", "pandas", "xarray", "zarr", "dask", "prefect")


def table_attrs(study: str, key: str) -> dict[str, Any]:
    """What leads from a table back to its manifest."""
    return {"study": study, "run_key": key, "stormcrest_version": __version__}


def describe_sources(
    entries: Sequence[StudySource],
    ingested: Sequence[Ingested],
    plan: Plan,
    corrections: dict[int, Correction],
) -> list[dict[str, Any]]:
    described = []
    for number, (entry, source) in enumerate(zip(entries, ingested, strict=True)):
        blocks = [block for block in plan.blocks if block.source == number]
        files = filter(None, (blocks[0].summaries, blocks[0].climates))
        correction, comparison = corrections.get(number), plan.comparisons.get(number)
        described.append(
            {
                "sites": sum(len(block.sites) for block in blocks),
                "settings": entry.reading and public_settings(entry.reading),
                "options": json.loads(entry.options.model_dump_json()),
                "archive": source.archive and archive_record(source.archive),
                "calibration": correction and calibration_record(correction, comparison),
                "stale": source.stale,
                "work": [file.rpartition("/")[0] for file in files],
            }
        )
    return described


def register_run(
    root: Root,
    study: str,
    key: str,
    analysis: Analysis,
    sources: list[dict[str, Any]],
    results: Results,
) -> Run:
    latest = next(readable_runs(root, slug(study), last=1), None)
    if latest and latest.results == results.path:  # an earlier try failed after its commit
        refresh_index(root)
        return latest
    run = commit(
        root,
        study=study,
        key=key,
        sites=sum(source["sites"] for source in sources),
        statuses=results.statuses,
        flags=results.flags,
        results=results.path,
        tables=results.tables,
        receipts=results.receipts,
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
