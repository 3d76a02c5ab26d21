"""The settings of an analysis, as a study file and `analyse` take them."""

import math
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeFloat,
    StrictBool,
    ValidationInfo,
    field_validator,
    model_validator,
)

from stormcrest.core.calibration import Correction
from stormcrest.core.deck.still_water import StillWater, Tide
from stormcrest.core.errors import InputError
from stormcrest.core.headline import Headline, choose_headline
from stormcrest.core.heights.registry import HEIGHT_LAWS
from stormcrest.core.longterm.registry import METHODS, TAILS
from stormcrest.core.seastate.breaking import GENTLE_SLOPE
from stormcrest.core.seastate.jonswap import MEAN_GAMMA
from stormcrest.core.shortterm.registry import CREST_LAWS
from stormcrest.core.site import MAX_DEPTH, Site
from stormcrest.core.storms.equivalent import LOWEST_REALISTIC_LAMBDA
from stormcrest.core.storms.extraction import THRESHOLD_OVER_MEAN
from stormcrest.core.validation import Settings, as_list, between, distinct, one_of

Lambda = Annotated[float, between(0.5, 5, "a storm shape λ")]
ReturnPeriod = Annotated[float, between(0.25, 1e6, "a return period in years")]
Lifetime = Annotated[float, between(1, 1000, "a lifetime in years")]
Tail = Annotated[str, one_of(TAILS)]
Depth = Annotated[float, between(0.1, MAX_DEPTH, "the water depth in metres as a positive number,")]
DeckSide = Annotated[float, between(0, 500, "a side of the deck in metres")]
CrestModel = Annotated[str, one_of(CREST_LAWS)]
HeightModel = Annotated[str, one_of(HEIGHT_LAWS)]
MethodName = Annotated[str, one_of(METHODS)]
# A station's number may be written without quotation marks.
Name = Annotated[str, BeforeValidator(lambda name: str(name) if isinstance(name, int) else name)]

_Item = TypeVar("_Item")
OneOrMore = Annotated[tuple[_Item, ...], BeforeValidator(as_list), AfterValidator(distinct)]
SomeOf = Annotated[OneOrMore[_Item], Field(max_length=50)]  # the names in a registry


def _enough_resamples(count: int) -> int:
    if count and not 10 <= count <= 10_000:
        raise ValueError("Give a number of resamples from 10 to 10000, or 0 for no intervals.")
    return count


def _two_sides(size: object) -> object:
    if not (isinstance(size, list | tuple) and len(size) == 2):
        raise ValueError("Give two sides in metres, along the waves and across, as in [50, 50].")
    return size


