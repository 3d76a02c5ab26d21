"""What a column's heading says that it holds, given the names in the vocabulary."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from stormcrest.core.site import PERIOD_PREFERENCE
from stormcrest.sources import vocabulary

DATE_PARTS = ("year", "month", "day", "hour", "minute", "second")
TIME_ROLES = {"time", "day_of_year", "year_month", "day_time", *DATE_PARTS}
# The roles that describe the same sea as a height does.
BESIDE_HS = (*PERIOD_PREFERENCE, "period", "frequency_of_peak", "direction", "peak_direction")

_LONGEST_HEADING = 200  # characters; more is prose
_OTHER_LENGTHS = {
    *("in", "inch", "inches", "dm", "decimetres", "decimeters", "km", "yd", "yards", "fathoms"),
}
_OTHER_UNIT_WORDS = {
    *_OTHER_LENGTHS,
    *("s", "sec", "secs", "second", "seconds", "hz", "mhz"),
    *("deg", "degs", "degr", "degree", "degrees", "degt", "degn", "rad", "radians", "true", "tn"),
    *("utc", "gmt", "z", "local", "lt", "lst"),
}
# Words that do not change which period or direction a heading means.
_PLAIN_WORDS = {
    *("wave", "waves", "mean", "average", "avg", "total", "tot", "combined", "spectral"),
    *("of", "the", "at", "and", "au", "de", "del", "oleaje", "smoothed"),
    *("mittlere", "gemiddelde", "moyenne", "medio", "media"),
    *("from", "to", "coming", "going", "towards", "provenance"),
    *("nautical", "meteorological", "oceanographic", "cartesian"),
}
_PEAK_WORDS = {"peak", "dominant", "pic", "pico"}
# Words that only repeat the role.
_WORDS_OF = {
    "tp": _PEAK_WORDS,
    "peak_direction": _PEAK_WORDS,
    "tm02": {"zero", "up", "down", "cross", "crossing", "upcross", "upcrossing", "downcrossing"},
}
# Phrases in which "sea", "wind" and "swell" name no part of the sea.
_NO_PART = re.compile(r"\bsea (surface|state)\b")
# A symbol with the number of a partition or a site.
_NUMBERED = re.compile(r"\b(hs|tp|tz|te|dir|dp|dm)(\d)\b")
# "Significant wave height" in several languages, with the spaces taken out.
_HS_PHRASE = re.compile(
    r"sig(n|nificant)?(wave)?(height|ht|hgt)|significant(swell|wind).*height|waveheightsig"
    r"|signifikantewellenhoh?e|hauteursignificative|alturasignif|altezzasignificativa"
    r"|significantegolfhoogte|signifikantb.lgeh"
)
# Swell, wind sea, infragravity waves or a numbered partition of the spectrum.
_PARTITION = re.compile(
    r"swell|wind|houle|dunung|infragrav|\b(ig|sw\d?|ww|ws|sea\d?(?! surface| state)|part\w*|p\d)\b"
)
# Phrases that name the partitions only to say that they are combined.
_WHOLE_SEA = re.compile(
    r"wind (\w+ )?and swell|sea (and )?swell|swell and (wind|sea)|(total|combined) sea"
)
# A figure derived from a height, and not the height itself.
_STATISTIC = re.compile(
    r"\b(h?max\w*|min|minimum|std\w*|sd|err\w*|uncertainty|bias|diff\w*|anomaly|ratio|count|rms)\b"
)
_FLAG = re.compile(r"\b(q?flags?|qc\w*|qf|qa|quality|qual|qartod|status|valid|validity)\b")
_NOT_OF_WAVES = re.compile(
    r"\b(curr?|current\w*|flow|gust|air|temp\w*|spr|spread\w*|speed|viento|vent|corriente)\b"
)
_OF_TIME = re.compile(r"\b(time|date|datetime|timestamp|(second|minute|hour|day)s? since \d+)\b")
_BRACKETS = re.compile(r"[(\[{][^()\[\]{}]*[)\]}]")
# Words in a flag's heading that do not say which quantity it judges, and those that name another.
_GENERAL_FLAG_WORDS = {
    *("q", "data", "wave", "waves", "record", "control", "code", "level", "primary"),
    *("agg", "aggregate", "overall", "is", "index"),
}
_OTHER_QUANTITY = re.compile(
    r"temp|sst|press|pos|gps|batt|current|spread|speed|wspd|gust|sal|tide|dir|period|max|wind"
)


@dataclass(frozen=True)
class Claim:
    """What a heading says that its column holds."""

    role: str  # a quantity of the vocabulary, "flag", or "not_hs" for a height that cannot be Hs
    name: str = ""  # the vocabulary's name that was found in the heading
    qualifier: frozenset[str] = frozenset()  # the other words of a period or direction: {"swell"}
    basis: str = ""  # what the role rests on, if not on the name


def words(text: str) -> list[str]:
    """The words of a heading, in lower case and without accents."""
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=^Hs)(?=[A-Z])", " ", text)  # WaveHeight, HsSwell
    return re.findall(r"[^\W_]+", re.sub(r"1[/⁄]3", "13", text).casefold())


def key(heading: str) -> str:
    """A heading without its brackets, units, spaces and punctuation."""
    parts = words(_BRACKETS.sub(" ", unicodedata.normalize("NFKC", heading)))
    while len(parts) > 1 and _is_unit(parts[-1]) and parts != ["h", "s"]:
        parts.pop()
    return "".join(parts)


def _is_unit(word: str) -> bool:
    return word in _OTHER_UNIT_WORDS or vocabulary.length_unit(word) is not None


def role(heading: str) -> str | None:
    """The role of a heading that needs no context, as Tp does and Tp_2 does not. Else None."""
    found = claim(heading)
    return found.role if found and not found.qualifier else None


@lru_cache(maxsize=4096)
def claim(heading: str) -> Claim | None:
    """What a heading says that its column holds, or None if it is not known."""
    if len(heading) > _LONGEST_HEADING:
        return None
    heading = unicodedata.normalize("NFKC", heading)
    name, heading_words = key(heading), words(heading)
    known = vocabulary.quantity(name)
    if known is None and _FLAG.search(" ".join(heading_words)):
        return Claim("flag")
    if height := _height_role(name, heading_words):
        return Claim(height, name)
    if known is None and _OF_TIME.search(" ".join(heading_words)):
        return Claim("time")
    if known is None or known in BESIDE_HS:
        return _period_or_direction(heading)
    return Claim(known, name)


def _height_role(name: str, heading_words: list[str]) -> str | None:
    """The role of a height: "hs", "wave_height" if it may be Hs, or "not_hs" if it cannot be."""
    phrase = " ".join(heading_words)
    if {"period", "direction", "dir"} & set(heading_words) and "height" not in heading_words:
        return None
    symbols = [name, *_NUMBERED.sub(r"\1", phrase).split()]
    is_hs = "hs" in map(vocabulary.quantity, symbols) or _HS_PHRASE.search("".join(heading_words))
    if is_hs or any(known in name for known in vocabulary.QUANTITIES["wave_height"].names):
        is_mean_height = not is_hs and "mean" in heading_words
        if is_partition(phrase) or _STATISTIC.search(phrase) or is_mean_height:
            return "not_hs"
        return "hs" if is_hs else "wave_height"
    if name.startswith("hmax") or (is_partition(phrase) and re.search(r"height|^h", name)):
        return "not_hs"
    return None


def _period_or_direction(heading: str) -> Claim | None:
    """The claim of a heading with such names among its words, as "Mean period Tm01 (s)" has."""
    found, rest = _known_names(_spaced(heading))
    if not found:
        return None
    is_peak = "tp" in found or bool(_PEAK_WORDS & rest)
    kinds = [kind for kind in (*PERIOD_PREFERENCE, "frequency_of_peak") if kind in found]
    if "direction" in found or "peak_direction" in found:
        role = "peak_direction" if is_peak or "peak_direction" in found else "direction"
    elif len(kinds) == 1:
        role = kinds[0]
    elif not kinds and (is_peak or "zero" in rest):
        role = "tp" if is_peak else "tm02"
    else:
        role = "period"
    rest -= _PLAIN_WORDS | _WORDS_OF.get(role, set())
    # Brackets hold units and remarks, which matter only if they name something else.
    outside = set(_spaced(_BRACKETS.sub(" ", heading)))
    qualifier = {
        word
        for word in rest
        if not _is_unit(word) and (word in outside or is_partition(word) or _STATISTIC.match(word))
    }
    return Claim(role, found.get(role) or min(found.values()), frozenset(qualifier))


def _known_names(heading_words: list[str]) -> tuple[dict[str, str], set[str]]:
    """The names of periods and directions among the words, by role, and the words left over.

    From each word on, the longest name is taken: "peak energy period" is no "energy period".
    """
    found: dict[str, str] = {}
    rest, start = set(), 0
    while start < len(heading_words):
        for stop in range(len(heading_words), start, -1):
            name = "".join(heading_words[start:stop])
            if (role := vocabulary.quantity(name)) in BESIDE_HS:
                found.setdefault(role, name)
                break
        else:
            rest.add(heading_words[start])
        start = stop
    return found, rest


def _spaced(heading: str) -> list[str]:
    """A heading's words, with a number apart from its symbol and no phrase for the whole sea."""
    phrase = " ".join(words(heading))
    if vocabulary.quantity(phrase) is None:
        phrase = _WHOLE_SEA.sub(" ", _NO_PART.sub(" ", phrase))
    return _NUMBERED.sub(r"\1 \2", phrase).split()


