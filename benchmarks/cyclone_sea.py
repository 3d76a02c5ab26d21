"""A synthetic sea with tropical cyclones, whose true design crest is known.

Straight tracks cross a grid of sites at random, in late summer, on top of a Weibull winter. Their
strength is bounded. Nothing here has the form that the fit assumes: its peaks are not Rayleigh's,
its storms are not triangles, and its footprint is not that of the prior.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from benchmarks.truths import PER_YEAR, STEP, crests_per_step
from stormcrest.core.synthetic import synthetic_hs

WINTER = {"u": 1.25, "w": 0.95, "hl": 0.25, "seasonality": 0.7}
_REACH_KM = 1200  # tracks pass within this of the grid's middle; others add nothing
_STEPS = np.arange(-32, 33)  # of a cyclone's life, around its nearest approach
_KM_PER_DEGREE = 111.2


@dataclass(frozen=True)
class Tracks:
    """Each array has a value for each cyclone."""

    highest: np.ndarray  # Hs at its centre, in metres
    radius: np.ndarray  # km in which Hs falls by the factor e
    speed: np.ndarray  # km/h
    heading: np.ndarray  # radians from north
    offset: np.ndarray  # km to the right of the grid's middle

    def hs(self, north: float, east: float) -> np.ndarray:
        """Cyclone × time step, at a site so many km from the grid's middle."""
        across = east * np.cos(self.heading) - north * np.sin(self.heading) - self.offset
        along = east * np.sin(self.heading) + north * np.cos(self.heading)
        ahead = along[:, None] - self.speed[:, None] * _STEPS * STEP / 3600
        km = np.hypot(across[:, None], ahead)
        core = 0.2 * self.radius[:, None]  # rounds the top
        return self.highest[:, None] * np.exp((core - np.hypot(km, core)) / self.radius[:, None])


@dataclass(frozen=True)
class CycloneSea:
    name: str
    lat: float
    lon: float
    per_1000_km: float  # tracks a year
    strongest: float  # the bound on Hs, in metres
    radius: float = 180.0  # the median, in km

    def tracks(self, rng: np.random.Generator, count: int) -> Tracks:
        return Tracks(
            highest=self.strongest * (0.25 + 0.75 * rng.beta(1.5, 2.5, count)),
            radius=self.radius * rng.lognormal(0, 0.3, count),
            speed=rng.uniform(12, 30, count),
            heading=rng.normal(-0.5, 0.5, count),
            offset=rng.uniform(-_REACH_KM, _REACH_KM, count),
        )

    @property
    def per_year(self) -> float:
        return self.per_1000_km * 2 * _REACH_KM / 1000

    def position(self, north: float, east: float) -> tuple[float, float]:
        km_east = _KM_PER_DEGREE * np.cos(np.radians(self.lat))
        return self.lat + north / _KM_PER_DEGREE, self.lon + east / km_east

    def series(self, rng: np.random.Generator, years: int, places: list) -> list[np.ndarray]:
        """Hs from 1 January on at each (km north, km east). The sites share their winters."""
        winter = synthetic_hs(rng, years * PER_YEAR, **WINTER)
        count = rng.poisson(self.per_year * years)
        tracks = self.tracks(rng, count)
        day = 365.25 * rng.integers(years, size=count) + rng.normal(250, 32, count)
        steps = np.clip((8 * day).astype(int)[:, None] + _STEPS, 0, winter.size - 1)
        found = []
        for north, east in places:
            energy = winter**2
            np.add.at(energy, steps, tracks.hs(north, east) ** 2)
            found.append(np.sqrt(energy).astype("float32"))
        return found

    def crests(self, return_periods: list[float], count: int = 400_000) -> list[float]:
        """The true crests at any site, in deep water, from Borgman's integral over many tracks.

        The winter's own storms never come near them, and its calm of late summer adds its energy.
        """
        rng = np.random.default_rng(0)
        hs = self.tracks(rng, count).hs(0, 0)
        hs = hs[hs.max(axis=1) > 0.25 * self.strongest]
        summer = synthetic_hs(rng, 200 * PER_YEAR, **WINTER).reshape(200, -1)[:, 1750:2250]
        hs = np.hypot(hs, rng.choice(summer.ravel(), (len(hs), 1)))

        def storms_per_year(crest: float) -> float:
            chance = -np.expm1(-crests_per_step(crest, hs).sum(axis=1))
            return self.per_year * chance.sum() / count

        return [
            brentq(lambda x, r=years: np.log(storms_per_year(x) * r), 5, 35, xtol=1e-3)
            for years in return_periods
        ]


# In the Gulf of Mexico, the prior is about right. The others try it where it is wrong or absent.
GULF = CycloneSea("Cyclones, in a basin", 26.0, -90.0, 1.5, 20.0)
WEAK = CycloneSea("Cyclones weaker than their basin's", 26.0, -90.0, 1.0, 15.0)
UNCHARTED = CycloneSea("Cyclones where no track is known", 35.0, 18.0, 1.5, 20.0)
COMPACT = CycloneSea("Compact cyclones", 26.0, -90.0, 2.5, 20.0, radius=90.0)
