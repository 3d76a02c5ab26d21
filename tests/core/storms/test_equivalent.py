import numpy as np
import pytest

from stormcrest.core.site import Record
from stormcrest.core.storms.equivalent import convert_bases, equivalent_base
from stormcrest.core.summary import summarise
from tests import plain
from tests.climates import STEP, synthetic_record


@pytest.mark.parametrize("lam", [0.5, 0.75, 1, 2, 5])
def test_bases_agree_with_a_plain_root_search(lam):
    record = synthetic_record(1)
    storms = summarise(record).storms
    slow = [plain.equivalent_base(s, STEP, lam) for s in plain.find_storms(record.hs, STEP)[:6]]
    # 1% in the base is under 0.03% in a crest.
    np.testing.assert_allclose(equivalent_base(storms.peak, storms.maximum, lam)[:6], slow, 0.01)


@pytest.mark.parametrize("lam", [0.75, 1, 2, 3])
def test_a_power_storm_is_its_own_equivalent(lam):
    time = 60 * np.arange(30_001)
    base = 80 * 3600
    hs = np.maximum(9 * (1 - np.abs(2 * (time - time.mean()) / base) ** lam), 0.5)
    storms = summarise(Record(time, hs)).storms
    assert equivalent_base(storms.peak, storms.maximum, lam) == pytest.approx([base], rel=0.01)


def test_bases_convert_between_shapes_as_the_storms_do():
    storms = summarise(synthetic_record(1)).storms
    triangle, parabola = (equivalent_base(storms.peak, storms.maximum, lam) for lam in (1, 2))
    converted = convert_bases(storms.peak, triangle, 1, (2,))[:, 0]
    np.testing.assert_allclose(converted, parabola, rtol=1e-6)
