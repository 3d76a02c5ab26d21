"""What providers call each quantity, for tables and netCDF alike, as `vocabulary.toml` lists it.

A name only makes a column or variable a candidate. Readers also weigh its metadata and values.
"""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from importlib import resources
from typing import Any

METRES_PER_UNIT = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048}


@dataclass(frozen=True)
class Quantity:
    """How providers label one quantity, the most fitting first."""

    standard: tuple[str, ...]  # values of CF's attribute standard_name
    names: tuple[str, ...]  # of a column or variable, as `spelling` gives them


@dataclass(frozen=True)
class Provider:
    """What a provider documents and its files leave unsaid. The default assumes nothing.

    `vocabulary.toml` explains the fields. Names are as `spelling` gives them.
    """

    name: str = ""
    signature: tuple[frozenset[str], ...] = ()
    mentions: str = ""
    is_guess: bool = False
    roles: Mapping[str, str | None] = field(default_factory=dict)
    directions: str | None = None
    may_be_cartesian: bool = False
    hs_kind: str | None = None
    missing: tuple[float, ...] = ()
    good_flags: tuple[str, ...] | None = None
    date_order: str | None = None
    time_zone: str | None = None
    hs_units: str | None = None
    west_positive: bool = False


@dataclass(frozen=True)
class Slip:
    """A standard name that a provider gives wrongly. `vocabulary.toml` explains the fields."""

    provider: str
    standard: frozenset[str]
    names: frozenset[str]
    quantity: str
    beside: frozenset[str]
    direction: str | None


def spelling(name: str) -> str:
    """A name without case, accents, spaces and punctuation: "Peak_Period" is "peakperiod"."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name).casefold())


def quantity(name: str) -> str | None:
    """The key of QUANTITIES that has this name or standard name, or None."""
    return _QUANTITY_OF.get(spelling(name))


def convention(name: str) -> str | None:
    """What a name alone settles: "from" or "to" for a direction, "Hm0" or "H1/3" for Hs."""
    return _CONVENTION_OF.get(spelling(name))


def length_unit(word: str) -> str | None:
    """The key of METRES_PER_UNIT that a word such as "Metres" stands for, or None."""
    return _LENGTH_OF.get(word.strip().casefold())


def recognise(names: Iterable[str], text: str = "") -> Provider:
    """The first provider that fits a file's names of columns or variables, and its own text."""
    spellings, text = set(map(spelling, names)), spelling(text)
    for provider in PROVIDERS:
        has_names = all(spellings & alternatives for alternatives in provider.signature)
        if has_names and spelling(provider.mentions) in text:
            return provider
    return Provider()


def _provider(entry: dict[str, Any]) -> Provider:
    fields: dict[str, Any] = {
        key: tuple(value) if isinstance(value, list) else value for key, value in entry.items()
    }
    fields["signature"] = tuple(frozenset(map(spelling, names)) for names in entry["signature"])
    fields["roles"] = {
        spelling(name): role or None for name, role in entry.get("roles", {}).items()
    }
    return Provider(**fields)


_DATA = tomllib.loads((resources.files(__package__) / "vocabulary.toml").read_text("utf-8"))

QUANTITIES = {
    key: Quantity(tuple(entry.get("standard", ())), tuple(map(spelling, entry["names"])))
    for key, entry in _DATA["quantities"].items()
}
PROVIDERS = tuple(map(_provider, _DATA["providers"]))
MIKE_UNITS: dict[str, str] = _DATA["mike_units"]
SLIPS = tuple(
    Slip(
        entry["provider"],
        frozenset(entry["standard"]),
        frozenset(map(spelling, entry["names"])),
        entry["quantity"],
        frozenset(map(spelling, entry.get("beside", ()))),
        entry.get("direction"),
    )
    for entry in _DATA["slips"]
)
IN_NETCDF = {spelling(name): key for name, key in _DATA["in_netcdf"].items()}

_QUANTITY_OF = {
    spelling(name): key
    for key, labels in QUANTITIES.items()
    for name in (*labels.standard, *labels.names)
}
_CONVENTION_OF = {
    spelling(name): meaning
    for entry in _DATA["quantities"].values()
    for meaning in ("from", "to", "Hm0", "H1/3")
    for name in entry.get(meaning, ())
}
_LENGTH_OF = {word: unit for unit, words in _DATA["lengths"].items() for word in words}
