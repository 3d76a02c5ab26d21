"""Make every computed reference again, and compare it with its literal."""

import sys

from tests.validation.references.computed import all_computed


def main() -> int:
    references, missed, absent = all_computed(), 0, 0
    print(f"{'literal':>8} {'remade':>9} {'off by':>8} {'allowed':>8}")
    for reference in references:
        if not reference.available:
            print(f"Not remade: ../shared/data lacks {reference.data}.")
            absent += 1
            continue
        remade = reference.remake()
        off_by = remade / reference.value - 1
        agrees = abs(off_by) <= reference.rel
        missed += not agrees
        print(
            f"{reference.value:8.7g} {remade:9.7g} {off_by:+8.3%} {reference.rel:8.3%}",
            reference.call if agrees else f"{reference.call} MISSED",
            flush=True,
        )
    print(f"{len(references)} computed references: {missed} missed, {absent} not remade.")
    return 1 if missed or absent else 0


if __name__ == "__main__":
    sys.exit(main())
