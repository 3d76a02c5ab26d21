"""The settings of an analysis, as a study file and `analyse` take them."""

import math
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, NonNegativeFloat, model_validator

from stormcrest.core.calibration import Correction
from stormcrest.core.headline import Headline, choose_headline
from stormcrest.core.heights.registry import HEIGHT_LAWS
from stormcrest.core.longterm.registry import METHODS, TAILS
from stormcrest.core.seastate.jonswap import MEAN_GAMMA
from stormcrest.core.shortterm.registry import CREST_LAWS
from stormcrest.core.site import MAX_DEPTH, Site
from stormcrest.core.storms.equivalent import LOWEST_REALISTIC_LAMBDA
from stormcrest.core.validation import Settings, as_list, between, distinct, explain, one_of

__all__ = ["Analysis", "PublishedClimate", "SiteOptions", "explain"]

Lambda = Annotated[float, between(0.5, 5, "a storm shape λ")]
ReturnPeriod = Annotated[float, between(0.25, 1e6, "a return period in years")]
Lifetime = Annotated[float, between(1, 1000, "a lifetime in years")]
Tail = Annotated[str, one_of(TAILS)]
Depth = Annotated[float, between(0.1, MAX_DEPTH, "the water depth in metres as a positive number,")]
Name = Annotated[str, BeforeValidator(lambda name: str(name) if isinstance(name, int) else name)]
_LISTED, _DISTINCT = BeforeValidator(as_list), AfterValidator(distinct)


def _enough_resamples(count: int) -> int:
    if count and not 10 <= count <= 10_000:
        raise ValueError("Give a number of resamples from 10 to 10000, or 0 for no intervals.")
    return count


class Analysis(Settings):
    """What is computed at every site."""

    lambdas: Annotated[tuple[Lambda, ...], _LISTED, _DISTINCT] = (0.75, 1.0, 2.0)
    return_periods: Annotated[tuple[ReturnPeriod, ...], _LISTED, _DISTINCT] = (
        1.0,
        10.0,
        100.0,
        1000.0,
        10000.0,
    )
    crest_models: Annotated[tuple[Annotated[str, one_of(CREST_LAWS)], ...], _LISTED, _DISTINCT] = (
        "forristall-3d",
        "rayleigh",
    )
    methods: Annotated[tuple[Annotated[str, one_of(METHODS)], ...], _LISTED, _DISTINCT] = ("eps",)
    height_models: Annotated[
        tuple[Annotated[str, one_of(HEIGHT_LAWS)], ...], _LISTED, _DISTINCT
    ] = ("naess",)
    lifetimes: Annotated[tuple[Lifetime, ...], _LISTED, _DISTINCT] = (50.0,)
    tail: Tail = "weibull"
    period_model: Literal["auto", "measured", "jonswap"] = "auto"
    period_scatter: bool = False
    base_model: Literal["weighted", "regression", "mean"] = "weighted"
    spreading: Annotated[float, between(0, 200, "s of the cos-2s spreading")] = 10.0
    bootstrap: Annotated[int, AfterValidator(_enough_resamples)] = 200
    confidence: Annotated[float, between(0.5, 0.999, "a probability")] = 0.9
    seed: Annotated[int, between(0, 2**32 - 1, "a whole number")] = 0

    @property
    def shapes(self) -> tuple[float, ...]:
        """The λ asked for, then 1 if it is not among them: the checks use triangular storms."""
        return self.lambdas if 1 in self.lambdas else (*self.lambdas, 1.0)

    @property
    def headline(self) -> Headline:
        """The method, crest model, λ and return period that stand for a site."""
        return choose_headline(self.methods, self.crest_models, self.lambdas, self.return_periods)

    def warnings(self) -> list[str]:
        return [
            f"λ = {lam:g} is below {LOWEST_REALISTIC_LAMBDA}, where the bases of equivalent storms "
            "become unrealistic. Its results are flagged."
            for lam in self.lambdas
            if lam < LOWEST_REALISTIC_LAMBDA
        ]


class Deck(Settings):
    """What lies between the crest at a point and the underside of a deck."""

    tide: Annotated[float, between(-10, 15, "metres above mean sea level")] = 0.0
    surge: Annotated[float, between(-5, 15, "metres")] = 0.0
    area_factor: Annotated[float, between(1, 2, "a factor on the crest")] = 1.0
    height: Annotated[float, between(0.1, 100, "metres above mean sea level")] | None = None