class Analysis(Settings):
    """What is computed at every site: a study's `[analysis]` table. One value will do for a list.

    Attributes:
        lambdas: The shapes λ of the equivalent storms, with no unit: 1 is a triangle, and 2 a
            parabola. Results below λ = 0.7 are flagged.
        headline_return_period: The return period of the headline crest, the one that stands for a
            site, in years: 50 for a wind farm, say. It is added to `return_periods` if they lack
            it. By default it is 10,000 if that is listed, and otherwise the longest.
        return_periods: The return periods to give results for, in years.
        crest_models: The crest laws, which give the probability of a high crest within one sea
            state. The checks of the fit, and the results by month and sector, use `forristall-3d`
            if it is listed, and otherwise the first.
        methods: The long-term methods, which add up the sea states of all years into return
            periods. `ets-bases` and `storm-pot` need observed storms, which altimeters and
            published climates lack.
        height_models: The laws of crest-to-trough height, for the result `hmax`. `naess` is eq. 2
            of Fedele & Arena (2010).
        lifetimes: Lifetimes of a structure, in years. Each gets its expected highest crest, and its
            probability of meeting each crest.
        tail: The distribution that is fitted to the high values of Hs. "auto" is a Weibull
            distribution, with tropical cyclones fitted apart where they occur.
        period_model: Where wave periods come from. "auto" and "measured" both fit them to the
            site's own; a site that has none gets a wind sea's, and the flag `periods_assumed`.
            "jonswap" takes a wind sea's at every site, with no flag.
        period_scatter: Whether to use the scatter of the measured periods at each Hs, and not only
            their mean.
        base_model: How the base, an equivalent storm's duration, depends on its peak Hs.
            "regression" fits a line in ln(peak), "weighted" fits it with more weight on high
            storms, and "mean" takes one mean base for all.
        spreading: The exponent s of the cos-2s directional spreading in the crest laws `form` and
            `sorm` and in the crest over a deck, with no unit. 0 stands for a long-crested sea.
        design_basis: Whether to also store Hs and the wave height by month and by sector, the
            scatter table of Hs and period, and the environmental contours.
        bootstrap: The number of bootstrap samples behind the confidence intervals, from 10 to
            10,000. With 0 there are no intervals.
        confidence: The probability with which an interval is meant to cover the true value.
        seed: The seed of the random bootstrap samples. The same seed gives the same intervals.
    """

    lambdas: Annotated[OneOrMore[Lambda], Field(max_length=100)] = (0.75, 1.0, 2.0)
    headline_return_period: ReturnPeriod | None = None
    return_periods: Annotated[OneOrMore[ReturnPeriod], Field(max_length=1000)] = Field(
        default=(1.0, 10.0, 100.0, 1000.0, 10000.0), validate_default=True
    )
    crest_models: SomeOf[CrestModel] = ("forristall-3d", "rayleigh")
    methods: SomeOf[MethodName] = ("eps",)
    height_models: SomeOf[HeightModel] = ("naess",)
    lifetimes: Annotated[OneOrMore[Lifetime], Field(max_length=1000)] = (50.0,)
    tail: Tail = "auto"
    period_model: Literal["auto", "measured", "jonswap"] = "auto"
    period_scatter: bool = False
    base_model: Literal["weighted", "regression", "mean"] = "weighted"
    spreading: Annotated[float, between(0, 200, "s of the cos-2s spreading")] = 10.0
    design_basis: bool = False
    bootstrap: Annotated[int, AfterValidator(_enough_resamples)] = 200
    confidence: Annotated[float, between(0.5, 0.999, "a probability")] = 0.9
    seed: Annotated[int, between(0, 2**32 - 1, "a whole number")] = 0

    @field_validator("return_periods")
    @classmethod
    def _with_headline(cls, periods: tuple[float, ...], info: ValidationInfo) -> tuple[float, ...]:
        chosen = info.data.get("headline_return_period")
        return periods if chosen is None or chosen in periods else tuple(sorted((*periods, chosen)))

    @property
    def shapes(self) -> tuple[float, ...]:
        """The λ asked for, then 1 if it is not among them: the checks use triangular storms."""
        return self.lambdas if 1 in self.lambdas else (*self.lambdas, 1.0)

    @property
    def headline(self) -> Headline:
        """The method, crest model, λ and return period that stand for a site."""
        return choose_headline(
            self.methods,
            self.crest_models,
            self.lambdas,
            self.return_periods,
            self.headline_return_period,
        )

    def warnings(self) -> list[str]:
        """A sentence for each setting that is allowed but gives doubtful results."""
        return [
            f"λ = {lam:g} is below {LOWEST_REALISTIC_LAMBDA}, where the bases of equivalent storms "
            "become unrealistic. Its results are flagged."
            for lam in self.lambdas
            if lam < LOWEST_REALISTIC_LAMBDA
        ]


