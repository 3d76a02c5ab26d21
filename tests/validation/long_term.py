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
    FEDELE_ARENA_46006,
    FEDELE_ARENA_LAMBDAS,
)
from tests.validation.check import Check

TITLE = "Long-term methods"

PAVONE, FEDELE = "Arena & Pavone (2006)", "Fedele & Arena (2010)"
BAXEVANI, DNV = "Baxevani, Hagberg & Rychlik (2009)", "DNV's North Sea example"
CLIMATES = ARENA_PAVONE | {
    "46006": FEDELE_ARENA_46006,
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
def years_of_25_m_wave():
    return brentq(lambda years: value("46006", "hmax", years=years) - 25, 1, 100, rtol=1e-4)


def given_25_m_wave(field):
    return value("46006", field, years=years_of_25_m_wave())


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
                    PAVONE, f"Table 2: {site}, {model}, {years} y (m)", crest, compute, abs=0.12
                )


def table_3():
    cells = {("krogstad", 10): 14.7, ("krogstad", 100): 16.9, ("eps", 10): 14.0, ("eps", 100): 16.5}
    for (method, life), crest in cells.items():
        compute = partial(value, "46002", "expected_maximum", method=method, lifetimes=life)
        yield Check(
            PAVONE, f"Table 3: expected maximum in {life} y, {method} (m)", crest, compute, abs=0.12
        )


def by_quadrature(source, quantity, reference, rel, *site_and_field, **case):
    compute = partial(value, *site_and_field, **case)
    return Check(source, f"{quantity} (m)", reference, compute, origin="quadrature", rel=rel)


def ndbc_46002():
    for model, crests in {
        "forristall-3d": (10.63, 15.81, 20.77),
        "rayleigh": (9.74, 14.46, 18.95),
    }.items():
        for years, crest in zip((1, 100, 10_000), crests, strict=True):
            yield by_quadrature(
                PAVONE,
                f"46002, {model}, {years:,} y",
                crest,
                0.003,
                "46002",
                model=model,
                years=years,
            )


def ndbc_46006():
    rows = {
        ("hs", 100): (15.535, 15.572, 15.574, 15.464, 15.308),
        ("hmax", 100): (28.44, 28.74, 28.87, 29.00, 29.00),
        ("crest", 1): (10.69, 11.30, 11.54, 11.77, 11.77),
        ("crest", 100): (16.72, 16.89, 16.96, 17.03, 17.03),
        ("crest", 10_000): (22.04, 22.08, 22.10, 22.12, 22.12),
    }
    for (field, years), row in rows.items():
        for lam, level in zip(FEDELE_ARENA_LAMBDAS, row, strict=True):
            quantity = f"46006, {field}, {years:,} y, λ = {lam}"
            yield by_quadrature(
                FEDELE, quantity, level, 0.003, "46006", field, years=years, lam=lam
            )


def american_site():
    rows = {
        ("rayleigh", 10): (18.64, 26.21),
        ("form", 10): (20.89, 29.70),
        ("sorm", 10): (21.06, 29.93),
        ("form", 0): (21.08, 29.96),
        ("sorm", 0): (21.33, 30.31),
    }
    for (model, spreading), crests in rows.items():
        for years, crest in zip((100, 10_000), crests, strict=True):
            quantity = f"America, rice, {model}, s = {spreading}, {years:,} y"
            case = {"model": model, "years": years, "method": "rice", "spreading": spreading}
            yield by_quadrature(BAXEVANI, quantity, crest, 0.015, "America", **case)


def north_sea():
    for method, crests in {
        "three-hour": (14.49, 17.18, 22.67),
        "rice": (14.99, 17.48, 22.77),
    }.items():
        for years, crest in zip((10, 100, 10_000), crests, strict=True):
            yield by_quadrature(
                DNV, f"{method}, {years:,} y", crest, 0.005, "North Sea", method=method, years=years
            )


_PEAK, _VARIATION = (
    partial(given_25_m_wave, f"hmax_storm_peak{end}") for end in ("", "_variation")
)

CHECKS = [
    *(
        Check(PAVONE, f"h*, {site} (m)", level, partial(lowest_valid_peak, site), abs=0.005)
        for site, level in {"ponza": 0.13, "46002": 1.52, "46026": 1.14}.items()
    ),
    *table_2(),
    *table_3(),
    *ndbc_46002(),
    *ndbc_46006(),
    Check(
        FEDELE,
        "Storm peak given Hmax > 25 m: mean (m)",
        13.90,
        _PEAK,
        origin="quadrature",
        rel=0.003,
    ),
    Check(
        FEDELE,
        "The same: coefficient of variation",
        0.111,
        _VARIATION,
        origin="quadrature",
        abs=0.001,
    ),
    Check(FEDELE, "The same, as published", 0.11, _VARIATION, abs=0.005),
    *american_site(),
    *north_sea(),
]
