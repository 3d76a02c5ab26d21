"""The elementary functions of the compiled loops, against NumPy's."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stormcrest.core.compiled import compiled, in_single_precision
from stormcrest.core.elementary import chance_of_any, exp, log, minus_log_of_rest

RNG = np.random.default_rng(0)
EXP, LOG, CHANCE, REST = range(4)


@compiled
def of_each(values):
    found = np.empty((4, values.size))
    for i in range(values.size):
        x = values[i]
        found[EXP, i], found[LOG, i] = exp(x), log(x)
        found[CHANCE, i], found[REST, i] = chance_of_any(x), minus_log_of_rest(x)
    return found


def spread(lowest, highest):
    return np.exp(RNG.uniform(np.log(lowest), np.log(highest), 20_000))


@pytest.mark.parametrize(
    ("row", "plain", "values"),
    [
        (EXP, np.exp, np.r_[-spread(1e-20, 708), spread(1e-20, 709)]),
        (LOG, np.log, np.r_[spread(1e-306, 1e308), spread(0.5, 2), 1 + spread(1e-15, 1e-3)]),
        (CHANCE, lambda x: -np.expm1(-x), np.r_[spread(1e-300, 1e300), spread(0.01, 50)]),
        (REST, lambda p: -np.log1p(-p), np.r_[spread(1e-300, 1), 1 - spread(1e-9, 1)]),
    ],
)
def test_each_has_thirteen_digits_over_its_whole_range(row, plain, values):
    assert_allclose(of_each(values)[row], plain(values), rtol=1e-13)


def test_the_ends_of_the_ranges():
    inf, nan = np.inf, np.nan
    assert_array_equal(
        of_each(np.array([-inf, -800, 0, 800, inf, nan]))[EXP], [0, 0, 1, inf, inf, nan]
    )
    assert_array_equal(of_each(np.array([-1, 0, 1, inf, nan]))[LOG], [nan, -inf, 0, inf, nan])
    assert_array_equal(of_each(np.array([0, inf, nan]))[CHANCE], [0, 1, nan])


single_of_each = in_single_precision(of_each)


@pytest.mark.parametrize(
    ("row", "plain", "values"),
    [
        (EXP, np.exp, np.r_[-spread(1e-20, 86), spread(1e-20, 86)]),
        (LOG, np.log, np.r_[spread(1e-36, 1e38), spread(0.5, 2), 1 + spread(1e-6, 1e-3)]),
        (CHANCE, lambda x: -np.expm1(-x), np.r_[spread(1e-36, 1e36), spread(0.01, 50)]),
        (REST, lambda p: -np.log1p(-p), np.r_[spread(1e-36, 0.999), 1 - spread(1e-3, 1)]),
    ],
)
def test_each_has_six_digits_in_single_precision(row, plain, values):
    values = values.astype(np.float32)
    found = single_of_each(values)[row]
    assert_allclose(found, plain(values.astype(float)), rtol=1e-6)
    assert_array_equal(found, found.astype(np.float32))  # so no step was widened


def test_single_precision_passes_nan_on_and_ends_at_zero():
    assert np.isnan(single_of_each(np.array([np.nan], np.float32))).all()
    assert_array_equal(single_of_each(np.array([-np.inf, -100], np.float32))[EXP], 0)