class Calibration(Settings):
    """Hs becomes slope · Hs + offset, as given or as fitted `to` another site of the study."""

    slope: Annotated[float, between(0.5, 2, "a factor on Hs")] | None = None
    offset: Annotated[float, between(-2, 2, "metres")] | None = None
    to: Name | None = None
    at: Name | None = None  # this source's site to compare; by default the nearest

    @model_validator(mode="after")
    def _given_or_fitted(self) -> Self:
        given = self.slope is not None or self.offset is not None
        if given == (self.to is not None) or (given and self.at is not None):
            raise ValueError('Give slope and offset, or to = "<a site of this study>".')
        return self

    def as_given(self) -> Correction:
        """The correction of a calibration that has no `to`."""
        return Correction(self.slope or 1.0, self.offset or 0.0)


class SiteOptions(Settings):
    """What a source says of its sites' analysis."""

    base_hours: Annotated[float, between(1, 2000, "the mean base at λ = 1 in hours")] | None = None
    bases_from: Name | None = None
    gamma: Annotated[float, between(1, 10, "JONSWAP's peak enhancement")] = MEAN_GAMMA
    period_law: Literal["jonswap", "labeyrie", "krogstad"] | None = None
    tail: Tail | None = None
    deck: Deck | None = None
    calibration: Calibration | None = None
    credit: str | None = None  # whom the report names for the data
    synthetic: bool = False

    @model_validator(mode="after")
    def _one_kind_of_base(self) -> Self:
        if self.base_hours is not None and self.bases_from is not None:
            raise ValueError("Give base_hours or bases_from, not both.")
        return self


class WeibullParameters(Settings):
    u: Annotated[float, between(0.4, 6, "the Weibull shape")]
    w: Annotated[float, between(0.01, 10, "the Weibull scale in metres")]
    hl: Annotated[float, between(-5, 10, "the Weibull location in metres")] = 0.0


class LognormalParameters(Settings):
    b0: Annotated[float, between(-3, 2.5, "the mean of ln Hs")]
    b1: Annotated[float, between(-1.5, 1.5, "the cosine term of ln Hs")] = 0.0
    b2: Annotated[float, between(-1.5, 1.5, "the sine term of ln Hs")] = 0.0
    variance: Annotated[float, between(0.005, 1, "the variance of ln Hs")]


class ChiRegression(Settings):
    c1: Annotated[float, between(-1, 1, "C₁ of χ = C₁ ln(Hs / mean Hs) + C₂")]
    c2: Annotated[float, between(0.5, 4, "C₂ of χ = C₁ ln(Hs / mean Hs) + C₂")]


class PeakPeriodParameters(Settings):
    """ln Tp is normal, with mean a + b Hs^c and variance a + b exp(−c Hs)."""

    mean: tuple[float, float, float]
    variance: tuple[NonNegativeFloat, NonNegativeFloat, NonNegativeFloat]

    @model_validator(mode="after")
    def _ocean_waves(self) -> Self:
        a, b, c = self.mean
        if not (0 <= c <= 1 and all(0.5 < a + b * hs**c < 3.5 for hs in (2, 10))):
            raise ValueError("Give mean = [a, b, c] of ln Tp = a + b Hs^c, with Tp in seconds.")
        return self


class BaseRegression(Settings):
    lam: Lambda = 1.0
    k1: float
    k2: float


class PublishedClimate(SiteOptions):
    """A site whose distribution of Hs is given, with no data."""

    site: Name
    lat: Annotated[float, between(-90, 90, "a latitude in degrees")] | None = None
    lon: Annotated[float, between(-180, 360, "a longitude in degrees east")] | None = None
    depth: Depth | None = None
    mean_hs: Annotated[float, between(0.05, 10, "the mean Hs in metres")] | None = None
    weibull: WeibullParameters | None = None
    lognormal: LognormalParameters | None = None
    bases: tuple[BaseRegression, ...] = ()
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
        if self.weibull and 1.5 * (self.mean_hs or math.inf) <= self.weibull.hl:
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
        lat, lon, depth = (math.nan if x is None else x for x in (self.lat, self.lon, self.depth))
        return Site(self.site, lat, lon - 360 if lon > 180 else lon, depth)
