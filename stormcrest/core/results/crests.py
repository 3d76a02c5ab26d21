"""Design crests, expected maxima and deck levels, for every method, crest model and λ."""

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.numerics import cubic_weights
from stormcrest.core.resampling import ESTIMATE, INTERVAL_SKEW
from stormcrest.core.results.assessment import LONGEST_RETURN_PERIOD, Assessment, Fields
from stormcrest.core.settings import Deck

_FINE = 4  # points per level of the lattice, for the expected maximum


def crest_fields(assessment: Assessment) -> Fields:
    crests = assessment.with_interval("crest", assessment.crest_at(assessment.method_rates))
    return crests | {"expected_maximum": _expected_maximum(assessment) * assessment.method_applies}


def _expected_maximum(assessment: Assessment) -> Array:
    """The integral over η of eq. 35 of Arena & Pavone (2006), for each lifetime."""
    levels = assessment.crests.short_term.levels
    position = np.arange(_FINE * (levels.size - 1) + 1) / _FINE
    log_rates = np.log(np.maximum(assessment.method_rates[..., ESTIMATE, :], 1e-40))
    rates = np.exp(log_rates @ cubic_weights(position, levels.size))
    exceeded = -np.expm1(-rates[..., None, :] * np.array(assessment.analysis.lifetimes)[:, None])
    crests = levels[0] * (levels[1] / levels[0]) ** position
    return levels[0] + (exceeded[..., 1:] + exceeded[..., :-1]) @ (np.diff(crests) / 2)


def deck_fields(assessment: Assessment, deck: Deck | None, crests: Fields) -> Fields:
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
        periods = assessment.return_periods_at(assessment.method_rates, crest)
        for name, values in assessment.with_interval(
            "deck_return_period", periods, -INTERVAL_SKEW
        ).items():
            fields[name] = (np.minimum(values, LONGEST_RETURN_PERIOD) * assessment.method_applies)[
                ..., 0
            ]
    return fields
