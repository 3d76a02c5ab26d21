"""What a column's heading says that it holds."""

import re
import unicodedata
from functools import lru_cache

from stormcrest.core.site import PERIOD_PREFERENCE

METRES_PER_UNIT = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048}
DATE_PARTS = ("year", "month", "day", "hour", "minute", "second")
TIME_ROLES = {"time", "day_of_year", *DATE_PARTS}

_LENGTH_WORDS = {
    word: unit
    for unit, words in {
        "m": "m meter meters metre metres metro metros metri mtr",
        "cm": "cm centimeter centimeters centimetre centimetres",
        "mm": "mm millimeter millimeters millimetre millimetres",
        "ft": "ft feet foot",
        "other": "in inch inches dm decimetres decimeters km yd yards fathoms",
    }.items()
    for word in words.split()
}
_UNIT_WORDS = {
    *_LENGTH_WORDS,
    *("s", "sec", "secs", "second", "seconds"),
    *("deg", "degs", "degree", "degrees", "degt", "rad", "radians", "true", "tn"),
    *("utc", "gmt", "z", "local", "lt", "lst"),
}

# For each role, the headings that have it, as `key` gives them. Hs is known by the patterns below.
_HEADINGS = {
    "time": "time date datetime dateandtime timestamp datetimestamp validtime obstime timedate "
    "epoch unixtime mjd datenum datum zeit uhrzeit datumzeit zeitstempel tijd tid dato fecha hora "
    "fechahora heure dateheure data ora dataora yyyymmdd yyyymmddhh yyyymmddhhmm hhmm isotime",
    "year": "year yr yy yyyy jahr annee ano anno aa",
    "month": "month mon mo mm monat mois mes mese",
    "day": "day dd dy tag jour dia giorno",
    "day_of_year": "doy dayofyear yday julianday jday",
    "hour": "hour hr hh hours hrs stunde",
    "minute": "minute min mn mi minutes",
    "second": "second sec ss",
    "zone": "timezone utcoffset tzcd",
    "tp": "tp tp1 tpeak peakperiod peakwaveperiod waveperiodpeak wavepeakperiod pp1d vtpk dpd "
    "dominantperiod dominantwaveperiod dominantwpd wavetp spectralpeakperiod wppe "
    "seasurfacewavepeakperiod seasurfacewaveperiodatvariancespectraldensitymaximum",
    "tm01": "tm01 t01 tm1 mp1 vtm01 "
    "seasurfacewavemeanperiodfromvariancespectraldensityfirstfrequencymoment",
    "tm02": "tm02 t02 tm2 mp2 tz vtm02 vtza apd wavetz zerocrossingperiod zeroupcrossingperiod "
    "zerodowncrossingperiod zerocrossingwaveperiod meanzerocrossingperiod "
    "meanzerocrossingwaveperiod seasurfacewavezeroupcrossingperiod "
    "seasurfacewavemeanperiodfromvariancespectraldensitysecondfrequencymoment",
    "te": "te tm10 tmm10 t0m1 vtm10 energyperiod waveenergyperiod "
    "seasurfacewavemeanperiodfromvariancespectraldensityinversefrequencymoment",
    # A period of unstated kind, which is reported and not used.
    "period": "t tm tmean tavg period waveperiod meanperiod meanwaveperiod averageperiod mwp "
    "averagewaveperiod seasurfacewavemeanperiod",
    "direction": "mwd vmdr mdir dirm dm thq meandir meandirection meanwavedirection meanwavedir "
    "wavedirection wavedir wvdir dir direction seasurfacewavefromdirection "
    "seasurfacewavetodirection wavefromdirection wavetodirection directionfrom directionto "
    "dirfrom dirto wavedirectionfrom wavedirectionto",
    "peak_direction": "dp dirp pdir vped peakdir peakdirection peakwavedirection wavedp thtp pwd "
    "dominantwavedirection",
    "station": "station stationid stationname stationcode stn stnid site siteid sitename buoy "
    "buoyid buoyname platform platformid platformcode location locationid point pointid wmoid",
    "lat": "lat latitude latn latitudenorth lats latitudesouth",
    "lon": "lon long lng longitude lone longitudeeast lonw longw longitudewest",
    "depth": "waterdepth seadepth bottomdepth seafloordepth seafloordepthbelowsealevel",
    "unspecified_depth": "depth",  # of the water, or of a sensor
}
_ROLE_OF = {name: role for role, names in _HEADINGS.items() for name in names.split()}

