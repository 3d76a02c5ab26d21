"""Compute every check in tests/validation, and rewrite docs/validation.md.

python -m benchmarks.validation
"""

import sys
from pathlib import Path

from tests.validation.check import Check, subjects
from tests.validation.references.kinds import Computed, Printed, Reference

PAGE = Path(__file__).resolve().parents[1] / "docs" / "validation.md"

INTRODUCTION = """\
# Validation

Reference values beside the ones that stormcrest computes. `python -m benchmarks.validation` writes
this page from the checks in `tests/validation`, and `make test` holds each to its tolerance. Of the
{total} checks, {held} have a tolerance and {missed} miss it. The rest are only reported.

| Origin | The reference is |
|---|---|
| printed | in the source, at that place |
| computed | not printed in the source, but made from its formulas or data by that function |
| simulation | perfect agreement with a seeded random sea |
| measurement | perfect agreement with a real record |
| theory | a closed form, or perfect agreement with another method |

## Making the computed references again

`make references`, or `python -m tests.validation.references`, remakes every computed value in about
a minute and fails if one misses its literal. The functions in `tests/validation/references` use
plain quadrature, grids and simulation, and import nothing from stormcrest. `computed.py` there
lists each literal with its function and a tolerance that is tighter than the check's. It also has
the counts, means and crests of real records that other tests use, which need `../shared/data`.
`make test` remakes all but the slow ones, and refuses a check whose reference is a bare number.

Two sets of references differ from stormcrest for a known reason:

- FORM and SORM are computed on 80 frequencies. That leaves the long-crested sea at 40 m up to 0.9%
  high, so the rows marked "converged" give its limit.
- The American site's references count waves by the Tz of the spectrum from 0.6 to 3 ωp. stormcrest
  counts them by Labeyrie's Tz, which is shorter, so its `rayleigh` and `form` crests are 0.4%
  higher.

## Checks

| Source | Quantity | Origin | Reference | stormcrest | Difference | Tolerance |
|---|---|---|--:|--:|--:|--:|
"""


def misses(check: Check, value: float) -> bool:
    return check.tolerance is not None and not abs(value - check.reference.value) <= check.tolerance


def origin(reference: Reference) -> str:
    if isinstance(reference, Printed):
        return f"printed: {reference.where}"
    if isinstance(reference, Computed):
        return f"computed: `{reference.maker}`"
    return reference.against


def row(check: Check, value: float) -> str:
    if check.abs is not None or check.reference.value == 0:
        difference = f"{value - check.reference.value:+.2g}"
    else:
        difference = f"{value / check.reference.value - 1:+.2%}"
    if check.rel is not None:
        tolerance = f"{100 * check.rel:.3g}%"
    else:
        tolerance = "reported" if check.abs is None else f"{check.abs:.3g}"
    cells = (
        check.source,
        check.quantity.replace("|", r"\|"),
        origin(check.reference),
        f"{check.reference.value:.5g}",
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
