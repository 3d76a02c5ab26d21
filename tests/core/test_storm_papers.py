"""Arena & Pavone (2006) and Fedele & Arena (2010), from their published climates."""

import pytest
from numpy.testing import assert_allclose

from tests.climates import results_of_published
from tests.papers import ARENA_PAVONE, FEDELE_ARENA_46006, FEDELE_ARENA_LAMBDAS


def crests(climate, model, return_periods, lambdas=1):
    settings = {"crest_models": model, "return_periods": return_periods, "lambdas": lambdas}
    return results_of_published(climate, **settings)["crest"].squeeze()


@pytest.mark.parametrize(
    ("buoy", "model", "published"),
    [
        ("ponza", "rayleigh", (4.8, 8.0)),
        ("46026", "rayleigh", (6.2, 8.7)),
        ("46002", "rayleigh", (9.8, 14.5)),
        ("ponza", "forristall-3d", (5.2, 8.7)),
        ("46026", "forristall-3d", (6.8, 9.7)),
        ("46002", "forristall-3d", (10.7, 15.8)),
    ],
)
def test_table_2(buoy, model, published):
    assert_allclose(crests(ARENA_PAVONE[buoy], model, [1, 100]), published, atol=0.12)


@pytest.mark.parametrize(
    ("model", "computed"),
    [("forristall-3d", (10.63, 15.81, 20.77)), ("rayleigh", (9.74, 14.46, 18.95))],
)
def test_46002_matches_a_separate_quadrature(model, computed):
    assert_allclose(crests(ARENA_PAVONE["46002"], model, [1, 100, 1e4]), computed, rtol=0.003)


def test_46006_matches_a_separate_quadrature_at_every_shape():
    found = crests(FEDELE_ARENA_46006, "forristall-3d", [1, 100, 1e4], FEDELE_ARENA_LAMBDAS)
    computed = [
        [10.69, 11.30, 11.54, 11.77, 11.77],
        [16.72, 16.89, 16.96, 17.03, 17.03],
        [22.04, 22.08, 22.10, 22.12, 22.12],
    ]
    assert_allclose(found.T, computed, rtol=0.003)
