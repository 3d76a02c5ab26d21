"""Every field of the result tables: its dimensions, type and CF attributes."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from stormcrest.core.flags import BITS

TIME = "datetime64[s]"


@dataclass(frozen=True)
class Field:
    """A variable over `site` and `dims`. `key` is its name in a site's results, if different."""

    long_name: str
    units: str | None = None
    dims: tuple[str, ...] = ()
    dtype: Any = np.float64
    key: str | None = None
    more: dict[str, Any] = field(default_factory=dict)

    @property
    def attrs(self) -> dict[str, Any]:
        return (
            {"long_name": self.long_name}
            | ({"units": self.units} if self.units else {})
            | self.more
        )


def _standard(name: str) -> dict[str, str]:
    return {"standard_name": name}


_CASES = ("method", "crest_model", "lam")
_DESIGN = (*_CASES, "return_period")

AXES = {
    "site": Field("site name"),
    "method": Field("long-term method"),
    "crest_model": Field("law of crests within a sea state"),
    "lam": Field("shape λ of the equivalent power storm", "1"),
    "return_period": Field("return period", "year"),
    "uses_lambda": Field("whether the method depends on λ; if not, its values repeat along lam"),
}

# These go with every table, so that no number leaves its place and its warnings behind.
SITE_COORDINATES = {
    "lat": Field("latitude", "degrees_north", more=_standard("latitude")),
    "lon": Field("longitude", "degrees_east", more=_standard("longitude")),
    "depth": Field("water depth", "m", more=_standard("sea_floor_depth_below_sea_surface")),
    "status": Field("ok, or why the site has no result", dtype=object),
    "flags": Field("warnings on the site, separated by spaces", dtype=object),
}

_DESIGN_TABLE = {
    "crest": Field("crest above mean water level with the return period", "m", _DESIGN),
    "lower": Field("lower end of the crest's confidence interval", "m", _DESIGN),
    "upper": Field("upper end of the crest's confidence interval", "m", _DESIGN),
    "flag_mask": Field(
        "warnings on the crest",
        dims=_DESIGN,
        dtype=np.int32,
        more={"flag_masks": list(BITS.values()), "flag_meanings": " ".join(BITS)},
    ),
}

_CURVES_TABLE = {
    "eta": Field("crest above mean water level", "m", ("level",), np.float32),
    "return_period": Field(
        "return period of a crest above eta", "year", (*_CASES, "level"), np.float32, "curve"
    ),
}

_SITES_TABLE = {
    "source": Field("source that the site comes from", dtype=object),
    "years": Field("observed time", "year"),
    "storms": Field("number of storms", "1", dtype=np.int32),
    "mean_hs": Field("mean Hs over the observed time", "m"),
    "max_hs": Field("largest Hs", "m"),
    "weibull_u": Field("shape of the Weibull tail", "1"),
    "weibull_w": Field("scale of the Weibull tail", "m"),
    "weibull_hl": Field("location of the Weibull tail", "m"),
    "base_hours": Field("mean base of the equivalent triangular storms", "hour"),
}

_STORMS_TABLE = {
    "start": Field("first time above the storm threshold", None, ("storm",), TIME),
    "peak_time": Field("time of the storm's peak", None, ("storm",), TIME),
    "end": Field("last time above the storm threshold", None, ("storm",), TIME),
    "peak": Field("largest Hs of the storm", "m", ("storm",), np.float32),
    "base": Field("base of the equivalent power storm", "hour", ("storm", "lam"), np.float32),
}

TABLES = {
    "design": _DESIGN_TABLE,
    "curves": _CURVES_TABLE,
    "sites": _SITES_TABLE,
    "storms": _STORMS_TABLE,
}
