"""The crest and height laws, spectra and the design wave, as plain functions."""

from stormcrest.api.models import *  # noqa: F403
from stormcrest.api.models import __all__ as __all__
