"""exp(x) from multiplications, for compiled loops.

There the library's exp is a call, which keeps a loop from taking many values at a time.
"""

from stormcrest.core.compiled import any_order


@any_order
def exp_near_zero(x: float) -> float:
    """Taylor's series. For |x| ≤ 1/2 its error is under 10⁻⁸."""
    upper = 1 / 24 + x * (1 / 120 + x * (1 / 720 + x * (1 / 5040 + x * (1 / 40320))))
    return 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * upper)))


@any_order
def exp_by_squares(x: float) -> float:
    """exp(x/256)²⁵⁶, to 10⁻¹⁰ for |x| ≤ 40. An x under −200 counts as that."""
    value = exp_near_zero(max(x, -200.0) * (1 / 256))
    for _ in range(8):
        value *= value
    return value
