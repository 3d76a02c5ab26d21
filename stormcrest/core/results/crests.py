"""Design crests, expected maxima and deck levels, for every method, crest model and λ."""

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.numerics import cubic_weights
from stormcrest.core.resampling import ESTIMATE, LEAN
from stormcrest.core.results.assessment import LONGEST_RETURN_PERIOD, Assessment, Fields
from stormcrest.core.settings import Deck

_FINE = 4  # points per level of the lattice, for the expected maximum


def crest_fields(site: Assessment) -> Fields:
    crests = site.with_interval("crest", site.crest_at(site.method_rates))
    return crests | {"expected_maximum": _expected_maximum(site) * site.possible}


def _expected_maximum(site: Assessment) -> Array:
    """The integral over η of eq. 35 of Arena & Pavone (2006), for each lifetime."""
    levels = site.crests.hazard.levels
    position = np.arange(_FINE * (levels.size - 1) + 1) / _FINE
    log_rates = np.log(np.maximum(site.method_rates[..., ESTIMATE, :], 1e-40))
    rates = np.exp(log_rates @ cubic_weights(position, levels.size))
    exceeded = -np.expm1(-rates[..., None, :] * np.array(site.analysis.lifetimes)[:, None])
    crests = levels[0] * (levels[1] / levels[0]) ** position
    return levels[0] + (exceeded[..., 1:] + exceeded[..., :-1]) @ (np.diff(crests) / 2)


def deck_fields(site: Assessment, deck: Deck | None, crests: Fields) -> Fields:
    """A plain sum: the tide and the surge are taken to come with the crest, every time."""
    if deck is None:
        return {}
    still_water = deck.tide + deck.surge
    fields = {
        f"deck_level{end}": deck.area_factor * crests[f"crest{end}"] + still_water
        for end in ("", "_lower", "_upper")
        if f"crest{end}" in crests
    }
    if deck.height is not None:
        crest = np.array([(deck.height - still_water) / deck.area_factor])
        periods = site.return_periods_at(site.method_rates, crest)
        for name, values in site.with_interval("deck_return_period", periods, -LEAN).items():
            fields[name] = (np.minimum(values, LONGEST_RETURN_PERIOD) * site.possible)[..., 0]
    return fields
