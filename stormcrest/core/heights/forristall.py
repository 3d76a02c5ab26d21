"""Forristall's (1978) Weibull fit to the heights measured in Gulf of Mexico hurricanes."""

from stormcrest.core.constants import Array
from stormcrest.core.heights.law import height_law
from stormcrest.core.heights.parameters import Parameters
from stormcrest.core.heights.sea_parameters import linear_parameters_of


def forristall(h: Array, p: Parameters) -> Array:
    """P = exp(−h^2.126 / 8.42), whatever the spectrum and the depth."""
    return -(h**2.126) / 8.42


FORRISTALL_1978 = height_law(forristall, linear_parameters_of)