# Abbreviations of Hs, each a whole word of a heading.
_HS_WORD = re.compile(
    r"hs\d?|hm[0o]|swh|hsig|hsign|h13|h3|vhm0|vavh|vghs|vtdh|vcar|vwh|wvht|wavehs|wssh|whth|htsgw"
)
# "Significant wave height" in several languages, with the spaces taken out.
_HS_PHRASE = re.compile(
    r"sig(n|nificant)?(wave)?(height|ht|hgt)|significant(swell|wind).*height|waveheightsig"
    r"|signifikantewellenhoh?e|hauteursignificative|alturasignif|altezzasignificativa"
    r"|significantegolfhoogte|signifikantb.lgeh"
)
# A wave height that is not said to be the significant one.
_WAVE_HEIGHT = re.compile(r"wave(height|ht|hgt)|wellenhohe|golfhoogte")
# Swell, wind sea, infragravity waves or a numbered partition of the spectrum.
_PARTITION = re.compile(
    r"swell|wind|houle|dunung|infragrav|\b(ig|sw\d?|ww|ws|sea(?! surface| state)|part\w*|p\d)\b"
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
_BRACKETS = re.compile(r"[(\[{][^()\[\]{}]*[)\]}]")
# Words in a flag's heading that do not say which quantity it judges, and those that name another.
_GENERAL_FLAG_WORDS = {
    *("q", "data", "wave", "waves", "record", "control", "code", "level", "primary"),
    *("agg", "aggregate", "overall", "is", "index"),
}
_OTHER_QUANTITY = re.compile(
    r"temp|sst|press|pos|gps|batt|current|spread|speed|wspd|gust|sal|tide|dir|period|max|wind"
)


def words(text: str) -> list[str]:
    """The words of a heading, in lower case and without accents."""
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=^Hs)(?=[A-Z])", " ", text)  # WaveHeight, HsSwell
    return re.findall(r"[^\W_]+", re.sub(r"1/3", "13", text).casefold())


def key(heading: str) -> str:
    """A heading without its brackets, units, spaces and punctuation."""
    parts = words(_BRACKETS.sub(" ", unicodedata.normalize("NFKC", heading)))
    while len(parts) > 1 and parts[-1] in _UNIT_WORDS:
        parts.pop()
    return "".join(parts)


@lru_cache(maxsize=4096)
def role(heading: str) -> str | None:
    """What a heading says that its column holds, or None if it is not known.

    That is a key of `_HEADINGS`, "flag", or one of the roles that `_height_role` gives.
    """
    if len(heading) > 200:  # prose
        return None
    name, heading_words = key(heading), words(heading)
    phrase = " ".join(heading_words)
    if name not in _ROLE_OF and _FLAG.search(phrase):
        return "flag"
    if height := _height_role(name, heading_words):
        return height
    found = _ROLE_OF.get(name)
    if found in (None, "period"):
        found = _period_in_brackets(heading) or found
    if found is None and {"time", "date", "datetime", "timestamp"} & set(heading_words):
        return "time"
    if _PARTITION.search(phrase) and found != "depth":  # "sea depth" is no wind sea
        return None
    return found


def _height_role(name: str, heading_words: list[str]) -> str | None:
    """The role of a height: "hs", "wave_height" if it may be Hs, or "not_hs" if it cannot be."""
    phrase = " ".join(heading_words)
    is_abbreviated = any(map(_HS_WORD.fullmatch, [name, *heading_words]))
    is_hs = is_abbreviated or _HS_PHRASE.search("".join(heading_words))
    if is_hs or _WAVE_HEIGHT.search(name):
        is_mean_height = not is_hs and "mean" in heading_words
        if is_partition(phrase) or _STATISTIC.search(phrase) or is_mean_height:
            return "not_hs"
        return "hs" if is_hs else "wave_height"
    if name == "hmax" or (is_partition(phrase) and re.search(r"height|^h", name)):
        return "not_hs"
    return None


def _period_in_brackets(heading: str) -> str | None:
    """The kind of period in a heading such as "Mean period (Tz)"."""
    for bracketed in _BRACKETS.findall(heading):
        found = _ROLE_OF.get("".join(words(bracketed)))
        if found in PERIOD_PREFERENCE:
            return found
    return None


def is_plainly_hs(heading: str) -> bool:
    """Whether a heading has no qualifier, as Hs_w has, that might stand for a part of the sea."""
    name = key(heading)
    return bool(
        (_HS_WORD.fullmatch(name) and not re.fullmatch(r"hs\d", name)) or _HS_PHRASE.search(name)
    )


def is_partition(text: str) -> bool:
    """Whether a text speaks of swell or wind sea, and not of the whole sea."""
    phrase = " ".join(words(text))
    return bool(_PARTITION.search(phrase)) and not _WHOLE_SEA.search(phrase)


def length_units(text: str) -> set[str]:
    """The units of length in a text: keys of METRES_PER_UNIT, or "other"."""
    found = words(text)
    # "in" is a preposition unless it comes last.
    found = [word for word in found if word != "in" or found[-1] == "in"]
    return {_LENGTH_WORDS[word] for word in found if word in _LENGTH_WORDS}


def about_something_else(flag_heading: str) -> bool:
    """Whether a flag's heading names a quantity that is not Hs, as Tp_QC does."""
    rest = _FLAG.sub(" ", " ".join(words(flag_heading))).split()
    subject = [word for word in rest if word not in _GENERAL_FLAG_WORDS and not word.isdigit()]
    subject_role = role(" ".join(subject))
    if not subject or subject_role in ("hs", "wave_height"):
        return False
    return subject_role is not None or bool(_OTHER_QUANTITY.search("".join(subject)))
