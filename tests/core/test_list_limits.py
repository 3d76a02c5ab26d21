import numpy as np
import pytest
from pydantic import ValidationError

from stormcrest.core.settings import Analysis
from stormcrest.core.validation import explain


@pytest.mark.parametrize(
    ("key", "most"), [("lambdas", 100), ("return_periods", 1000), ("lifetimes", 1000)]
)
def test_a_list_past_its_limit_is_refused_in_one_line(key, most):
    values = np.linspace(1, 5, most + 1).tolist()
    assert len(getattr(Analysis(**{key: values[:most]}), key)) == most
    with pytest.raises(ValidationError) as refusal:
        Analysis(**{key: values})
    assert explain(refusal.value, "analysis") == (
        f"analysis: {key} has {most + 1:,} values. "
        f"Give at most {most:,} values, or share them among several studies."
    )
