"""Return values from the papers' published climates, and from DNV's North Sea example."""

from functools import cache, partial

import numpy as np
from scipy.optimize import brentq

from stormcrest.core.longterm.peak_density import peak_kernels
from stormcrest.core.longterm.weibull import Weibull
from tests.climates import results_of_published
from tests.papers import (
    AMERICAN_SITE,
    ARENA_PAVONE,
    DNV_NORTH_SEA,
    FEDELE_ARENA_41008,
    FEDELE_ARENA_46006,
)
from tests.validation.baxevani import BAXEVANI
from tests.validation.check import Check
from tests.validation.references import computed
from tests.validation.references.kinds import Printed

TITLE = "Long-term methods"

PAVONE, FEDELE = "Arena & Pavone (2006)", "Fedele & Arena (2010)"
DNV = "DNV's North Sea example"
CLIMATES = ARENA_PAVONE | {
    "46006": FEDELE_ARENA_46006,
    "41008": FEDELE_ARENA_41008,
    "America": AMERICAN_SITE,
    "North Sea": DNV_NORTH_SEA,
}


def value(site, field="crest", model="forristall-3d", years=100, lam=1, method="eps", **settings):
    results = results_of_published(
        CLIMATES[site],
        crest_models=model,
        return_periods=years,
        lambdas=lam,
        methods=method,
        **settings,
    )
    return results[field].item()


def lowest_valid_peak(site):
    """h*, above which the density of triangular storms is positive; eq. 28."""
    tail = Weibull.of(**CLIMATES[site]["weibull"])
    return brentq(
        lambda h: peak_kernels(tail, np.array([h]), (1,)).item(), tail.hl.item() + 1e-6, 5
    )


@cache
def years_of_25_m_wave(lam):
    def excess(years):
        return value("46006", "hmax", years=years, lam=lam) - 25

    return brentq(excess, 1, 100, rtol=1e-4)


def given_25_m_wave(field, lam=1):
    return value("46006", field, years=years_of_25_m_wave(lam), lam=lam)


def table_2():
    cells = {
        "rayleigh": {"ponza": (4.8, 8.0), "46026": (6.2, 8.7), "46002": (9.8, 14.5)},
        "forristall-3d": {"ponza": (5.2, 8.7), "46026": (6.8, 9.7), "46002": (10.7, 15.8)},
    }
    for model, sites in cells.items():
        for site, crests in sites.items():
            for years, crest in zip((1, 100), crests, strict=True):
                compute = partial(value, site, model=model, years=years)
                yield Check(
                    PAVONE,
                    f"{site}, {model}, {years} y (m)",
                    Printed(crest, "Table 2"),
                    compute,
                    abs=0.12,
                )


def table_3():
    cells = {("krogstad", 10): 14.7, ("krogstad", 100): 16.9, ("eps", 10): 14.0, ("eps", 100): 16.5}
    for (method, life), crest in cells.items():
        compute = partial(value, "46002", "expected_maximum", method=method, lifetimes=life)
        yield Check(
            PAVONE,
            f"Expected maximum in {life} y, {method} (m)",
            Printed(crest, "Table 3"),
            compute,
            abs=0.12,
        )


def ndbc_46002():
    for (model, years), crest in computed.CRESTS_46002.items():
        compute = partial(value, "46002", model=model, years=years)
        yield Check(PAVONE, f"46002, {model}, {years:,} y (m)", crest, compute, rel=0.003)


def ndbc_46006():
    for (field, years, lam), level in computed.LEVELS_46006.items():
        quantity = f"46006, {field}, {years:,} y, λ = {lam} (m)"
        compute = partial(value, "46006", field, years=years, lam=lam)
        yield Check(FEDELE, quantity, level, compute, rel=0.003)


def american_site():
    for (model, spreading, years), crest in computed.AMERICAN_CRESTS.items():
        quantity = f"America, rice, {model}, s = {spreading}, {years:,} y (m)"
        case = {"model": model, "years": years, "method": "rice", "spreading": spreading}
        yield Check(BAXEVANI, quantity, crest, partial(value, "America", **case), rel=0.015)


def north_sea():
    for (method, years), crest in computed.NORTH_SEA_CRESTS.items():
        compute = partial(value, "North Sea", method=method, years=years)
        yield Check(DNV, f"{method}, {years:,} y (m)", crest, compute, rel=0.005)


_PEAK, _VARIATION = (
    partial(given_25_m_wave, f"hmax_storm_peak{end}") for end in ("", "_variation")
)

CHECKS = [
    *(
        Check(
            PAVONE,
            f"h*, {site} (m)",
            Printed(level, "after eq. 28"),
            partial(lowest_valid_peak, site),
            abs=0.005,
        )
        for site, level in {"ponza": 0.13, "46002": 1.52, "46026": 1.14}.items()
    ),
    *table_2(),
    *table_3(),
    *ndbc_46002(),
    *ndbc_46006(),
    Check(
        FEDELE,
        "Storm peak given Hmax > 25 m: mean (m)",
        computed.PEAK_GIVEN_25_M_WAVE,
        _PEAK,
        rel=0.003,
    ),
    Check(
        FEDELE,
        "Storm peak given Hmax > 25 m: coefficient of variation",
        computed.PEAK_VARIATION_GIVEN_25_M_WAVE,
        _VARIATION,
        abs=0.001,
    ),
    *american_site(),
    *north_sea(),
]
