"""A site's design criteria, as the one-page table that opens its report and its exports."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from stormcrest.catalog.fields import TABLES
from stormcrest.core.flags import FLAGS, STATUSES, grade_of
from stormcrest.core.results.assessment import LONGEST_RETURN_PERIOD
from stormcrest.outputs.formatting import gravest_first, plain_value
from stormcrest.outputs.notes import DECK_NOTE, SYNTHETIC_NOTE
from stormcrest.outputs.view import SiteView

MOST_COLUMNS = 7  # of return periods, which is what a page holds

# The rows: each variable of the design table with its label, under a heading.
ROWS = {
    "Sea state": {
        "hs": "Storm peak Hs",
        "hs_3h": "Storm peak of the 3-hour Hs",
        "hs_tp_05": "Tp at that peak, 5%",
        "hs_tp": "Tp at that peak, median",
        "hs_tp_95": "Tp at that peak, 95%",
    },
    "Single wave": {
        "hmax": "Wave height Hmax",
        "hmax_period": "Period of Hmax",
        "crest": "Crest at a point, above mean water level",
    },
    "Deck": {
        "area_crest": "Crest over the deck's area",
        "total_level": "Total level, above mean sea level",
        "deck_level": "Plain sum of crest, tide and surge",
        "required_deck_height": "Deck height needed, above the datum",
        "air_gap": "Air gap",
    },
}
# The keys of a deck that are stated, if they are not 0.
_DECK_KEYS = {
    "height": "underside {:g} m above the datum",
    "datum_below_msl": "datum {:g} m below mean sea level",
    "sea_level_rise": "sea-level rise {:g} m",
    "subsidence": "subsidence {:g} m",
    "margin": "margin {:g} m",
    "tide": "tide {:g} m",
    "surge": "surge {:g} m",
}
_DECK_PERIODS = {
    "wave_in_deck_return_period": "Water reaches the deck",
    "deck_return_period": "The plain sum reaches it",
}


@dataclass(frozen=True)
class Criterion:
    """One row of the table. Each list has an item for each return period."""

    name: str  # in the design table
    group: str
    label: str
    units: str
    values: list[float]
    lower: list[float]  # NaN where there is no interval
    upper: list[float]
    grades: list[str]  # of the flags on each value

    @property
    def has_interval(self) -> bool:
        return bool(np.isfinite([self.lower, self.upper]).any())


@dataclass(frozen=True)
class RaisedFlag:
    """A flag or a status, and which of the table's values it is on."""

    name: str
    grade: str
    finding: str  # the first sentence of its advice
    where: str  # empty if it is on all of them


@dataclass(frozen=True)
class Criteria:
    """The table, and all that must stand on its page."""

    site: str
    place: str
    return_periods: list[float]  # years, rising
    headline_return_period: float
    confidence: float
    rows: list[Criterion]
    basis: dict[str, str]  # what the numbers rest on, by topic
    warnings: list[RaisedFlag]

    def as_json(self) -> dict[str, Any]:
        return _without_nan(asdict(self))


def criteria_of(site: SiteView, return_periods: list[float] | None = None) -> Criteria:
    """The criteria by the headline's models, at these return periods or at all of the run's.

    A row that the site has no value for is left out, as are those that an earlier release lacks.
    """
    view = site.run_view
    stored, headline = view.axis("return_period"), view.headline.return_period
    available = sorted(return_periods or stored)
    periods = _columns(available, headline)
    columns = [stored.index(period) for period in periods]

    # Hs has no flags of its own. Those that the crest and Hmax share are not about either's law.
    of_crest = [site.flags_by_return_period[column] for column in columns]
    of_hmax = site.decoded_flags("design", "hmax_flag_mask", "return_period")[columns, 0].tolist()
    of_hs = [[*{*crest} & {*hmax}] for crest, hmax in zip(of_crest, of_hmax, strict=True)]

    rows = []
    for group, labels in ROWS.items():
        for name, label in labels.items():
            stem = "" if name == "crest" else f"{name}_"
            values, lower, upper = (
                _by_period(site, each, columns) for each in (name, f"{stem}lower", f"{stem}upper")
            )
            flags = {"hs": of_hs, "hmax": of_hmax}.get(name.partition("_")[0], of_crest)
            if np.isfinite(values).any() and not _only_repeats(site, name):
                units, grades = TABLES["design"][name].units or "", [*map(grade_of, flags)]
                rows.append(Criterion(name, group, label, units, values, lower, upper, grades))

    basis = _basis(site, {row.name for row in rows})
    if len(periods) < len(available):
        basis["Columns"] = f"{len(periods)} of the {len(available)} return periods fit the page."
    return Criteria(
        site=site.name,
        place=_place(site),
        return_periods=periods,
        headline_return_period=headline,
        confidence=view.confidence,
        rows=rows,
        basis=basis,
        warnings=_warnings(periods, of_crest, of_hmax),
    )


