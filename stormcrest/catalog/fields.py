"""Every field of the result tables: its dimensions, type and CF attributes."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from stormcrest.core.flags import BITS
from stormcrest.core.results.months_sectors import Reason

TIME = "datetime64[s]"


@dataclass(frozen=True)
class Field:
    """How one variable of a table is stored and described."""

    long_name: str
    units: str | None = None
    dims: tuple[str, ...] = ()  # after `site`, which every variable has first
    dtype: Any = np.float64
    key: str | None = None  # its name in a site's results, if that differs
    more_attrs: dict[str, Any] = field(default_factory=dict)
    design_basis: bool = False  # it is stored only if the analysis asks for that

    @property
    def attrs(self) -> dict[str, Any]:
        units = {"units": self.units} if self.units else {}
        return {"long_name": self.long_name, **units, **self.more_attrs}


def _standard_name(name: str) -> dict[str, str]:
    return {"standard_name": name}


def _flag_mask(of: str, dims: tuple[str, ...]) -> Field:
    """A variable that has a bit for each flag, with CF's legend of the bits."""
    meanings = {"flag_masks": list(BITS.values()), "flag_meanings": " ".join(BITS)}
    return Field(f"warnings on {of}", None, dims, np.int64, more_attrs=meanings)


def _with_interval(name: str, spec: Field, prefix: str | None = None) -> dict[str, Field]:
    """A variable and the ends of its interval: NAME_lower and NAME_upper, or after `prefix`."""
    prefix = f"{name}_" if prefix is None else prefix
    return {name: spec} | {
        prefix + end: replace(
            spec,
            long_name=f"{end} end of the confidence interval of {name}",
            key=f"{spec.key or name}_{end}",
        )
        for end in ("lower", "upper")
    }


def _in_single_precision(table: dict[str, Field]) -> dict[str, Field]:
    """A table with float32 for float64, which halves the size of the long ones."""
    return {
        name: replace(spec, dtype=np.float32) if spec.dtype is np.float64 else spec
        for name, spec in table.items()
    }


# Sets of dimensions that several variables share.
_MODELS = ("method", "crest_model", "lam")
_DESIGN = (*_MODELS, "return_period")
_BY_SHAPE = ("lam", "return_period")
_BY_LAW = ("crest_model", "return_period")
_BY_LAW_AND_SHAPE = ("crest_model", *_BY_SHAPE)
_HEIGHTS = ("height_model", *_BY_SHAPE)

# The labels along each dimension.
AXES = {
    "site": Field("site name"),
    "method": Field("long-term method"),
    "crest_model": Field("law of crests within a sea state"),
    "height_model": Field("law of wave heights within a sea state"),
    "lam": Field("shape λ of the equivalent power storm", "1"),
    "return_period": Field("return period", "year"),
    "lifetime": Field("lifetime of a structure", "year"),
    "month": Field("calendar month", "1"),
    "sector": Field(
        "middle of a 30° sector that waves come from, clockwise from true north", "degree"
    ),
    "hs_class": Field("middle of a class of Hs; the last has no upper edge", "m"),
    "period_class": Field("middle of a class of periods; the last has no upper edge", "s"),
    "angle": Field("angle round a contour, from its top toward the longer periods", "degree"),
    "uses_lambda": Field("whether the method depends on λ; if not, its values repeat along lam"),
}

# These go with every table, so that no number leaves its place and its warnings behind.
SITE_COORDINATES = {
    "lat": Field("latitude", "degrees_north", more_attrs=_standard_name("latitude")),
    "lon": Field("longitude", "degrees_east", more_attrs=_standard_name("longitude")),
    "depth": Field(
        "water depth", "m", more_attrs=_standard_name("sea_floor_depth_below_sea_surface")
    ),
    "status": Field("ok, or why the site has no result", dtype=object),
    "flags": Field("warnings on the site, separated by spaces", dtype=object),
}

