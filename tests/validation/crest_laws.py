"""The crest laws against their papers, a separate quadrature and simulated seas."""

import math
from functools import cache, partial

import numpy as np

from stormcrest import models
from stormcrest.core.seastate.spectrum import SECOND_ORDER_BAND
from stormcrest.core.shortterm.registry import CREST_LAWS
from tests.climates import results_of_published
from tests.papers import ARENA_PAVONE
from tests.validation.baxevani import BAXEVANI
from tests.validation.check import Check
from tests.validation.references import computed
from tests.validation.references.kinds import Ideal, Printed
from tests.validation.spectra import CUT_OFF, FEDELE, PAVONE, phillips_sea

TITLE = "Crest laws"

# Table 2's narrowband column, at 1 and 100 years.
NARROWBAND = {"ponza": (5.3, 9.0), "46026": (7.0, 10.3), "46002": (11.0, 16.3)}

POWERS = {1e-3: "10⁻³", 1e-6: "10⁻⁶"}

# Each simulated sea, with the laws that are held to it and those that are only reported.
SIMULATED = {
    (10, 13, 3.3, math.inf, 0): (["sorm", "fedele-arena"], ["form", "forristall-2d", "dawson"]),
    (10, 13, 3.3, math.inf, 10): (["sorm", "fedele-arena"], ["forristall-3d", "tayfun"]),
    (10, 13, 3.3, 40, 10): (["sorm"], ["forristall-3d", "tayfun", "fedele-arena", "rayleigh"]),
    (7, 13, 1, 25, 0): (["sorm"], ["form", "forristall-2d"]),
}


def described(hs, tp, gamma, depth, spreading):
    water = "deep" if math.isinf(depth) else f"depth {depth} m"
    directions = f"s = {spreading}" if spreading else "long-crested"
    return f"Hs {hs} m, Tp {tp} s, γ {gamma}, {water}, {directions}"


def narrowband_crest(buoy, years):
    results = results_of_published(
        ARENA_PAVONE[buoy], lambdas=1, return_periods=years, crest_models="tayfun"
    )
    return results["crest"].item()


def coefficient(index, cut=3):
    return models.phi_and_beta(models.spectral_sea(phillips_sea(cut=cut)))[index]


@cache
def banded_sea(hs, tp, gamma, depth, spreading):
    spectrum = models.Spectrum.jonswap(hs, tp, gamma, band=SECOND_ORDER_BAND)
    return models.spectral_sea(spectrum, depth=depth, spreading=spreading)


def untabulated_level(sea, law, probability):
    return models.crest_level(probability, banded_sea(*sea), law)


@cache
def simulated(hs, tp, gamma, depth, spreading):
    """The sea, and the crest that one in 1,000 of about 200,000 of its waves exceeds."""
    sea = models.sea_state(hs, tp=tp, gamma=gamma, depth=depth, spreading=spreading)
    crests = []
    for record in models.simulate(sea, 100 * tp, records=1600, seed=0)[1]:
        upcrossings = np.flatnonzero((record > 0) & (np.roll(record, 1) <= 0))
        whole_waves = np.roll(record, -upcrossings[0])
        crests.append(np.maximum.reduceat(whole_waves, upcrossings - upcrossings[0]))
    return sea, np.quantile(np.concatenate(crests), 1 - 1e-3)


def over_simulated(sea, law):
    state, crest = simulated(*sea)
    return CREST_LAWS[law].level(1e-3, state) / crest


CHECKS = [
    *(
        Check(
            PAVONE,
            f"{buoy}, narrowband (`tayfun`), {years}-year crest, m",
            Printed(crest, "Table 2"),
            partial(narrowband_crest, buoy, years),
            abs=0.12,
        )
        for buoy, crests in NARROWBAND.items()
        for years, crest in zip((1, 100), crests, strict=True)
    ),
    Check(
        FEDELE,
        "φ, mean JONSWAP to 3 ωp, α = 0.01",
        Printed(0.028, "with Fig. 6"),
        partial(coefficient, 0),
        abs=5e-4,
    ),
    Check(
        FEDELE,
        "β, mean JONSWAP to 3 ωp, α = 0.01",
        Printed(0.996, "with Fig. 6"),
        partial(coefficient, 1),
        abs=5e-4,
        cause=CUT_OFF,
        with_cause=partial(coefficient, 1, 2.5),
    ),
    Check(
        FEDELE, "φ, mean JONSWAP to 3 ωp, α = 0.01", computed.PHI, partial(coefficient, 0), abs=1e-4
    ),
    Check(
        FEDELE,
        "β, mean JONSWAP to 3 ωp, α = 0.01",
        computed.BETA,
        partial(coefficient, 1),
        abs=5e-4,
    ),
    *(
        Check(
            BAXEVANI,
            f"`{law}` crest at {POWERS[probability]}, m: {described(*sea)}{grid}",
            level,
            partial(untabulated_level, sea, law, probability),
            rel=tolerance,
        )
        for levels, grid, tolerance in (
            (computed.RELIABILITY_CRESTS, "", 0.01),
            (computed.CONVERGED_CRESTS, ", converged", 0.001),
        )
        for (sea, law, probability), level in levels.items()
    ),
    *(
        Check(
            "200,000 second-order waves",
            f"`{law}` over the simulated crest at 10⁻³: {described(*sea)}",
            Ideal(1, "simulation"),
            partial(over_simulated, sea, law),
            rel=0.03 if law in held else None,
        )
        for sea, (held, reported) in SIMULATED.items()
        for law in held + reported
    ),
]