class Deck(Settings):
    """A deck, and what lies between the crest at a point and its underside.

    `tide`, `surge` and `area_factor` make the plain sum, area_factor × crest + tide + surge.
    In the other results `size` replaces the last, and a source's `water_level` the first two.

    Attributes:
        tide: The tide in the plain sum, in metres above mean sea level.
        surge: The storm surge in the plain sum, in metres.
        area_factor: The factor on the crest in the plain sum: the highest crest anywhere under the
            deck, divided by that at one point.
        height: The height of the deck's underside as built, in metres above the datum. With it, the
            results include the air gap and the return period of waves that reach the deck.
        size: The deck's length along the waves and its width across them, in metres. With it, the
            results include the highest crest anywhere under the deck.
        datum_below_msl: How far the datum of the deck's heights, such as the lowest astronomical
            tide, lies below today's mean sea level, in metres.
        sea_level_rise: The rise of mean sea level over the structure's life, in metres.
        subsidence: How far the deck sinks over that life, with any settlement, in metres.
        margin: The air gap that must remain between the highest water and the deck, in metres.
    """

    tide: Annotated[float, between(-10, 15, "metres above mean sea level")] = 0.0
    surge: Annotated[float, between(-5, 15, "metres")] = 0.0
    area_factor: Annotated[float, between(1, 2, "a factor on the crest")] = 1.0
    height: (
        Annotated[float, between(0.1, 100, "metres above mean sea level, or the datum,")] | None
    ) = None
    size: Annotated[tuple[DeckSide, DeckSide], BeforeValidator(_two_sides)] | None = None
    datum_below_msl: Annotated[float, between(-15, 15, "metres below mean sea level")] = 0.0
    sea_level_rise: Annotated[float, between(-2, 5, "metres")] = 0.0
    subsidence: Annotated[float, between(0, 15, "metres downward")] = 0.0
    margin: Annotated[float, between(0, 10, "metres")] = 0.0

    @property
    def has_plain_terms(self) -> bool:
        """Whether the plain sum is anything but the crest."""
        return bool(self.tide or self.surge or self.area_factor != 1)

    @property
    def future_rise(self) -> float:
        """How far mean sea level will rise against the structure, in metres."""
        return self.sea_level_rise + self.subsidence

    @property
    def height_above_msl(self) -> float | None:
        """The deck's underside in metres above today's mean sea level."""
        return None if self.height is None else self.height - self.datum_below_msl


class WaterLevel(Settings):
    """The tide and the surge, to be taken jointly with the crest.

    Give the first three keys, for a sine tide and a surge that is normal about `surge_slope` × Hs,
    or else the `variable` of a measured level, to which tide and surge are fitted.

    Attributes:
        tide_amplitude: Half the range of a sinusoidal tide that is independent of storms, in
            metres.
        surge_slope: The mean surge, in metres for each metre of Hs.
        surge_deviation: The standard deviation of a storm's surge about that mean, in metres.
        variable: The name of a measured water level in netCDF or Zarr files. In a table, its
            column's name or number.
        path: The files of the measured level, as a file, folder, glob or URL. By default they are
            the source's own.
        units: The unit of the measured level. It is needed if the files state none.
        columns: The columns of the level's time, flag and station, written as a source's `columns`.
        date_order: The order of day, month and year in the level's dates, as for a source.
        time_zone: The time zone of the level's times, as for a source.
        missing_values: More codes that mean no level, as for a source.
        good_flags: The values of the provider's quality flag under which a level is used.
        encoding: The code page of a text file of levels, as for a source.
        sheet: The sheet of a workbook of levels, as for a source.
    """

    tide_amplitude: Annotated[float, between(0, 10, "half the tide's range in metres")] = 0.0
    surge_slope: Annotated[float, between(-0.5, 1, "metres of surge per metre of Hs")] = 0.0
    surge_deviation: Annotated[float, between(0, 2, "a standard deviation in metres")] = 0.0
    variable: Annotated[str, Field(min_length=1)] | None = None
    path: Annotated[str, Field(min_length=1)] | None = None
    units: Literal["m", "cm", "mm", "ft"] | None = None
    # A study checks these as it does those of a source.
    columns: Any = None
    date_order: Any = None
    time_zone: Any = None
    missing_values: Any = None
    good_flags: Any = None
    encoding: Any = None
    sheet: Any = None

    @property
    def reading_keys(self) -> dict[str, Any]:
        """Those of the keys that it shares with a source that are given."""
        shared = {name for name, key in type(self).model_fields.items() if key.annotation is Any}
        return self.model_dump(include=shared, exclude_none=True)

    @model_validator(mode="after")
    def _given_or_measured(self) -> Self:
        of_files = self.path or self.units or self.reading_keys
        both = self.variable and (self.tide_amplitude or self.surge_slope or self.surge_deviation)
        if both or not self.model_fields_set or (of_files and not self.variable):
            raise ValueError(
                "Give any of tide_amplitude, surge_slope and surge_deviation, or else the variable "
                "of a measured level, with its path if that is not the source's."
            )
        return self

    def as_given(self) -> StillWater:
        """The still water level that these figures describe."""
        tide = Tide.sine(self.tide_amplitude)
        return StillWater(tide, self.surge_slope, surge_deviation=self.surge_deviation)


