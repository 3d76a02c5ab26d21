"""Design crests, R(η) curves, lifetimes and deck levels, for every method, crest model and λ."""

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.longterm.registry import METHODS
from stormcrest.core.numerics import cubic_weights, position_on, safe_log
from stormcrest.core.resampling import ESTIMATE, LEAN, RESAMPLES
from stormcrest.core.results.assessment import Assessment, Fields
from stormcrest.core.settings import Deck

CURVE_POINTS = 40
# The lattice ends where longer return periods would need it to go on.
LONGEST_RETURN_PERIOD = 1e8

_CURVE_SPAN = np.array([10, 1e-7])  # rates per year at the headline curve's ends
_FINE = 4  # points per level of the lattice, for the expected maximum


def crest_fields(site: Assessment, deck: Deck | None) -> Fields:
    analysis = site.analysis
    laws, _, fits, levels = site.storm_rates.shape
    rates = np.zeros((len(analysis.methods), laws, len(analysis.lambdas), fits, levels))
    possible = np.ones((len(rates), 1, 1, 1))
    for index, name in enumerate(analysis.methods):
        method = METHODS[name]
        if name == "eps":
            rates[index] = site.storm_rates[:, site.asked]
        elif method.needs_storms and site.sea.observed is None:
            possible[index] = np.nan
        else:
            rates[index] = method.rates(site.crests) * site.crests.period_factor

    log_rates = safe_log(rates)
    fields = site.with_interval("crest", site.crest_at(rates))
    fields |= _curves(site, log_rates, possible)
    fields["expected_maximum"] = _expected_maximum(site, log_rates[..., ESTIMATE, :]) * possible
    if deck is not None:
        fields |= _deck(site, deck, fields, log_rates, possible)
    return fields


def return_periods_at(site: Assessment, log_rates: Array, crests: Array) -> Array:
    """R at these crests, from ln(1/R) on the lattice's levels."""
    levels = site.crests.hazard.levels
    # Without the floor, a curve that has dropped to nothing would make the cubics swing.
    curves = np.maximum(log_rates, -100) @ cubic_weights(position_on(levels, crests), levels.size)
    return np.minimum(np.exp(-curves), LONGEST_RETURN_PERIOD)


def _curves(site: Assessment, log_rates: Array, possible: Array) -> Fields:
    levels = site.crests.hazard.levels
    ends = site.crest_at(site.headline_rates[ESTIMATE], _CURVE_SPAN)
    eta = np.linspace(max(ends[0], levels[1]), min(ends[1], levels[-1]), CURVE_POINTS)
    curves = site.with_interval("curve", return_periods_at(site, log_rates, eta), -LEAN)
    fields = {name: _within_reach(curve) * possible for name, curve in curves.items()}
    # Arena & Pavone (2006), eq. 35.
    lifetimes = np.array(site.analysis.lifetimes)[:, None]
    return fields | {
        "eta": eta,
        "lifetime_probability": -np.expm1(-lifetimes / fields["curve"][..., None, :]),
    }


def _within_reach(return_periods: Array) -> Array:
    return np.where(return_periods < LONGEST_RETURN_PERIOD, return_periods, np.nan)


def _expected_maximum(site: Assessment, log_rates: Array) -> Array:
    """The integral over η of eq. 35 of Arena & Pavone (2006), for each lifetime."""
    levels = site.crests.hazard.levels
    position = np.arange(_FINE * (levels.size - 1) + 1) / _FINE
    rates = np.exp(np.maximum(log_rates, -100) @ cubic_weights(position, levels.size))
    exceeded = -np.expm1(-rates[..., None, :] * np.array(site.analysis.lifetimes)[:, None])
    crests = levels[0] * (levels[1] / levels[0]) ** position
    return levels[0] + (exceeded[..., 1:] + exceeded[..., :-1]) @ (np.diff(crests) / 2)


def _deck(
    site: Assessment, deck: Deck, crests: Fields, log_rates: Array, possible: Array
) -> Fields:
    """A plain sum: the tide and the surge are taken to come with the crest, every time."""
    still_water = deck.tide + deck.surge
    fields = {
        f"deck_level{end}": deck.area_factor * crests[f"crest{end}"] + still_water
        for end in ("", "_lower", "_upper")[: 3 if log_rates.shape[-2] > RESAMPLES.start else 1]
    }
    if deck.height is not None:
        crest = np.array([(deck.height - still_water) / deck.area_factor])
        periods = site.with_interval(
            "deck_return_period", return_periods_at(site, log_rates, crest), -LEAN
        )
        for name, values in periods.items():
            fields[name] = (np.minimum(values, LONGEST_RETURN_PERIOD) * possible)[..., 0]
    return fields
