"""The report's figures, on matplotlib axes."""

from stormcrest.api.plots import *  # noqa: F403
from stormcrest.api.plots import __all__ as __all__
