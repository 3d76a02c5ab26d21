import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal


@pytest.mark.parametrize("compare", [assert_allclose, assert_array_equal])
@pytest.mark.parametrize("nothing", [[], np.nan, [[np.nan, np.nan]]])
def test_a_comparison_of_no_numbers_fails(compare, nothing):
    with pytest.raises(AssertionError, match="nothing was compared"):
        compare(nothing, nothing)


@pytest.mark.parametrize("compare", [assert_allclose, assert_array_equal])
def test_other_comparisons_are_numpys_own(compare):
    compare([1, np.nan], [1, np.nan])
    with pytest.raises(AssertionError, match="Mismatched"):
        compare([1, np.nan], [2, np.nan])
