"""Compute every check in tests/validation, and rewrite docs/validation.md.

python -m benchmarks.validation
"""

import sys
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from tests.validation.check import Check, subjects
from tests.validation.references.kinds import Computed, Printed

PAGE = Path(__file__).resolve().parents[1] / "docs" / "validation.md"

TEXT = """\
# Validation

Reference values beside the ones that stormcrest computes. `python -m benchmarks.validation` writes
this page from the checks in `tests/validation`, and `make test` holds each to its tolerance.

A printed value shows that we read a paper as its authors meant it. A computed one shows only that
the code solves the formulas as we read them.

| The reference is | Checks | Within tolerance | Missed | Only reported |
|---|--:|--:|--:|--:|
{counts}
The checks against printed values, by paper:

| Paper | Within tolerance | Missed |
|---|--:|--:|
{papers}
One printed number can make several checks, as when a paper states it for any λ. Fedele & Arena and
Baxevani et al. show their return levels only in figures, which were not read. So their checks are
of coefficients, ratios and bounds, and every crest under their names is computed here. Numbers that
need a paper's own records, such as the best λ of 0.75, are not checked.

## Printed values

### Those that stormcrest misses

{missed}
{causes}
### Those that it reproduces

A reference with < or > is a bound that the paper states. Some tolerances are wider than the paper's
rounding, so read the difference too.

{reproduced}
## Values computed here

No source prints these. Each is made from the source's formulas or data by the function beside it.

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

{computed}
## Simulations, measurements and theory

The reference is perfect agreement with a seeded random sea (simulation), with a real record
(measurement), or with a closed form or another method (theory).

{ideal}"""

PRINTED = "[Printed in a paper](#printed-values)"
COMPUTED = "[Computed here](#values-computed-here)"
IDEAL = "[A simulation, a measurement or theory](#simulations-measurements-and-theory)"
AGREES, MISSED, REPORTED = OUTCOMES = ("agrees", "missed", "reported")


@dataclass(frozen=True)
class Result:
    """A check, with stormcrest's value and the title of its subject."""

    subject: str
    check: Check
    value: float

    @property
    def kind(self) -> str:
        return {Printed: PRINTED, Computed: COMPUTED}.get(type(self.check.reference), IDEAL)

    @property
    def outcome(self) -> str:
        if self.check.agrees(self.value):
            return AGREES
        return MISSED if self.check.is_judged or self.check.cause else REPORTED


def line(*cells: object) -> str:
    return f"| {' | '.join(map(str, cells))} |\n"


def origin(check: Check) -> str:
    if isinstance(check.reference, Printed):
        return check.reference.where
    if isinstance(check.reference, Computed):
        return f"`{check.reference.maker}`"
    return check.reference.against


def difference(check: Check, value: float) -> str:
    if check.abs is not None or check.bound or check.reference.value == 0:
        return f"{value - check.reference.value:+.2g}"
    return f"{value / check.reference.value - 1:+.2%}"


def tolerance_cells(result: Result) -> list[str]:
    check = result.check
    if check.rel is not None:
        allowed = f"{100 * check.rel:.3g}%"
    elif check.abs is not None:
        allowed = f"{check.abs:.3g}"
    else:
        allowed = "bound" if check.bound else "reported"
    return [f"**{allowed}, missed**" if result.outcome == MISSED else allowed]


def cause_cells(result: Result) -> list[str]:
    cause, with_cause = result.check.cause, result.check.with_cause
    return [cause.name if cause else "**unexplained**", f"{with_cause():.4g}" if with_cause else ""]


def table(
    results: Sequence[Result],
    origin_heading: str,
    last_headings: Sequence[str] = ("Tolerance",),
    last_cells: Callable[[Result], list[str]] = tolerance_cells,
) -> str:
    """The results under their subjects' titles."""
    figures = ("Reference", "stormcrest", "Difference", *last_headings)
    lines = [line("Source", "Quantity", origin_heading, *figures)]
    lines.append("|---|---|---|" + "--:|" * len(figures) + "\n")
    subject = None
    for result in results:
        check, value = result.check, result.value
        if result.subject != subject:
            subject = result.subject
            lines.append(line(f"**{subject}**", *[""] * (2 + len(figures))))
        labels = check.source, check.quantity.replace("|", r"\|"), origin(check)
        reference = f"{check.bound or ''} {check.reference.value:.5g}".strip()
        numbers = reference, f"{value:.5g}", difference(check, value)
        lines.append(line(*labels, *numbers, *last_cells(result)))
    return "".join(lines)


def page(results: Sequence[Result]) -> str:
    of_kind = {kind: [r for r in results if r.kind == kind] for kind in (PRINTED, COMPUTED, IDEAL)}
    by_kind = Counter((result.kind, result.outcome) for result in results)
    by_paper = Counter((result.check.source, result.outcome) for result in of_kind[PRINTED])
    papers = sorted({paper for paper, _ in by_paper})
    missed = [result for result in of_kind[PRINTED] if result.outcome == MISSED]
    causes = dict.fromkeys(result.check.cause for result in missed if result.check.cause)
    return TEXT.format(
        counts="".join(
            line(kind, len(found), *(by_kind[kind, outcome] for outcome in OUTCOMES))
            for kind, found in of_kind.items()
        ),
        papers="".join(
            line(name, by_paper[name, AGREES], by_paper[name, MISSED]) for name in papers
        ),
        missed=table(missed, "Printed in", ("Cause", "With the cause"), cause_cells),
        causes="".join(f"- **{cause.name}.** {cause.explanation}\n" for cause in causes),
        reproduced=table([r for r in of_kind[PRINTED] if r.outcome != MISSED], "Printed in"),
        computed=table(of_kind[COMPUTED], "Made by"),
        ideal=table(of_kind[IDEAL], "Against"),
    )


def main() -> int:
    checks = [(subject.TITLE, check) for subject in subjects() for check in subject.CHECKS]
    if absent := sorted({str(check.data) for _, check in checks if not check.available}):
        print(f"The page is unchanged: ../shared/data lacks {', '.join(absent)}.", file=sys.stderr)
        return 2
    results = [Result(title, check, check.value()) for title, check in checks]
    PAGE.write_text(page(results), encoding="utf-8")
    missed = [result for result in results if result.outcome == MISSED]
    new = sum(result.check.cause is None for result in missed)
    print(f"{len(checks)} checks, {len(missed)} missed, {new} of them with no cause: {PAGE}")
    return 1 if new else 0


if __name__ == "__main__":
    sys.exit(main())
