import math

import numpy as np
import pytest

from stormcrest.core.exponential import exp_by_squares, exp_near_zero


@pytest.mark.parametrize(
    ("function", "reach", "error"), [(exp_near_zero, 0.5, 1e-8), (exp_by_squares, 40, 1e-10)]
)
def test_the_error_is_as_stated(function, reach, error):
    for x in np.linspace(-reach, reach, 201):
        assert function(x) == pytest.approx(math.exp(x), rel=error, abs=0)


def test_far_below_zero_it_stays_tiny_and_positive():
    assert 0 < exp_by_squares(-1e9) == exp_by_squares(-200) < 1e-86
