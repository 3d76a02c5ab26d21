"""Return periods of nonlinear wave crests, and design crests, for one site or a whole sea."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from stormcrest.core.version import __version__ as __version__

if TYPE_CHECKING:
    from stormcrest import models, plots
    from stormcrest.api.analyse import analyse
    from stormcrest.api.catalog import open_catalog
    from stormcrest.api.read import read
    from stormcrest.api.report import report
    from stormcrest.core.errors import InputError

__all__ = ["InputError", "analyse", "models", "open_catalog", "plots", "read", "report"]

# Loaded on first use, so that `--help` and queries never pay for SciPy, Dask or Prefect.
_HOMES = {
    "InputError": "stormcrest.core.errors",
    "analyse": "stormcrest.api.analyse",
    "open_catalog": "stormcrest.api.catalog",
    "read": "stormcrest.api.read",
    "report": "stormcrest.api.report",
}


def __getattr__(name: str) -> Any:
    if name in ("models", "plots"):
        return import_module(f"{__name__}.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'stormcrest' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
