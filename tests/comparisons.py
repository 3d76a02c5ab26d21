"""NumPy's comparisons hold NaN equal to NaN, and pass empty arrays. In these tests they may not.

Two results that are both all NaN agree, so a test of their agreement would pass a broken package.
Where having no number may be right, say so: pass `equal_nan=True` to `assert_allclose`.
"""

from functools import wraps

import numpy as np


def holds_a_value(values):
    values = np.asarray(values)
    return not np.isnan(values).all() if values.dtype.kind in "fcmM" else values.size > 0


def needing_a_value(compare):
    @wraps(compare)
    def strict(actual, desired, *args, **options):
        __tracebackhide__ = True
        compare(actual, desired, *args, **options)
        if not options.get("equal_nan"):
            assert holds_a_value(actual), "nothing was compared: the values are empty or all NaN"

    return strict


def refuse_empty_comparisons():
    for name in ("assert_allclose", "assert_array_equal", "assert_array_less"):
        setattr(np.testing, name, needing_a_value(getattr(np.testing, name)))