def distinguishing_words(heading: str) -> frozenset[str]:
    """The words that can tie a period or direction to one of several heights: "buoy", "2"."""
    unitless = _BRACKETS.sub(
        lambda text: " " if all(map(_is_unit, words(text[0]))) else text[0], heading
    )
    found = set(_spaced(unitless)) - _PLAIN_WORDS
    if not is_partition(heading):
        found = {word for word in found if not is_partition(word)}
    if not re.search(r", ?S$", heading):  # MIKE's mark for swell, and not seconds
        found = {word for word in found if not _is_unit(word)}
    return frozenset(found)


def is_plainly_hs(heading: str) -> bool:
    """Whether a heading has no qualifier, as Hs_w has, that might stand for a part of the sea."""
    name = key(heading)
    return vocabulary.quantity(name) == "hs" or bool(_HS_PHRASE.search(name))


def hs_kind(text: str) -> str | None:
    """Which of "Hm0" and "H1/3" a heading or legend names. None if neither or both."""
    spaced = re.sub(r"\bh 13\b", "h13", " ".join(words(text)))
    kinds = set(map(vocabulary.convention, [key(text), *spaced.split()])) & {"Hm0", "H1/3"}
    return kinds.pop() if len(kinds) == 1 else None


def is_of_another_quantity(text: str) -> bool:
    """Whether words make a period or direction that of a current, or a spread or maximum."""
    return bool(_STATISTIC.search(text) or _NOT_OF_WAVES.search(text))


