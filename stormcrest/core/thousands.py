"""Notice a point that may mark thousands, as in 10.000 years or a depth of 1.200 m."""

import re

# The largest value of each setting that can run to thousands. In any other, such as a latitude or
# a slope, three decimals are just that.
_LARGEST = {
    "return_period": 999_999,
    "headline_return_period": 999_999,
    "lifetime": 10_000,
    "depth": 11_000,
    "radius_km": 20_000,
    "bootstrap": 100_000,
    "duration": 999_999,
    "base_hours": 2_000,
    "retry_seconds": 86_400,
    "ndbc_timeout_seconds": 86_400,
    "seed": 999_999,
}
_GROUPED = re.compile(r"\+?[1-9]\d{0,2}\.\d{3}")


def thousands_warning(where: str, setting: str, written: str) -> str | None:
    """A sentence on a number as it was `written`, or None if it can only mean what it says."""
    largest = _LARGEST.get(setting) or _LARGEST.get(setting.removesuffix("s"), 0)
    if not _GROUPED.fullmatch(written) or (thousands := int(written.replace(".", ""))) > largest:
        return None
    return (
        f"{where}: {written} is taken as {float(written):g}, since a point marks decimals. "
        f"If it marks thousands, write {thousands}."
    )