def _place(site: SiteView) -> str:
    """A site's position and depth, as in "37.75° N, 122.84° W · 52.1 m of water"."""

    def degrees(value: float, sides: str) -> str:
        return f"{abs(round(value, 4)):.7g}° {sides[int(value >= 0)]}"

    lat, lon, depth = (float(site.get("design", name)) for name in ("lat", "lon", "depth"))
    position = f"{degrees(lat, 'SN')}, {degrees(lon, 'WE')}"
    if math.isnan(lat + lon):
        position = "No position given"
    water = f"{round(depth, 1):,.10g} m of water" if math.isfinite(depth) else "depth unknown"
    return f"{position} · {water}"


def _rough_years(period: float) -> str:
    """A return period that was worked out, to the two digits that it is good for."""
    if period >= 0.999 * LONGEST_RETURN_PERIOD:
        return f"{LONGEST_RETURN_PERIOD:,.0f} or more"
    if not math.isfinite(period):
        return "?"
    rounded = float(f"{period:.2g}")
    return f"{rounded:,.10g}"


def _columns(periods: list[float], headline: float) -> list[float]:
    """As many of the rising `periods` as fit, evenly picked, with the headline among them."""
    if len(periods) <= MOST_COLUMNS:
        return periods
    others = [period for period in periods if period != headline]
    picked = np.linspace(0, len(others) - 1, MOST_COLUMNS - 1).round().astype(int)
    return sorted([headline, *(others[index] for index in picked)])


def _by_period(site: SiteView, name: str, columns: list[int]) -> list[float]:
    """A design variable at these return periods. A height is that of the first height model."""
    if not site.run_view.stores("design", name):
        return [math.nan] * len(columns)
    values = site.get("design", name, "return_period")
    return values.reshape(len(values), -1)[columns, 0].tolist()


def _only_repeats(site: SiteView, name: str) -> bool:
    """Whether this is the 3-hour Hs of a record whose Hs is that already."""
    return name == "hs_3h" and site.get("design", "hs_3h") == site.get("design", "hs")


def _basis(site: SiteView, shown: set[str]) -> dict[str, str]:
    view, headline = site.run_view, site.run_view.headline
    basis = {"Data": _data(site)}
    if not shown:
        return basis
    method = f"{headline.method} with λ = {headline.lam:g}" if view.uses_lambda else headline.method
    tail = site.get_or("", "sites", "tail_model")
    basis["Models"] = (
        f"Crests by {method} and {headline.crest_model}. Hs and Hmax by eps with λ = "
        f"{headline.lam:g}, and Hmax by {view.run.analysis['height_models'][0]}."
    ) + (f" The tail of Hs is {tail}." if tail else "")
    if (hours := site.get_or(math.nan, "sites", "averaging_time")) > 0:
        basis["Averaging"] = f"A value of Hs stands for {hours:.3g} h, the record's step."
    if tp_source := site.get_or("", "sites", "tp_source"):
        basis["Periods"] = f"{tp_source[0].upper()}{tp_source[1:]}."
    basis |= {"Still water": _still_water(site), "Deck": _deck(site, shown)}
    basis["Limits"] = (
        "A return period is the mean time between storms that pass a value. The rows are not one "
        "event. Intervals leave out any bias of the data, and the error of the wave laws. "
        "Compliance with no standard is claimed."
    )
    basis["Run"] = f"{view.run.run} of the study {view.run.study}."
    return {topic: text for topic, text in basis.items() if text}