class Calibration(Settings):
    """A correction of a source's Hs to slope · Hs + offset, either given or fitted.

    Attributes:
        slope: The factor on Hs. It is 1 if only `offset` is given.
        offset: What is then added to Hs, in metres. It is 0 if only `slope` is given.
        to: The name of the study's site that is taken as the truth, such as a buoy. The slope and
            offset are then fitted, and must not be given.
        at: The name of this source's site to compare with `to`. By default it is the nearest.
    """

    slope: Annotated[float, between(0.5, 2, "a factor on Hs")] | None = None
    offset: Annotated[float, between(-2, 2, "metres")] | None = None
    to: Name | None = None
    at: Name | None = None

    @model_validator(mode="after")
    def _given_or_fitted(self) -> Self:
        given = self.slope is not None or self.offset is not None
        if given == (self.to is not None) or (given and self.at is not None):
            raise ValueError('Give slope and offset, or to = "<a site of this study>".')
        return self

    def as_given(self) -> Correction:
        """The correction of a calibration that has no `to`."""
        return Correction(self.slope or 1.0, self.offset or 0.0)


class Pooling(Settings):
    """Sites of like depth and exposure share their cyclones.

    Attributes:
        radius_km: The distance within which sites share their cyclones, in kilometres.
    """

    radius_km: Annotated[float, between(1, 500, "a distance in kilometres")]


class SiteOptions(Settings):
    """The keys of a source that say how its sites are modelled.

    Attributes:
        base_hours: The mean base (duration) of the equivalent storms at λ = 1, in hours, in place
            of the sites' own. Altimeter passes cannot show storms, so give them this or
            `bases_from`.
        bases_from: The name of a site of the study whose bases to use, in place of `base_hours`.
        gamma: The peak enhancement γ of the JONSWAP spectrum, with no unit.
        bed_slope: The slope of the sea bed toward the site, as rise over run. It matters only in
            shallow water.
        period_law: A formula for the wave period at each Hs, in place of measured periods.
        tail: The distribution that is fitted to the high values of Hs, for this source alone. By
            default it is the `tail` of `[analysis]`.
        cyclones: Whether tropical cyclones occur. By default the site's position and its record
            decide. `true` needs `tail = "auto"`.
        pooling: Lets neighbouring sites of the source share their evidence on cyclones. It needs
            `tail = "auto"`.
        deck: A deck, for the highest crest under it, the height that it needs and its air gap.
        water_level: The tide and the surge, for the total water level.
        calibration: A linear correction of Hs, either given or fitted to another site.
        credit: The provider of the data, as the report is to name them.
        synthetic: Whether the data is made up. The report and its plots then say so.
    """

    base_hours: Annotated[float, between(1, 2000, "the mean base at λ = 1 in hours")] | None = None
    bases_from: Name | None = None
    gamma: Annotated[float, between(1, 10, "JONSWAP's peak enhancement")] = MEAN_GAMMA
    bed_slope: Annotated[float, between(0, 0.1, "rise over run, such as 0.02,")] = GENTLE_SLOPE
    period_law: Literal["jonswap", "labeyrie", "krogstad"] | None = None
    tail: Tail | None = None
    cyclones: StrictBool | None = None
    pooling: Pooling | None = None
    deck: Deck | None = None
    water_level: WaterLevel | None = None
    calibration: Calibration | None = None
    credit: str | None = None
    synthetic: bool = False

    @model_validator(mode="after")
    def _one_kind_of_base(self) -> Self:
        if self.base_hours is not None and self.bases_from is not None:
            raise ValueError("Give base_hours or bases_from, not both.")
        return self

    @model_validator(mode="after")
    def _area_reaches_the_total_level(self) -> Self:
        if self.water_level and self.deck and self.deck.area_factor != 1 and not self.deck.size:
            raise ValueError(
                "deck.area_factor is part of the plain sum only, so the total level of water_level "
                "would leave the deck's area out. Give deck.size, as in size = [50, 50]."
            )
        return self

    def warnings(self) -> list[str]:
        """A sentence for each thing that is given twice, on which results take which."""
        deck, said = self.deck or Deck(), []
        if self.water_level and (deck.tide or deck.surge):
            said.append(("deck.tide and deck.surge count", "water_level in their place"))
        if deck.size and deck.area_factor != 1:
            said.append(("deck.area_factor counts", "deck.size in its place"))
        return [
            f"{plain} only in deck_level and deck_return_period. The other results take {better}."
            for plain, better in said
        ]

    def check_tail(self, analysis: Analysis, where: str) -> None:
        """Refuse keys on cyclones that would have no effect. `where` starts the message."""
        tail = self.tail or analysis.tail
        for key in ("cyclones", "pooling"):
            if getattr(self, key) and not TAILS[tail].adapts:
                raise InputError(
                    f'{where}: {key} has no effect with tail = "{tail}". '
                    'Remove it, or set tail = "auto".'
                )
        if self.pooling and self.cyclones is False:
            raise InputError(
                f"{where}: pooling shares cyclones, and cyclones is false. Remove one of them."
            )


