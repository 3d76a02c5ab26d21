import math

import numpy as np
import pytest

from stormcrest import InputError, models
from stormcrest.core.shortterm.registry import CREST_LAWS

pytestmark = pytest.mark.filterwarnings("error")

SEA = models.sea_state(8, tp=13, depth=200)
MANY = models.sea_state([4, 6, 8], tp=13)


@pytest.mark.parametrize("law", CREST_LAWS)
@pytest.mark.parametrize("sea", [SEA, MANY, models.spectral_sea(models.Spectrum.jonswap(8, 13))])
def test_level_and_exceedance_are_inverses(law, sea):
    probability = np.array([[0.5], [1e-3], [1e-7]])
    found = models.crest_exceedance(models.crest_level(probability, sea, law), sea, law)
    np.testing.assert_allclose(found, np.broadcast_to(probability, found.shape), rtol=1e-9)


def test_a_number_gives_a_number():
    crest = models.crest_level(math.exp(-8), SEA, "rayleigh")
    assert isinstance(crest, float)
    assert crest == pytest.approx(8)
    assert isinstance(models.crest_exceedance(8, SEA, "sorm"), float)
    assert models.crest_level(1, SEA) == 0


def test_either_period_gives_the_same_sea():
    spectrum = models.Spectrum.jonswap(8, 13, 2, widths=(0.08, 0.08))
    sea = models.sea_state(8, tm02=spectrum.tm02, gamma=2)
    assert (sea.tp, sea.tm01) == pytest.approx((13, spectrum.tm01), rel=1e-4)


def test_a_law_outside_its_range_warns_the_caller():
    with pytest.warns(models.ValidityWarning, match="too shallow for dawson") as caught:
        models.crest_level(1e-3, models.sea_state(6, tp=14, depth=40), "dawson")
    assert caught[0].filename == __file__
    with pytest.warns(models.ValidityWarning, match="too steep for a second-order simulation"):
        models.simulate(models.sea_state(12, tp=9), 300)


def test_a_seed_repeats_a_simulation():
    time, first = models.simulate(SEA, 600, step=0.5, seed=3)
    assert time.shape == first.shape == (1200,)
    assert time[1] == 0.5
    np.testing.assert_array_equal(models.simulate(SEA, 600, step=0.5, seed=3)[1], first)
    assert not np.allclose(models.simulate(SEA, 600, step=0.5, seed=4)[1], first)
    assert 4 * models.simulate(SEA, 600, records=200, seed=0)[1].std() == pytest.approx(8, rel=0.03)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: models.sea_state(8), "either tp or tm02"),
        (lambda: models.sea_state(8, tp=13, tm02=10), "either tp or tm02"),
        (lambda: models.sea_state(math.nan, tp=13), "hs is nan"),
        (lambda: models.sea_state(True, tp=13), "hs is True"),
        (lambda: models.sea_state(8, tp=13, depth=-50), "depth is -50"),
        (lambda: models.sea_state(8, tp=13, depth=None), "depth is None"),
        (lambda: models.sea_state(8, tp=13, depth=[50, 60]), "depth is an array"),
        (lambda: models.sea_state(8, tp=13, spreading=-1), "spreading is -1"),
        (lambda: models.sea_state([8, 9], tp=[11, 12, 13]), "shapes differ"),
        (lambda: models.spectral_sea([1, 2]), "spectrum is a list"),
        (lambda: models.crest_level(0, SEA), "probability is 0"),
        (lambda: models.crest_level(100, SEA), "probability is 100"),
        (lambda: models.crest_level(0.1, SEA, "SORM"), "Choose from rayleigh"),
        (lambda: models.crest_level(0.1, models.Spectrum.jonswap(8, 13)), "spectral_sea"),
        (lambda: models.crest_exceedance(-1, SEA), "crest is -1"),
        (lambda: models.crest_exceedance([1, 2], MANY), "shapes differ"),
        (lambda: models.simulate(MANY, 600), "3 sea states"),
        (lambda: models.simulate(SEA, 3), "duration is 3"),
        (lambda: models.simulate(SEA, 1e7), "duration is 1e"),
        (lambda: models.simulate(SEA, 600, step=0), "step is 0"),
        (lambda: models.simulate(SEA, 600, records=0), "records is 0"),
        (lambda: models.simulate(SEA, 600, records=10**7), "in parts"),
        (lambda: models.simulate(SEA, 600, seed=1.5), "seed is 1.5"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()
