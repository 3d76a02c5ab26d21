"""Which rows a table's quality flag marks as bad."""

import re
from collections.abc import Sequence
from typing import NoReturn

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.sources.readers.table import names, numbers
from stormcrest.sources.readers.table.column import Column
from stormcrest.sources.vocabulary import Provider
from stormcrest.sources.wording import listing

_GOOD = re.compile(r"(probably )?(good|ok|pass(ed)?|valid(ated)?|accepted|correct)( data| value)?")
_UNCHECKED = re.compile(r"(not (evaluated|checked)|unchecked|no qc)( \w+)?")
_BAD = re.compile(
    r"(probably )?(bad|fail(ed)?|suspect|questionable|doubtful|invalid|erroneous|rejected|spike"
    r"|missing|poor|error)( data| value)?"
)
# "1 = good" or "4: bad data"
_LEGEND = re.compile(r"(?<![\w.])(\d\d?) ?[=:] ?([A-Za-z][A-Za-z _]*)")
# 1 is "pass" and 2 "not evaluated".
_QARTOD = ("1", "2")


def flagged(
    column: Column,
    has_hs: Array,
    good_flags: Sequence[str] | None,
    provider: Provider,
    remarks: Sequence[str],
    notes: list[str],
) -> Array:
    """(row,) booleans: True where the flag is not a good one.

    The good flags are the study's, else the provider's, else those whose meaning the file makes
    plain. Only the flags of rows that have Hs (`has_hs`) need to be understood.
    """
    texts, index = column.distinct
    codes = [_normalised(text) for text in texts]
    used = sorted({codes[at] for at in np.unique(index[has_hs])})
    are_numbers = all(code.isdigit() or not code for code in used)
    if good_flags is None and provider.good_flags and are_numbers:
        good_flags = (*provider.good_flags, "")
        notes.append(
            f"{column.name} is read in the manner of {provider.name}: Hs is used where "
            f"{column.name} is {listing(provider.good_flags)}. To change that, set good_flags."
        )
    if good_flags is None:
        good_flags = _by_meaning(column, used, remarks, notes)
    if good_flags is None:
        _refuse_unexplained(column, has_hs)
    good = {_normalised(flag) for flag in good_flags}
    return np.array([code not in good for code in codes], bool)[index]


def _refuse_unexplained(column: Column, has_hs: Array) -> NoReturn:
    """Refuse the file at a row with the rarest flag, and give the count of each."""
    texts, index = column.distinct
    counts = np.bincount(index[has_hs], minlength=len(texts))
    rarest = min(np.flatnonzero(counts), key=lambda at: counts[at])
    tally = [f"{texts[at]!r} × {counts[at]:,}" for at in np.argsort(-counts) if counts[at]]
    column.refuse(
        ((index == rarest) & has_hs).argmax(),
        f"and the file does not say which flags are good ({listing(tally, 8)}). List those, as in "
        "good_flags = [1, 2], or set columns = { flag = false } to use every row.",
    )


def _normalised(text: str) -> str:
    """A flag in one spelling: 1, 1.0 and 01 are one flag, as are Good and GOOD. Blank is ""."""
    value = numbers.number(text)
    if value is None:
        return " ".join(names.words(text)) or text
    return "" if np.isnan(value) else f"{value:g}"


def _by_meaning(
    column: Column, used: list[str], remarks: Sequence[str], notes: list[str]
) -> Sequence[str] | None:
    """The good flags by QARTOD, by a legend or by their own words. None if any is in doubt."""
    if re.search(r"qartod|qcagg", names.key(column.name)):
        return (*_QARTOD, "")
    about = [line for line in remarks if re.search(r"(?i)flag|quality|qc", line)]
    pairs = _LEGEND.findall("\n".join([*about, column.heading]))
    legend = {_normalised(code): _normalised(meaning) for code, meaning in pairs}
    meanings = {code: legend.get(code, code) for code in used if code}
    good = [
        code
        for code, word in meanings.items()
        if _GOOD.fullmatch(word) or _UNCHECKED.fullmatch(word)
    ]
    if all(code in good or _BAD.fullmatch(word) for code, word in meanings.items()):
        return (*good, "")
    if used in (["0"], ["1"]):  # each is "good" in some scheme, and the flag sets no row apart
        notes.append(f"{column.name} is {used[0]} in every row with Hs, which is taken as good.")
        return used
    return None
