import pytest

from tests.validation.check import subjects

HELD = [
    pytest.param(check, id=f"{subject.__name__.rpartition('.')[2]}: {check.quantity}")
    for subject in subjects()
    for check in subject.CHECKS
    if check.tolerance is not None
]


# Checks of one subject share cached work, so they stay in one process.
@pytest.mark.xdist_group("validation")
@pytest.mark.parametrize("check", HELD)
def test_the_computed_value_is_the_reference(check):
    if not check.available:
        pytest.skip("the real data is not in ../shared/data")
    assert check.value() == pytest.approx(check.reference.value, abs=check.tolerance, rel=0)