_DESIGN_TABLE = {
    **_with_interval("crest", Field("crest above mean water level", "m", _DESIGN), prefix=""),
    "predictive_crest": Field(
        "crest whose rate, averaged over the fit's uncertainty, is 1/R", "m", _DESIGN
    ),
    "flag_mask": _flag_mask("the crest", _DESIGN),
    "record_crest": Field("the record's own crest, with no fit", "m", _BY_LAW),
    "sea_hs": Field("most probable Hs of the crest", "m", _BY_LAW),
    "sea_tp": Field("peak period of that sea state", "s", _BY_LAW),
    "sea_gamma": Field("JONSWAP γ of that sea state", "1", _BY_LAW),
    "storm_peak": Field("mean peak Hs of the storms that exceed the crest", "m", _BY_LAW_AND_SHAPE),
    "storm_peak_variation": Field("coefficient of variation of storm_peak", "1", _BY_LAW_AND_SHAPE),
    "crests_per_storm": Field("exceeding crests in a storm that has any", "1", _BY_LAW_AND_SHAPE),
    "expected_maximum": Field("expected highest crest in a lifetime", "m", (*_MODELS, "lifetime")),
    **_with_interval("deck_level", Field("crest × area factor + tide + surge", "m", _DESIGN)),
    **_with_interval(
        "deck_return_period", Field("return period of the deck's height", "year", _MODELS)
    ),
    **_with_interval(
        "area_crest", Field("highest crest under the deck, above mean water level", "m", _DESIGN)
    ),
    **_with_interval(
        "total_level", Field("crest, tide and surge jointly, above mean sea level", "m", _DESIGN)
    ),
    **_with_interval(
        "required_deck_height",
        Field("underside above the datum that leaves the margin", "m", _DESIGN),
    ),
    **_with_interval(
        "air_gap", Field("deck above the water, after sea-level rise and subsidence", "m", _DESIGN)
    ),
    **_with_interval(
        "wave_in_deck_return_period", Field("return period of an air gap of 0", "year", _MODELS)
    ),
    **_with_interval("hs", Field("storm peak Hs", "m", _BY_SHAPE)),
    **_with_interval("hs_3h", Field("storm peak of the 3-hour Hs", "m", _BY_SHAPE)),
    "hs_tp": Field("median peak period of the storms that peak at hs", "s", _BY_SHAPE),
    "hs_tp_05": Field("peak period that 5% of those storms stay under", "s", _BY_SHAPE),
    "hs_tp_95": Field("peak period that 95% of those storms stay under", "s", _BY_SHAPE),
    "persistence": Field("mean time that a storm stays above hs", "hour", _BY_SHAPE),
    **_with_interval("hmax", Field("crest-to-trough wave height", "m", _HEIGHTS)),
    "hmax_flag_mask": _flag_mask("hmax", _HEIGHTS),
    "hmax_period": Field("period of the wave hmax", "s", ("height_model", "return_period")),
    "hmax_sea_hs": Field("most probable Hs of hmax", "m", ("height_model", "return_period")),
    "hmax_storm_peak": Field("mean peak Hs of the storms that exceed hmax", "m", _HEIGHTS),
    "hmax_storm_peak_variation": Field(
        "coefficient of variation of hmax_storm_peak", "1", _HEIGHTS
    ),
}

_CURVES_TABLE = {
    "eta": Field("crest above mean water level", "m", ("level",)),
    **_with_interval(
        "return_period",
        Field("return period of a crest above eta", "year", (*_MODELS, "level"), key="curve"),
    ),
    "record_return_period": Field(
        "the record's own return period, with no fit", "year", ("crest_model", "level")
    ),
    "lifetime_probability": Field(
        "probability of a crest above eta in a lifetime", "1", (*_MODELS, "lifetime", "level")
    ),
    "hs_level": Field("level of a storm's peak Hs", "m", ("level",)),
    "hs_return_period": Field("return period of a peak above hs_level", "year", ("lam", "level")),
    "hmax_level": Field("crest-to-trough wave height", "m", ("level",)),
    "hmax_return_period": Field(
        "return period of a wave above hmax_level", "year", ("height_model", "lam", "level")
    ),
}

