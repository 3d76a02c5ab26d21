"""A new crest law or height law needs its own definition and one registry entry, and no more."""

import numpy as np
import pandas as pd
import pytest

import stormcrest
from stormcrest import models
from stormcrest.core.heights.law import height_law
from stormcrest.core.heights.registry import HEIGHT_LAWS
from stormcrest.core.shortterm.law import Law
from stormcrest.core.shortterm.registry import CREST_LAWS
from tests.climates import synthetic_record

# Each toy is Rayleigh's law with every wave this much higher, so all its levels are known.
STRETCH = 1.1
SEA = models.sea_state([6, 8], tp=13, depth=200)


@pytest.fixture(autouse=True)
def toy_laws(monkeypatch):
    crests = Law(lambda crest, sea: -8 * (crest / (STRETCH * sea.hs)) ** 2, validity="Any sea.")
    monkeypatch.setitem(CREST_LAWS, "toy", crests)
    monkeypatch.setitem(HEIGHT_LAWS, "toy", height_law(lambda h, p: -((h / STRETCH) ** 2) / 8))


def test_analyse_takes_the_new_laws():
    record = synthetic_record(8)
    hs = pd.Series(record.hs, pd.to_datetime(record.time, unit="s"))
    laws = ["toy", "rayleigh"]
    design = stormcrest.analyse(hs, depth=200, crest_models=laws, height_models=laws)
    for levels, axis in ((design.crest, "crest_model"), (design.hmax, "height_model")):
        ratio = levels.sel({axis: "toy"}) / levels.sel({axis: "rayleigh"})
        np.testing.assert_allclose(ratio, STRETCH, rtol=1e-3)


def test_models_takes_the_new_laws():
    crest = STRETCH * SEA.hs  # exceeded by one wave in e⁸, as is twice that height
    np.testing.assert_allclose(models.crest_level(np.exp(-8), SEA, "toy"), crest)
    np.testing.assert_allclose(models.crest_exceedance(crest, SEA, "toy"), np.exp(-8))
    np.testing.assert_allclose(models.height_level(np.exp(-8), SEA, "toy"), 2 * crest)
    np.testing.assert_allclose(models.height_exceedance(2 * crest, SEA, "toy"), np.exp(-8))
    toy, rayleigh = (models.expected_maximum_height(SEA, 3600, law) for law in ("toy", "rayleigh"))
    assert toy == pytest.approx(STRETCH * rayleigh)


def test_a_new_height_law_is_given_the_seas_own_parameters():
    law = height_law(lambda h, p: -h * p.skewness * p.mu_d)
    p = models.height_parameters(SEA)
    np.testing.assert_allclose(law.log_exceedance(SEA.hs, SEA), -4 * p.skewness * p.mu_d)


def test_a_new_height_law_warns_of_breaking_waves():
    with pytest.warns(models.ValidityWarning, match="too steep for toy"):
        models.height_exceedance(50, SEA, "toy")
