"""Crests of a linear sea."""

from stormcrest.core.constants import Array
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.shortterm.law import Law


def _log_exceedance(crest: Array, sea: SeaState) -> Array:
    """ln P = −8 (η/Hs)²; Baxevani, Hagberg & Rychlik (2009), eq. 3."""
    return -8 * (crest / sea.hs) ** 2


RAYLEIGH = Law(_log_exceedance, validity="Linear waves: a lower bound on real crests.")