class WeibullParameters(Settings):
    """The distribution P(Hs > h) = exp(−((h − hl)/w)^u).

    Attributes:
        u: The shape, with no unit.
        w: The scale, in metres.
        hl: The location, which is the lowest Hs, in metres.
    """

    u: Annotated[float, between(0.4, 6, "the Weibull shape")]
    w: Annotated[float, between(0.01, 10, "the Weibull scale in metres")]
    hl: Annotated[float, between(-5, 10, "the Weibull location in metres")] = 0.0


class LognormalParameters(Settings):
    """ln Hs is normal with the mean b0 + b1 cos φ + b2 sin φ, for Hs in metres.

    φ runs from 0 to 2π over the year, from 1 January.

    Attributes:
        b0: The mean of ln Hs over the year.
        b1: The amplitude of the yearly cosine in ln Hs.
        b2: The amplitude of the yearly sine in ln Hs.
        variance: The variance of ln Hs about that seasonal mean.
    """

    b0: Annotated[float, between(-3, 2.5, "the mean of ln Hs")]
    b1: Annotated[float, between(-1.5, 1.5, "the cosine term of ln Hs")] = 0.0
    b2: Annotated[float, between(-1.5, 1.5, "the sine term of ln Hs")] = 0.0
    variance: Annotated[float, between(0.005, 1, "the variance of ln Hs")]


class ChiRegression(Settings):
    """Tz = χ · 10.6 √(Hs/g), with χ = c1 ln(Hs / mean Hs) + c2; Arena & Pavone (2006), eq. 33.

    Attributes:
        c1: The slope of χ against ln Hs, with no unit.
        c2: χ at the mean Hs, with no unit. A wind sea has χ = 1.
    """

    c1: Annotated[float, between(-1, 1, "C₁ of χ = C₁ ln(Hs / mean Hs) + C₂")]
    c2: Annotated[float, between(0.5, 4, "C₂ of χ = C₁ ln(Hs / mean Hs) + C₂")]


class PeakPeriodParameters(Settings):
    """ln Tp is normal at each Hs, for Tp in seconds and Hs in metres.

    Attributes:
        mean: a, b and c in the mean of ln Tp, a + b Hs^c. c must lie from 0 to 1.
        variance: a, b and c in the variance of ln Tp, a + b exp(−c Hs).
    """

    mean: tuple[float, float, float]
    variance: tuple[NonNegativeFloat, NonNegativeFloat, NonNegativeFloat]

    @model_validator(mode="after")
    def _ocean_waves(self) -> Self:
        """At an Hs of 2 m and of 10 m, the median Tp must lie from about 1.6 to 33 s."""
        a, b, c = self.mean
        if not (0 <= c <= 1 and all(0.5 < a + b * hs**c < 3.5 for hs in (2, 10))):
            raise ValueError("Give mean = [a, b, c] of ln Tp = a + b Hs^c, with Tp in seconds.")
        return self