_SITES_TABLE = {
    "source": Field("source that the site comes from", dtype=object),
    "years": Field("observed time", "year"),
    "storms": Field("number of storms", "1", dtype=np.int32),
    "mean_hs": Field("mean Hs over the observed time", "m"),
    "max_hs": Field("largest Hs", "m"),
    "threshold": Field("storm threshold of Hs", "m"),
    "averaging_time": Field("time that a value of hs stands for: the record's step", "hour"),
    "tp_source": Field("where the peak periods and their percentiles come from", dtype=object),
    "grade": Field("gravest of the site's flags: note, caution or do not design", dtype=object),
    "tail_model": Field("model of the high seas that stood behind the results", dtype=object),
    "tail_reason": Field("why that model was used", dtype=object),
    "weibull_u": Field("shape of the Weibull tail", "1"),
    "weibull_w": Field("scale of the Weibull tail", "m"),
    "weibull_hl": Field("location of the Weibull tail", "m"),
    "rare_share": Field("share of time of a second population of storms", "1"),
    "rare_scale": Field("Rayleigh scale of that population's Hs", "m"),
    "cyclone_rate": Field("tropical cyclones in that population", "year-1"),
    "cyclone_weight": Field("weight with which the cyclones are blended in", "1"),
    "cyclone_share": Field("share of the 10,000-year crests that cyclones bring", "1"),
    "cyclones_seen": Field("expected number of cyclones among the record's large storms", "1"),
    "pooled_sites": Field("sites whose cyclones are pooled, this one included", "1"),
    "pooled_records": Field("independent records that those sites are worth", "1"),
    "hs_limit": Field("highest Hs that the depth can carry", "m"),
    "highest_tide": Field("highest tide above mean sea level", "m"),
    "tide_deviation": Field("standard deviation of the tide", "m"),
    "surge_slope": Field("mean surge for each metre of Hs", "1"),
    "surge_offset": Field("mean surge less surge_slope × Hs", "m"),
    "surge_deviation": Field("standard deviation of a storm's surge about its mean", "m"),
    "surge_storms": Field("storms to which the surge was fitted", "1"),
    "lognormal_b0": Field("mean of ln Hs", "1"),
    "lognormal_b1": Field("yearly cosine term of ln Hs", "1"),
    "lognormal_b2": Field("yearly sine term of ln Hs", "1"),
    "lognormal_variance": Field("variance of ln Hs about its seasonal mean", "1"),
    "base_hours": Field("mean base of the equivalent triangular storms", "hour"),
    "mean_base": Field("mean base of the equivalent power storms", "hour", ("lam",)),
    "base_k1": Field("K₁ of the base K₁ ln(peak) + K₂", "hour", ("lam",)),
    "base_k2": Field("K₂ of the base K₁ ln(peak) + K₂", "hour", ("lam",)),
    "peak_base_correlation": Field("correlation of the triangular storms' peaks and bases", "1"),
    "best_lambda": Field("λ that best fits the ten largest storms", "1"),
    "trend": Field("change of Hs in ten years", "percent"),
    "step_year": Field("first year after a step in Hs", "1"),
}

_STORM = ("storm",)
_STORMS_TABLE = {
    "start": Field("first time above the storm threshold", None, _STORM, TIME),
    "peak_time": Field("time of the storm's peak", None, _STORM, TIME),
    "end": Field("last time above the storm threshold", None, _STORM, TIME),
    "peak": Field("largest Hs of the storm", "m", _STORM),
    "base": Field("base of the equivalent power storm", "hour", ("storm", "lam")),
    "expected_hmax": Field("expected largest wave height", "m", _STORM),
    "direction": Field("direction that waves come from at the peak", "degree", _STORM),
    "hs_at_gap": Field("highest Hs beside a gap that cuts the storm; 0 if none does", "m", _STORM),
    "cyclone_chance": Field("chance that the storm was a tropical cyclone", "1", _STORM),
}

