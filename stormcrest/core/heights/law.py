"""How a formula in h = H/σ becomes a law of heights in metres, with its range."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.heights.parameters import Parameters
from stormcrest.core.heights.sea_parameters import parameters_of
from stormcrest.core.seastate.dispersion import wavenumber
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.shortterm.law import Law, SeaFunction, never
from stormcrest.core.shortterm.limits import BREAKING_KH, MAX_URSELL

Formula = Callable[[Array, Parameters], Array]  # ln P at h = H/σ
ParametersOf = Callable[[SeaState], Parameters]

BREAKING_HEIGHT_OVER_DEPTH = 0.78  # McCowan's limit for a solitary wave

_VALIDITY = (
    f"Waves that do not break: kH up to {BREAKING_KH}, heights up to "
    f"{BREAKING_HEIGHT_OVER_DEPTH} of the depth, and an Ursell number up to {MAX_URSELL}."
)


@dataclass(frozen=True)
class HeightLaw(Law):
    """A `Law` of heights in metres, with the formula in h that it was made from, if any."""

    formula: Formula | None = field(default=None, kw_only=True)
    series_fails: SeaFunction = field(default=never, kw_only=True)


def too_steep_to_stand(height: Array, sea: SeaState) -> Array:
    """kH is past breaking, with the deep-water k of the peak."""
    return height * wavenumber(2 * np.pi / sea.tp, math.inf) > BREAKING_KH


def _too_shallow(height: Array, sea: SeaState) -> Array:
    return (sea.ursell > MAX_URSELL) | (height > BREAKING_HEIGHT_OVER_DEPTH * sea.depth)


def _log_exceedance(
    formula: Formula, parameters: ParametersOf, height: Array, sea: SeaState
) -> Array:
    return formula(height * (4 / sea.hs), parameters(sea))


def height_law(
    formula: Formula,
    parameters: ParametersOf = parameters_of,
    *,
    too_steep: SeaFunction = too_steep_to_stand,
    series_fails: SeaFunction = never,
) -> HeightLaw:
    """The law whose ln P is `formula(h, parameters(sea))`, for waves that do not break.

    The default `parameters` suit any formula; a law may name a function that finds fewer, faster.
    A law that is a truncated series marks with `series_fails` where it is no distribution.
    """
    return HeightLaw(
        partial(_log_exceedance, formula, parameters),
        _VALIDITY,
        too_steep,
        _too_shallow,
        formula=formula,
        series_fails=series_fails,
    )
