import math

import pytest

from tests.validation.check import Check, subjects
from tests.validation.references.kinds import Printed

HELD = [
    pytest.param(check, id=f"{subject.__name__.rpartition('.')[2]}: {check.quantity}")
    for subject in subjects()
    for check in subject.CHECKS
    if check.is_judged
]


# Checks of one subject share cached work, so they stay in one process.
@pytest.mark.xdist_group("validation")
@pytest.mark.parametrize("check", HELD)
def test_the_value_is_the_reference_unless_a_cause_is_given(check):
    if not check.available:
        pytest.skip("the real data is not in ../shared/data")
    value = check.value()
    # A known miss must still be one, or the manual would explain what is no longer so.
    assert check.agrees(value) == (check.cause is None), f"{value} against {check.reference}"


@pytest.mark.parametrize(
    ("bound", "tolerance", "inside", "outside"),
    [(None, 0.1, 1.95, 2.15), (None, 0.1, 2.05, 1.85), ("<", None, 1, 2), (">", None, 3, 2)],
)
def test_a_tolerance_or_a_bound_can_be_missed(bound, tolerance, inside, outside):
    check = Check("A paper", "A quantity", Printed(2, "Table 1", bound), float, abs=tolerance)
    assert [check.agrees(value) for value in (inside, outside, math.nan)] == [True, False, False]
