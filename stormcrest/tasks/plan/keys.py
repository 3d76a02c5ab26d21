"""The keys of the work that a run does."""

from stormcrest.core import calibration, evaluation, fitting, published, summary
from stormcrest.core.version import __version__


def algorithm_versions() -> dict[str, int | str]:
    return {
        "stormcrest": __version__,
        "calibration": calibration.VERSION,
        "storms": summary.VERSION,
        "fit": fitting.VERSION,
        "published": published.VERSION,
        "evaluate": evaluation.VERSION,
    }
