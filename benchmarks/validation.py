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

Does stormcrest compute what the published methods say? This page sets each reference value beside
stormcrest's. Whether the methods suit real seas is a separate question, which
[How far to trust a result](trust.md) answers.

There are three kinds of reference, and they prove different things. Agreement with a value printed
in a paper shows that stormcrest reads the paper as its authors meant it. Agreement with a value
computed here, by independent code, shows only that it solves the formulas as they were read.
Agreement with a simulation, a measurement or an exact theory tests the formulas themselves.

`python -m benchmarks.validation` writes this page from the checks in `tests/validation`, and
`make test` requires each to stay within its tolerance. A check that is "only reported" has no
tolerance, and shows how large a difference is.

| The reference is | Checks | Within tolerance | Missed | Only reported |
|---|--:|--:|--:|--:|
{counts}
The checks against printed values, by paper:

| Paper | Within tolerance | Missed |
|---|--:|--:|
{papers}
One printed number can make several checks, as when a paper states it for any λ. Fedele & Arena and
Baxevani et al. show their return values only in figures, which were not read off. So the checks
against those two papers are of coefficients, ratios and bounds, and every crest listed under their
names is computed here. Numbers that need a paper's own records, such as its best λ of 0.75, are not
checked.

The rows use each paper's own symbols; the [glossary](glossary.md) has the common ones. Five-digit
numbers such as 46006 are NOAA NDBC buoys, Ponza is an Italian buoy, and America and Europe are the
two sites of Baxevani et al. A difference with no % sign is in the quantity's own unit.

## Printed values

### Those that stormcrest misses

The column "Cause" names the likely reason for each miss, which is explained below the table. Where
that reason can be imitated, "With the cause" gives the value that then results.

{missed}
{causes}
### Those that it reproduces

A reference with < or > is a bound that the paper states. Some tolerances are wider than the paper's
rounding, so read the difference too.

{reproduced}
## Values computed here

No source prints these values. Each was computed from the source's formulas or data by the function
named under "Made by". Those functions, in `tests/validation/references`, use plain numerical
integration and simulation, and import nothing from stormcrest.

`computed.py` in that folder stores each value with its function. `make references` computes them
all again in about a minute, and fails if one differs from the stored value by more than a tolerance
that is tighter than the check's. The file also stores the counts, means and crests of real records
that other tests use, which need `../shared/data`. `make test` recomputes all but the slow values,
and refuses a check whose reference has no stated origin.

Two sets of references differ from stormcrest for a known reason:

- The references for FORM and SORM use 80 frequencies. That leaves the long-crested sea in 40 m of
  water up to 0.9% high, so the rows marked "converged" give the limit for many frequencies.
- The references for the American site count waves by the Tz of the spectrum from 0.6 to 3 ωp.
  stormcrest counts them by Labeyrie's Tz, which is shorter, so its `rayleigh` and `form` crests are
  0.4% higher.

{computed}
## Simulations, measurements and theory

These rows compare stormcrest with a seeded random sea (simulation), with a real record
(measurement), or with an exact formula or another method (theory). The reference is the value that
perfect agreement would give, such as 1 for a ratio and 0 for a misfit.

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
