"""The keys under which a run's work is stored.

A key is a digest of a stage's inputs, its settings and the version of its algorithm. Work that lies
in the catalog under the same key is not done again.
"""

from collections.abc import Sequence
from typing import Any

from stormcrest.catalog.layout import FORMAT, digest
from stormcrest.core import calibration, evaluation, fitting, published, summary
from stormcrest.core.settings import Analysis
from stormcrest.core.version import __version__
from stormcrest.tasks.plan.study_sources import IngestedSource


def algorithm_versions() -> dict[str, int | str]:
    """The version of the package and of each stage. Client and workers must agree on them."""
    return {
        "stormcrest": __version__,
        "calibration": calibration.VERSION,
        "storms": summary.VERSION,
        "fit": fitting.VERSION,
        "published": published.VERSION,
        "evaluate": evaluation.VERSION,
    }


def run_key(
    study: str, sources: Sequence[IngestedSource], analysis: Analysis, tables: Sequence[str]
) -> str:
    """The key of everything that decides a run's numbers."""
    inputs = [(_archive_key(each), _settings(each), each.stale) for each in sources]
    return digest(FORMAT, study, inputs, analysis.model_dump(), tables, algorithm_versions())


def storms_key(
    source: IngestedSource, measured: IngestedSource | None, tables: Sequence[str]
) -> str:
    """The key of a source's storms. `measured` is the source that it is calibrated to, if any."""
    archives = [_archive_key(source)]
    if measured:
        archives.append(_archive_key(measured))
    given = source.options.calibration
    correction = (given.model_dump(), calibration.VERSION) if given else None
    scatter = evaluation.needs_scatter(tables)
    return digest(FORMAT, archives, correction, scatter, __version__, summary.VERSION)


def fit_key(
    inputs: Sequence[tuple[str, IngestedSource]], analysis: Analysis, tables: Sequence[str]
) -> str:
    """The key of a source's climates.

    `inputs` has the source, then any that it takes storm bases from, each after its storms' key.
    """
    settings = [(key, _settings(source), source.stale) for key, source in inputs]
    subsets = evaluation.needs_subsets(tables)
    return digest(settings, analysis.model_dump(), subsets, fitting.VERSION, published.VERSION)


def _settings(source: IngestedSource) -> dict[str, Any]:
    """A source's options. A measured water level counts by its content, wherever it lies."""
    settings = source.options.model_dump()
    if source.gauge:
        settings["water_level"] = source.gauge.path
    return settings


def _archive_key(source: IngestedSource) -> str | None:
    return source.archive.key if source.archive else None
