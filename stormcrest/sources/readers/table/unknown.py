"""Columns of unknown name that may be the period, direction or depth which a table lacks."""

import re
from collections.abc import Collection, Iterator

from stormcrest.core.site import PERIOD_PREFERENCE
from stormcrest.sources.readers.table import names, numbers
from stormcrest.sources.readers.table.layout import Layout

# What the words of a heading may hint at.
_HINTS = {
    "period": re.compile(r"period|\bper\b(?! [a-z]{3})|周期"),
    "direction": re.compile(r"\bdir|dir\b|theta|richt|retning|riktning"),
    "depth": re.compile(r"depth|\bdep\b|tiefe|diepte|prof[ou]nd|dybde|djup|bathym"),
}
_OF_SOMETHING_ELSE = re.compile(
    r"max|最高|\bt1 10\b|\b[wc] ?dir|sigma"
    r"|sensor|instrument|sampl|duration|interval|length|elapsed"
)
# The significant period, which is near Tp and far from any mean period.
_SIGNIFICANT = re.compile(r"\bsig|\bt ?(s|sig|13|h13)\b|有義")


def notes(
    layout: Layout, columns: Collection[int], settled: Collection[str | None]
) -> Iterator[str]:
    """A note on each of `columns` that looks like a role which is not among the `settled`."""
    lacking = {"direction", "depth"} - set(settled)
    if set(PERIOD_PREFERENCE).isdisjoint(settled):
        lacking.add("period")
    for at in columns:
        role, name = _hinted_role(layout, at), layout.names[at]
        if role == "period" and role in lacking:
            yield f"{name} may be a wave period, and is left out. {how_to_use_period(layout, at)}."
        elif role in lacking:
            what = "waves' direction" if role == "direction" else "water depth"
            yield f"{name} may be the {what}, and is left out. {layout.how_to_use(at, str(role))}."


def _hinted_role(layout: Layout, at: int) -> str | None:
    phrase = " ".join(names.words(layout.names[at]))
    is_other = names.is_partition(phrase) or names.is_of_another_quantity(phrase)
    if is_other or _OF_SOMETHING_ELSE.search(phrase) or not numbers.number(layout.first_value(at)):
        return None
    hinted = (role for role, hint in _HINTS.items() if hint.search(phrase))
    return next(hinted, "period" if is_in_seconds(layout, at) else None)


def is_in_seconds(layout: Layout, at: int) -> bool:
    units = names.stated_units(layout.names[at], layout.unit_text[at])
    return any(re.fullmatch(r"(?i)s|secs?|seconds?", unit) for unit in units)


def how_to_use_period(layout: Layout, at: int) -> str:
    """The remedy for a period of unstated kind."""
    if _SIGNIFICANT.search(" ".join(names.words(layout.names[at]))):
        return f"{layout.how_to_use(at, 'tp')}: a significant period is a little under Tp"
    return f"{layout.how_to_use(at, 'tm02')}, or tp, tm01 or te"
