"""What each column may hold, by its heading read in context, and why the others are of no use.

The context is the provider, the column's unit, group and legend, and its neighbours.
"""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace

from stormcrest.core.site import PERIOD_PREFERENCE
from stormcrest.sources import vocabulary
from stormcrest.sources.readers.table import names
from stormcrest.sources.readers.table.layout import Layout
from stormcrest.sources.readers.table.names import Claim
from stormcrest.sources.vocabulary import Provider

PART_OF_THE_SEA = "swell, wind sea or another part of the sea"

_HEIGHTS = ("hs", "wave_height")
_PERIODS = (*PERIOD_PREFERENCE, "period")
# Single letters are parts of a date only from a column Y on: alone, H may be a height.
_LETTERS = {"y": "year", "m": "month", "d": "day", "h": "hour"}
# "+01:00", "UTC" or "AEST".
_ZONE_VALUE = re.compile(r"[-+]\d\d:|UTC|GMT|[A-Z]{1,3}T$")
_STANDARD_NAME = re.compile(r"\b[a-z]+(?:_[a-z]+){2,}\b")
_NO_WAVE = re.compile(r"(?i)precipitation|\brain|temperature|pressure")
_OF_THE_AIR = re.compile(r"(?i)^(a?tmp|t2m|rh|air.?temp)")
_LENGTH = r"m|mm|cm|km|ft|met(?:er|re)s?|feet"
_OTHER_UNIT = r"m/s|m s-1|kn|kts?|knots|hpa|mbar|%|k|(?:deg(?:rees?)?|°|º)?[ _]?(?:c|f|celsius)"
# Units that show a column not to be what its name suggests.
_WRONG_UNITS = {
    **dict.fromkeys(_PERIODS, rf"{_LENGTH}|{_OTHER_UNIT}|hz|deg\w*|°|[mk]g/\w+|kg m.*"),
    **dict.fromkeys(("direction", "peak_direction"), rf"{_LENGTH}|{_OTHER_UNIT}|s|sec\w*"),
    **dict.fromkeys(("lat", "lon"), _LENGTH),
    **dict.fromkeys(("depth", "unspecified_depth"), _OTHER_UNIT),
}


@dataclass
class Candidates:
    """Columns are counted from 0."""

    claims: dict[int, Claim] = field(default_factory=dict)
    by_role: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    left_out: dict[int, str] = field(default_factory=dict)  # with the reason
    # For a role, a column that is left out but that the user should hear of if none is used.
    offered: dict[str, int] = field(default_factory=dict)


def find(layout: Layout, provider: Provider) -> Candidates:
    """The role that each column claims, unless the rest of the header speaks against it."""
    found = Candidates()
    keys = [names.key(name) for name in layout.names]
    for at, key in enumerate(keys):
        claim = _claim(layout, at, provider)
        if role := _role_in_date(key, layout.first_value(at), found):
            claim = Claim(role)
        if claim is None:
            continue
        if key == "tp1" and "hs1" in keys:  # elsewhere, the period of the spectrum's first peak
            claim = replace(claim, qualifier=frozenset("1"))
        if objection := _objection(layout, at, claim):
            found.left_out[at] = objection
            if claim.role in (*_HEIGHTS, "not_hs"):
                found.by_role["not_hs"].append(at)
        else:
            found.claims[at] = claim
            found.by_role[claim.role].append(at)
    return found


def _claim(layout: Layout, at: int, provider: Provider) -> Claim | None:
    """The role by the provider's use of the name, else by the name and the legend together."""
    name = layout.names[at]
    if (key := names.key(name)) in provider.roles:
        role = provider.roles[key]
        return Claim(role, key, basis=f"as {provider.name} defines it") if role else None
    claim = names.claim(name)
    if claim is None or claim.role in ("period", "wave_height", "unspecified_depth"):
        for standard in _STANDARD_NAME.findall(layout.legend(at)):
            if role := _standard_role(standard):
                return Claim(role, basis="by its standard name")
        described = names.claim(layout.legend(at))
        if claim and claim.role == "period" and described and described.role in PERIOD_PREFERENCE:
            return replace(claim, role=described.role, basis="as the file describes it")
    return claim


def _standard_role(standard: str) -> str | None:
    """The quantity of a CF standard name, which some programs cut to 64 characters."""
    for role, quantity in vocabulary.QUANTITIES.items():
        if any(standard[:64] == known[:64] for known in quantity.standard):
            return role
    return None


def _role_in_date(key: str, first_value: str, found: Candidates) -> str | None:
    """The part of a date that a short name stands for, given the columns before it."""
    before = found.by_role
    if key in ("mm", "m") and before["hour"] and before["month"]:
        return "minute"
    if key in _LETTERS and (key == "y" or before["year"]) and not before[_LETTERS[key]]:
        return _LETTERS[key]
    if key == "tz" and _ZONE_VALUE.match(first_value):  # else it is a period
        return "zone"
    return None


def _objection(layout: Layout, at: int, claim: Claim) -> str | None:
    """Why a column cannot have the role that its name claims, or None."""
    name, role = layout.names[at], claim.role
    if role == "not_hs":
        return PART_OF_THE_SEA if names.is_partition(name) else "another height than Hs"
    if role == "flag" and names.about_something_else(name):
        return "the flag of another quantity"
    if role in _WRONG_UNITS:
        for unit in names.stated_units(name, layout.unit_text[at]):
            if re.fullmatch(_WRONG_UNITS[role], unit, re.IGNORECASE):
                return f"its unit is {unit}"
    if claim.name == "dpt" and any(map(_OF_THE_AIR.search, layout.names)):
        return f"beside air temperatures it may be the dew point. {layout.how_to_use(at, role)}"
    if role not in (*_HEIGHTS, *names.BESIDE_HS):
        return None
    if names.is_partition(f"{layout.group[at]} {layout.unit_text[at]}"):
        return PART_OF_THE_SEA
    legend = layout.legend(at)
    if (other := _NO_WAVE.search(legend)) and not re.search(r"(?i)wave|period|height", legend):
        return f"the file describes it as {other[0].lower()}"
    # Models and servers give the whole sea's periods the standard names of its parts.
    parts = [each for each in _STANDARD_NAME.findall(legend) if names.is_partition(each)]
    if parts and role not in _PERIODS:
        return PART_OF_THE_SEA
    return None