def stated_units(name: str, unit_text: str) -> list[str]:
    """The texts that may be a column's unit: those in its brackets, and the one below its name."""
    texts = [*_BRACKETS.findall(name), unit_text]
    return [unit for text in texts if (unit := text.strip("()[]{} "))]


def is_partition(text: str) -> bool:
    """Whether a text speaks of swell or wind sea, and not of the whole sea."""
    phrase = " ".join(words(text))
    return bool(_PARTITION.search(phrase)) and not _WHOLE_SEA.search(phrase)


def length_units(text: str) -> set[str]:
    """The units of length in a text: keys of `vocabulary.METRES_PER_UNIT`, or "other"."""
    found = words(text)
    # "in" is a preposition unless it comes last.
    found = [word for word in found if word != "in" or found[-1] == "in"]
    units = ("other" if word in _OTHER_LENGTHS else vocabulary.length_unit(word) for word in found)
    return set(filter(None, units))


def about_something_else(flag_heading: str) -> bool:
    """Whether a flag's heading names a quantity that is not Hs, as Tp_QC does."""
    rest = _FLAG.sub(" ", " ".join(words(flag_heading))).split()
    subject = [word for word in rest if word not in _GENERAL_FLAG_WORDS and not word.isdigit()]
    subject_role = role(" ".join(subject))
    if not subject or subject_role in ("hs", "wave_height"):
        return False
    return subject_role is not None or bool(_OTHER_QUANTITY.search("".join(subject)))
