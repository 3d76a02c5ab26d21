import subprocess
import sys
from pathlib import Path

import pytest

from tests.validation.check import subjects
from tests.validation.references.computed import all_computed
from tests.validation.references.kinds import Computed, Ideal, Printed

CHECKS = [check for subject in subjects() for check in subject.CHECKS]
QUICK = [reference for reference in all_computed() if not reference.slow]


def is_accounted_for(reference):
    if isinstance(reference, Printed):
        return bool(reference.where)
    if isinstance(reference, Ideal):
        return isinstance(reference.value, int)
    return reference in all_computed()


def test_every_reference_is_printed_computed_or_ideal():
    assert CHECKS
    assert [check.quantity for check in CHECKS if not is_accounted_for(check.reference)] == []


@pytest.mark.parametrize(
    "reference", [15.81, Printed(15.81, ""), Ideal(15.81, "theory"), Computed(15.81, float, rel=1)]
)
def test_a_number_of_unknown_origin_is_not_accounted_for(reference):
    assert not is_accounted_for(reference)


def test_a_printed_value_is_held_or_explained_and_no_other_miss_is_excused():
    for check in CHECKS:
        if isinstance(check.reference, Printed):
            assert check.is_judged or check.cause, check.quantity
        else:
            assert check.cause is None, check.quantity


def test_references_are_remade_more_tightly_than_the_package_is_held_to_them():
    held = [check for check in CHECKS if isinstance(check.reference, Computed)]
    assert held
    assert [check.quantity for check in held if check.reference.tolerance >= check.tolerance] == []


def test_the_references_owe_nothing_to_the_package():
    # With None in its place, any import of the package fails.
    program = (
        "import sys; sys.modules['stormcrest'] = None; import tests.validation.references.__main__"
    )
    subprocess.run([sys.executable, "-c", program], cwd=Path(__file__).parents[2], check=True)


@pytest.mark.xdist_group("references")
@pytest.mark.parametrize("reference", QUICK, ids=lambda reference: reference.call)
def test_a_computed_reference_is_made_again(reference):
    if not reference.available:
        pytest.skip("the real data is not in ../shared/data")
    assert reference.remake() == pytest.approx(reference.value, rel=reference.rel)