_TRIALS = ("trial", "return_period")
_FIT_TABLE = {
    "fit_level": Field("level of Hs", "m", ("fit_point",)),
    "observed_exceedance": Field("observed share of time above fit_level", "1", ("fit_point",)),
    "fitted_exceedance": Field("fitted share of time above fit_level", "1", ("fit_point",)),
    "peak_level": Field("level of a storm's peak Hs", "m", ("fit_point",)),
    "ordinary_storm_rate": Field("ordinary storms above peak_level", "year-1", ("fit_point",)),
    "cyclone_storm_rate": Field("tropical cyclones above peak_level", "year-1", ("fit_point",)),
    "peak_density": Field("probability density of a storm's peak Hs", "m-1", ("lam", "fit_point")),
    "storm_peak_density": Field(
        "density of the peak Hs of the storms that exceed the crest",
        "m-1",
        (*_BY_LAW_AND_SHAPE, "fit_point"),
    ),
    "hmax_storm_peak_density": Field(
        "density of the peak Hs of the storms that exceed hmax", "m-1", (*_HEIGHTS, "fit_point")
    ),
    "eps_threshold": Field(
        "lowest Hs of the tail's fit; the first trial is the one used", "m", ("trial",)
    ),
    "eps_by_threshold": Field("headline crest with that threshold", "m", _TRIALS),
    "pot_threshold": Field(
        "storm-pot's threshold on a storm's most probable crest", "m", ("trial",)
    ),
    "pot_by_threshold": Field("storm-pot's crest with that threshold", "m", _TRIALS),
}


def _breakdown_table(by: str) -> dict[str, Field]:
    """The table of crests by "month" or by "sector"."""
    dims = (by, "return_period")
    crest = Field(f"headline crest counting only the {by}'s storms", "m", dims, key=f"{by}_crest")
    reasons = {
        "flag_values": [int(reason) for reason in Reason],
        "flag_meanings": " ".join(reason.name.lower() for reason in Reason),
    }
    hs = Field(f"storm peak Hs counting only the {by}'s storms", "m", dims, key=f"{by}_hs")
    hmax = Field(
        f"wave height in the {by}'s storms, by the first height model", "m", dims, key=f"{by}_hmax"
    )
    of_design_basis = {
        **_with_interval("hs", hs),
        **_with_interval("hmax", hmax),
        "hmax_flag_mask": replace(
            _flag_mask(f"the {by}'s hs and hmax", dims), key=f"{by}_hmax_flag_mask"
        ),
    }
    return {
        **_with_interval("crest", crest, prefix=""),
        **{name: replace(spec, design_basis=True) for name, spec in of_design_basis.items()},
        "record_crest": Field(
            f"the record's own crest in the {by}, with no fit", "m", dims, key=f"{by}_record_crest"
        ),
        "flag_mask": replace(_flag_mask(f"the {by}'s crest", dims), key=f"{by}_flag_mask"),
        "reason": Field(
            "ok, or why there is no crest", None, dims, np.int8, f"{by}_reason", reasons
        ),
        "storms": Field(
            f"storms in the {by}, or high samples if none show",
            "1",
            (by,),
            np.int32,
            f"{by}_storms",
        ),
    }


_SCATTER_TABLE = {
    "share": Field(
        "share of the time that has a period",
        "percent",
        ("hs_class", "period_class"),
        key="scatter_share",
    ),
    "period": Field(
        "which period is counted: tp, tm02, tm01 or te", dtype=object, key="scatter_period"
    ),
    "years": Field("observed time that has a period", "year", key="scatter_years"),
}

_CONTOUR = ("return_period", "angle")
_CONTOURS_TABLE = {
    "hs": Field("Hs on the IFORM contour", "m", _CONTOUR, key="contour_hs"),
    "tp": Field("peak period on the IFORM contour", "s", _CONTOUR, key="contour_tp"),
    "beta": Field("radius β of the contour", "1", ("return_period",), key="contour_beta"),
    "state_hours": Field("length of the sea states that are counted", "hour", key="contour_hours"),
    "flag_mask": replace(_flag_mask("the contour", ("return_period",)), key="contour_flag_mask"),
}

# The variables of each table that a run can store.
TABLES = {
    "design": _DESIGN_TABLE,
    "curves": _in_single_precision(_CURVES_TABLE),
    "sites": _SITES_TABLE,
    "storms": _in_single_precision(_STORMS_TABLE),
    "fit": _in_single_precision(_FIT_TABLE),
    "months": _breakdown_table("month"),
    "sectors": _breakdown_table("sector"),
    "scatter": _in_single_precision(_SCATTER_TABLE),
    "contours": _in_single_precision(_CONTOURS_TABLE),
}
