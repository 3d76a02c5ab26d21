"""The settings of an analysis, as a study file and `analyse` take them."""

import math
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, model_validator

from stormcrest.core.longterm.registry import METHODS
from stormcrest.core.seastate.jonswap import MEAN_GAMMA
from stormcrest.core.shortterm.registry import CREST_LAWS
from stormcrest.core.site import Site
from stormcrest.core.storms.equivalent import LOWEST_REALISTIC_LAMBDA
from stormcrest.core.validation import Settings, as_list, between, distinct, explain, one_of

__all__ = ["Analysis", "PublishedClimate", "SiteOptions", "explain"]

Lambda = Annotated[float, between(0.5, 5, "a storm shape λ")]
ReturnPeriod = Annotated[float, between(0.25, 1e6, "a return period in years")]
Depth = Annotated[float, between(0.1, 12_000, "the water depth in metres as a positive number,")]
_LISTED, _DISTINCT = BeforeValidator(as_list), AfterValidator(distinct)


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
    period_model: Literal["auto", "measured", "jonswap"] = "auto"
    base_model: Literal["regression", "mean"] = "regression"
    spreading: Annotated[float, between(0, 200, "s of the cos-2s spreading")] = 10.0
    bootstrap: Annotated[int, between(0, 10_000, "a number of resamples")] = 200
    confidence: Annotated[float, between(0.5, 0.999, "a probability")] = 0.9
    seed: Annotated[int, between(0, 2**32 - 1, "a whole number")] = 0

    def warnings(self) -> list[str]:
        return [
            f"λ = {lam:g} is below {LOWEST_REALISTIC_LAMBDA}, where the bases of equivalent storms "
            "become unrealistic. Its results are flagged."
            for lam in self.lambdas
            if lam < LOWEST_REALISTIC_LAMBDA
        ]


class SiteOptions(Settings):
    """What a source says of its sites' analysis."""

    base_hours: Annotated[float, between(1, 2000, "the mean base at λ = 1 in hours")] | None = None
    bases_from: str | None = None
    gamma: Annotated[float, between(1, 10, "JONSWAP's peak enhancement")] = MEAN_GAMMA

    @model_validator(mode="after")
    def _one_kind_of_base(self) -> Self:
        if self.base_hours is not None and self.bases_from is not None:
            raise ValueError("Give base_hours or bases_from, not both.")
        return self


class WeibullParameters(Settings):
    u: Annotated[float, between(0.4, 6, "the Weibull shape")]
    w: Annotated[float, between(0.01, 10, "the Weibull scale in metres")]
    hl: Annotated[float, between(-5, 10, "the Weibull location in metres")] = 0.0


class BaseRegression(Settings):
    lam: Lambda = 1.0
    k1: float
    k2: float


class PublishedClimate(SiteOptions):
    """A site whose distribution of Hs is given, with no data."""

    site: Annotated[str, BeforeValidator(str)]
    lat: Annotated[float, between(-90, 90, "a latitude in degrees")] | None = None
    lon: Annotated[float, between(-180, 360, "a longitude in degrees east")] | None = None
    depth: Depth | None = None
    mean_hs: Annotated[float, between(0.05, 10, "the mean Hs in metres")] | None = None
    weibull: WeibullParameters
    bases: tuple[BaseRegression, ...] = ()

    @model_validator(mode="after")
    def _one_base_for_each_shape(self) -> Self:
        if self.bases and (self.base_hours is not None or self.bases_from is not None):
            raise ValueError("Give only one of bases, base_hours and bases_from.")
        if len({line.lam for line in self.bases}) < len(self.bases):
            raise ValueError("Give each λ only once in bases.")
        return self

    def to_site(self) -> Site:
        lat, lon, depth = (math.nan if x is None else x for x in (self.lat, self.lon, self.depth))
        return Site(self.site, lat, lon - 360 if lon > 180 else lon, depth)
