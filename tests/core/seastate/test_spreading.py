import numpy as np
import pytest
from scipy.integrate import quad

from stormcrest.core.seastate.spreading import cos2s, one_sided_directions, random_directions


@pytest.mark.parametrize("s", [0.5, 1, 10, 200])
def test_every_form_of_the_spreading_has_its_first_circular_moment(s):
    expected = s / (s + 1)
    assert quad(cos2s, -np.pi, np.pi, args=(s,))[0] == pytest.approx(1)
    assert quad(lambda x: np.cos(x) * cos2s(x, s), -np.pi, np.pi)[0] == pytest.approx(expected)
    theta, shares = one_sided_directions(s, 10)
    assert 1 - shares @ np.cos(theta) == pytest.approx(1 - expected, rel=0.01)
    drawn = random_directions(np.random.default_rng(0), s, (200_000,))
    assert 1 - np.exp(1j * drawn).mean() == pytest.approx(1 - expected, abs=0.03 / (s + 1) ** 0.5)
    assert 1 - np.cos(drawn).mean() == pytest.approx(1 - expected, rel=0.01)
