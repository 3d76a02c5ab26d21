"""Compute every check in tests/validation, and rewrite docs/validation.md.

python -m benchmarks.validation
"""

import sys
from pathlib import Path

from tests.validation.check import Check, subjects

PAGE = Path(__file__).resolve().parents[1] / "docs" / "validation.md"

INTRODUCTION = """\
# Validation

Reference values beside the ones that stormcrest computes. `python -m benchmarks.validation` writes
this page from the checks in `tests/validation`, and `make test` holds each to its tolerance. Of the
{total} checks, {held} have a tolerance and {missed} miss it. The rest are only reported.

| Origin | The reference is |
|---|---|
| paper | printed in the source |
| quadrature | from a separate, slow computation of the source's formulas, and not printed in it |
| simulation | counted in a seeded random sea |
| measurement | taken from a real record |
| theory | a closed form, or the result of a method that should agree |

| Source | Quantity | Origin | Reference | Computed | Difference | Tolerance |
|---|---|---|--:|--:|--:|--:|
"""


def misses(check: Check, value: float) -> bool:
    return check.tolerance is not None and not abs(value - check.reference) <= check.tolerance


def row(check: Check, value: float) -> str:
    if check.abs is not None or check.reference == 0:
        difference = f"{value - check.reference:+.2g}"
    else:
        difference = f"{value / check.reference - 1:+.2%}"
    if check.rel is not None:
        tolerance = f"{100 * check.rel:.3g}%"
    else:
        tolerance = "reported" if check.abs is None else f"{check.abs:.3g}"
    cells = (
        check.source,
        check.quantity.replace("|", r"\|"),
        check.origin,
        f"{check.reference:.5g}",
        f"{value:.5g}",
        difference,
        f"**{tolerance}, missed**" if misses(check, value) else tolerance,
    )
    return f"| {' | '.join(cells)} |\n"


def main() -> int:
    checks = [check for subject in subjects() for check in subject.CHECKS]
    if absent := sorted({str(check.data) for check in checks if not check.available}):
        print(f"The page is unchanged: ../shared/data lacks {', '.join(absent)}.", file=sys.stderr)
        return 2
    rows, missed = [], 0
    for subject in subjects():
        rows.append(f"| **{subject.TITLE}** | | | | | | |\n")
        for check in subject.CHECKS:
            value = check.value()
            rows.append(row(check, value))
            missed += misses(check, value)
    held = sum(check.tolerance is not None for check in checks)
    introduction = INTRODUCTION.format(total=len(checks), held=held, missed=missed or "none")
    PAGE.write_text(introduction + "".join(rows), encoding="utf-8")
    print(f"{len(checks)} checks, {missed} missed: {PAGE}")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