class BaseRegression(Settings):
    """The mean base (duration) of equivalent storms, k1 ln(peak) + k2, for a peak Hs in metres.

    Attributes:
        lam: The storm shape λ that the line is for.
        k1: The slope of the base against ln(peak), in hours.
        k2: The base at a peak of 1 m, in hours.
    """

    lam: Lambda = 1.0
    k1: float
    k2: float


class PublishedClimate(SiteOptions):
    """A site whose distribution of Hs is given, with no data.

    It also takes the keys of `SiteOptions`, but for those that apply to data.

    Attributes:
        site: The site's name.
        lat: Latitude, in degrees north. Give both `lat` and `lon`, or neither.
        lon: Longitude, in degrees east.
        depth: Water depth in metres. Without it, deep water is assumed and flagged.
        mean_hs: The mean Hs in metres, which sets the storm threshold. By default the
            distribution's own.
        weibull: A Weibull distribution of Hs. Give this or `lognormal`.
        lognormal: A log-normal distribution of Hs that varies with the season.
        bases: The bases (durations) of the equivalent storms, as one regression line for each of
            one or more λ. Give only one of this, `base_hours` and `bases_from`.
        chi: A regression for the zero-crossing period at each Hs. Give only one of this,
            `peak_period` and `period_law`.
        peak_period: A log-normal distribution of the peak period at each Hs.
    """

    site: Name
    lat: Annotated[float, between(-90, 90, "a latitude in degrees")] | None = None
    lon: Annotated[float, between(-180, 360, "a longitude in degrees east")] | None = None
    depth: Depth | None = None
    mean_hs: Annotated[float, between(0.05, 10, "the mean Hs in metres")] | None = None
    weibull: WeibullParameters | None = None
    lognormal: LognormalParameters | None = None
    bases: tuple[BaseRegression, ...] = Field(default=(), max_length=100)
    chi: ChiRegression | None = None
    peak_period: PeakPeriodParameters | None = None

    @model_validator(mode="after")
    def _one_law_of_each_kind(self) -> Self:
        if (self.weibull is None) == (self.lognormal is None):
            raise ValueError("Give either weibull or lognormal.")
        if sum(law is not None for law in (self.period_law, self.chi, self.peak_period)) > 1:
            raise ValueError("Give only one of period_law, chi and peak_period.")
        if (self.lat is None) != (self.lon is None):
            raise ValueError("Give both lat and lon, or neither.")
        if self.tail or self.calibration:
            raise ValueError("tail and calibration apply to data. Remove them from this climate.")
        if self.cyclones is not None or self.pooling:
            raise ValueError("cyclones and pooling apply to data. Remove them from this climate.")
        if self.water_level and self.water_level.variable:
            raise ValueError(
                "A measured water_level is fitted to observed storms, and this climate has none. "
                "Give tide_amplitude, surge_slope and surge_deviation."
            )
        if self.weibull and self.mean_hs and THRESHOLD_OVER_MEAN * self.mean_hs <= self.weibull.hl:
            raise ValueError("mean_hs lies far below weibull.hl. Check both, or leave mean_hs out.")
        return self

    @model_validator(mode="after")
    def _one_base_for_each_shape(self) -> Self:
        if self.bases and (self.base_hours is not None or self.bases_from is not None):
            raise ValueError("Give only one of bases, base_hours and bases_from.")
        if len({line.lam for line in self.bases}) < len(self.bases):
            raise ValueError("Give each λ only once in bases.")
        if any(max(line.k2, line.k1 + line.k2) <= 0 for line in self.bases):
            raise ValueError("A line in bases is never positive. Give k1 and k2 in hours.")
        return self

    def to_site(self) -> Site:
        """The site, with NaN for what is not given and a longitude from −180 to 180."""
        lat, lon, depth = (math.nan if x is None else x for x in (self.lat, self.lon, self.depth))
        return Site(self.site, lat, lon - 360 if lon > 180 else lon, depth)
