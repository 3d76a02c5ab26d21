"""The numbers that Baxevani, Hagberg & Rychlik (2009) print. Their crests are only in figures."""

import math
from dataclasses import replace
from functools import cache, partial

import numpy as np

from stormcrest import models
from stormcrest.core.constants import YEAR
from stormcrest.core.longterm.lognormal import SeasonalLognormal
from stormcrest.core.seastate.periods import named_periods
from stormcrest.core.shortterm.registry import CREST_LAWS
from tests.climates import results_of_published
from tests.papers import AMERICAN_SITE, EUROPEAN_SITE
from tests.plain import level_at
from tests.validation.check import Cause, Check
from tests.validation.references import computed
from tests.validation.references.kinds import Printed

TITLE = "Rice's method"

BAXEVANI = "Baxevani et al. (2009)"
SITES = {"America": AMERICAN_SITE, "Europe": EUROPEAN_SITE}
SPREADINGS = {0: "long-crested", 10: "s = 10"}

# For Forristall's and Dawson's laws the paper takes Hs as 3.8 σ, where stormcrest has 4 σ.
THEIR_HS = 3.8 / 4

WHICH_CURVE = Cause(
    "3.8 σ",
    "Baxevani et al. define Hs as 3.8 times the surface's standard deviation σ, and say that the "
    "usual 4 σ would raise the crest by about 3 m. They name neither the site nor the law, so "
    "both of their sites are tried with both laws, and one of the four agrees. The paper's curves "
    "for these laws also differ from stormcrest's. With Hs = 3.8 σ it finds Forristall's crests "
    "close to SORM's, and Dawson's 10,000-year crest good in Europe, where stormcrest's are 2 to "
    "3 m below and 7 m above. The cause was not found: `rice.crest`, an independent sum of the "
    "paper's formulas, agrees with stormcrest.",
)


def seas_of(site, hs):
    climate = SITES[site]
    periods = named_periods(climate["period_law"], climate.get("gamma", 3.3))
    return periods.sea_states(np.asarray(hs, float), climate["depth"], 10)


def peak_period_factor(site, of_hs):
    return seas_of(site, 10).tp / of_hs(10)


def sorm_factor(hs, tp, spreading):
    """|c Tz − 1|, where c Tz is SORM's probability over FORM's (eqs. 8 and 9), at FORM's 10⁻⁴."""
    sea = models.sea_state(hs, tp=tp, gamma=1, depth=500, spreading=spreading)
    crest = models.crest_level(1e-4, sea, "form")
    return abs(models.crest_exceedance(crest, sea, "sorm") / 1e-4 - 1)


@cache
def crest(site, law, spreading=10, years=10_000):
    case = {"crest_models": law, "spreading": spreading, "return_periods": years}
    return results_of_published(SITES[site], methods="rice", lambdas=1, **case)["crest"].item()


def crest_at_their_hs(site, law, years=10_000):
    """Eq. 19, with the law given an Hs of 3.8 σ. No setting does that, so it is summed here."""
    step = 0.1
    hs = np.arange(4, 80, step)
    tail = SeasonalLognormal.of(**SITES[site]["lognormal"])
    seas = replace(seas_of(site, hs), hs=THEIR_HS * hs)
    waves = -tail.derivative(hs, 1).ravel() * step * YEAR / seas.tm02

    def rate(level):
        return waves @ np.exp(CREST_LAWS[law].log_exceedance(np.array(level), seas))

    return level_at(rate, years, 10, 60)


def sorm_above_form(site):
    return crest(site, "sorm", 0) - crest(site, "form", 0)


def dawson_above_sorm(site):
    return crest_at_their_hs(site, "dawson") - crest(site, "sorm")


def rise_with_hs(site, law):
    return crest(site, law) - crest_at_their_hs(site, law)


CHECKS = [
    Check(
        BAXEVANI,
        "Tp/√(8 Hs + 21), `labeyrie`, γ = 3.3",
        Printed(1.2836, "section 3.1"),
        partial(peak_period_factor, "America", lambda hs: math.sqrt(8 * hs + 21)),
        abs=5e-5,
    ),
    Check(
        BAXEVANI,
        "Tp/Hs^0.37, `krogstad`, γ = 1",
        Printed(6.008, "section 3.1"),
        partial(peak_period_factor, "Europe", lambda hs: hs**0.37),
        abs=5e-4,
    ),
    *(
        Check(
            BAXEVANI,
            f"|c Tz − 1| at 10⁻⁴ per wave: Hs {hs} m, Tp {tp} s, {directions}",
            Printed(0.2, "“often”, before eq. 9", "<"),
            partial(sorm_factor, hs, tp, spreading),
        )
        for hs, tp in ((20, 16.8), (24, 18))
        for spreading, directions in SPREADINGS.items()
    ),
    *(
        Check(
            BAXEVANI,
            f"{site}, long-crested, 10,000 y: `sorm` above `form` (m)",
            Printed(0.5, "section 3.3", "<"),
            partial(sorm_above_form, site),
        )
        for site in SITES
    ),
    Check(
        BAXEVANI,
        "America, s = 10, 10,000 y: `dawson` with Hs = 3.8 σ above `sorm` (m)",
        Printed(2, "section 3.3", ">"),
        partial(dawson_above_sorm, "America"),
    ),
    *(
        Check(
            BAXEVANI,
            f"{site}, `{law}`, 10,000 y: rise from Hs = 3.8 σ to 4 σ (m)",
            Printed(3, "“approximately”, section 3.3"),
            partial(rise_with_hs, site, law),
            abs=0.5,
            cause=None if (site, law) == ("Europe", "dawson") else WHICH_CURVE,
        )
        for site in SITES
        for law in ("forristall-3d", "dawson")
    ),
    *(
        Check(
            BAXEVANI,
            f"{site}, rice, {law}, 10,000 y (m)",
            level,
            partial(crest, site, law),
            rel=0.003,
        )
        for (site, law), level in computed.FORMULA_CRESTS.items()
    ),
]