def _data(site: SiteView) -> str:
    source, years = site.source, site.get("sites", "years")
    if source.archive is None:
        sentences = ["A published climate, with no record."]
    else:
        sentences = [f"{years:.1f} years observed." if years > 0 else "A record."]
    if line := source.calibration:
        sentences.append(f"Hs is calibrated to {line['slope']:.3f} Hs {line['offset']:+.2f} m.")
    if source.synthetic:
        sentences.append(SYNTHETIC_NOTE)
    return " ".join(sentences)


def _still_water(site: SiteView) -> str:
    """The tide and the surge that the total level holds, as they were given or measured."""
    names = ("highest_tide", "surge_slope", "surge_offset", "surge_deviation")
    tide, slope, offset, deviation = (site.get_or(math.nan, "sites", name) for name in names)
    if math.isnan(tide):
        return ""
    storms = site.get("sites", "surge_storms")
    origin = f"Measured in {storms:,.0f} storms" if storms > 0 else "Given"
    mean = f"{slope:.3g} Hs" + (f" {offset:+.2f} m" if offset else "")
    return (
        f"{origin}: a tide of up to {tide:.2f} m with a standard deviation of "
        f"{site.get('sites', 'tide_deviation'):.2f} m, and a surge of {mean} with one of "
        f"{deviation:.2f} m. The total level takes them jointly with the crest."
    )


def _deck(site: SiteView, shown: set[str]) -> str:
    """What the study says of the deck, and how often the water reaches it."""
    deck = site.source.deck or {}
    given = [text.format(deck[key]) for key, text in _DECK_KEYS.items() if deck.get(key)]
    if size := deck.get("size"):
        given.insert(0, f"{size[0]:g} m along the waves by {size[1]:g} m")
    if deck.get("area_factor", 1) != 1:
        given.append(f"area factor {deck['area_factor']:g}")
    sentences = [f"Given: {', '.join(given)}."] if given else []
    for name, what in _DECK_PERIODS.items():
        years, fewest, most = (
            site.get_or(math.nan, "design", name + end) for end in ("", "_lower", "_upper")
        )
        if math.isfinite(years):
            interval = f" ({_rough_years(fewest)} to {_rough_years(most)})" if fewest > 0 else ""
            sentences.append(f"{what} once in {_rough_years(years)} years{interval}.")
    if "deck_level" in shown:
        sentences.append(DECK_NOTE)
    return " ".join(sentences)


def _warnings(
    periods: list[float], of_crest: list[list[str]], of_hmax: list[list[str]]
) -> list[RaisedFlag]:
    """Each flag once, the gravest first. The lists have the flags at each of `periods`."""

    def where(name: str, flags: list[list[str]]) -> list[float]:
        return [period for period, each in zip(periods, flags, strict=True) if name in each]

    def listed(what: str, years: list[float]) -> str:
        at = " and ".join(f"{each:,.10g}" for each in years)
        return what if years == periods else f"{what} at {at} years"

    warnings = []
    for name in gravest_first(dict.fromkeys(flag for each in of_crest + of_hmax for flag in each)):
        on = {"crests and levels": where(name, of_crest), "Hmax": where(name, of_hmax)}
        if on["Hmax"] == on["crests and levels"]:
            on = {"all values": on["Hmax"]}
        places = "; ".join(listed(what, years) for what, years in on.items() if years)
        if name in STATUSES or all(years == periods for years in on.values()):
            places = ""
        text = (FLAGS | STATUSES).get(name, "A later release raised this flag.")
        finding = text.partition(". ")[0].removesuffix(".") + "."
        warnings.append(RaisedFlag(name, grade_of([name]), finding, places))
    return warnings


def _without_nan(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_nan(each) for key, each in value.items()}
    return [*map(_without_nan, value)] if isinstance(value, list) else plain_value(value)
