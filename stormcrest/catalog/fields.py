"""Every field of the result tables: its dimensions, type, CF attributes and meaning."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from stormcrest.core.flags import BITS
from stormcrest.core.results.months_sectors import FEWEST_PER_RETURN_PERIOD, FEWEST_STORMS, Reason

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
    meaning: str = ""  # for the manual, where `long_name` is too short. It is not stored

    @property
    def attrs(self) -> dict[str, Any]:
        units = {"units": self.units} if self.units else {}
        return {"long_name": self.long_name, **units, **self.more_attrs}


def _standard_name(name: str) -> dict[str, str]:
    return {"standard_name": name}


def _flag_mask(of: str, dims: tuple[str, ...]) -> Field:
    """A variable that has a bit for each flag, with CF's legend of the bits."""
    meanings = {"flag_masks": list(BITS.values()), "flag_meanings": " ".join(BITS)}
    meaning = f"The flags on {of}, as a CF bit mask."
    return Field(f"warnings on {of}", None, dims, np.int64, more_attrs=meanings, meaning=meaning)


def _with_interval(name: str, spec: Field, prefix: str | None = None) -> dict[str, Field]:
    """A variable and the ends of its interval: NAME_lower and NAME_upper, or after `prefix`."""
    prefix = f"{name}_" if prefix is None else prefix
    return {name: spec} | {
        prefix + end: replace(
            spec,
            long_name=f"{end} end of the confidence interval of {name}",
            key=f"{spec.key or name}_{end}",
            meaning="",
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
    "site": Field("site name", meaning="The site's name."),
    "method": Field(
        "long-term method", meaning="The long-term method, from the study's `methods`."
    ),
    "crest_model": Field(
        "law of crests within a sea state", meaning="The crest law, from `crest_models`."
    ),
    "height_model": Field(
        "law of wave heights within a sea state",
        meaning="The law of wave heights, from `height_models`.",
    ),
    "lam": Field(
        "shape λ of the equivalent power storm", "1", meaning="The storm shape λ, from `lambdas`."
    ),
    "return_period": Field(
        "return period", "year", meaning="The return period, from `return_periods`."
    ),
    "lifetime": Field(
        "lifetime of a structure", "year", meaning="The lifetime of a structure, from `lifetimes`."
    ),
    "month": Field("calendar month", "1"),
    "sector": Field(
        "middle of a 30° sector that waves come from, clockwise from true north", "degree"
    ),
    "hs_class": Field("middle of a class of Hs; the last has no upper edge", "m"),
    "period_class": Field("middle of a class of periods; the last has no upper edge", "s"),
    "angle": Field("angle round a contour, from its top toward the longer periods", "degree"),
    "uses_lambda": Field(
        "whether the method depends on λ; if not, its values repeat along lam",
        meaning="A coordinate along `method`: whether that method depends on λ. If it does "
        "not, its values repeat along `lam`.",
    ),
}

# These go with every table, so that no number leaves its place and its warnings behind.
SITE_COORDINATES = {
    "lat": Field("latitude", "degrees_north", more_attrs=_standard_name("latitude")),
    "lon": Field("longitude", "degrees_east", more_attrs=_standard_name("longitude")),
    "depth": Field(
        "water depth",
        "m",
        more_attrs=_standard_name("sea_floor_depth_below_sea_surface"),
        meaning="Water depth. It is NaN if unknown, and deep water is then assumed.",
    ),
    "status": Field(
        "ok, or why the site has no result",
        dtype=object,
        meaning="`ok`, or the reason why the site has no result.",
    ),
    "flags": Field(
        "warnings on the site, separated by spaces",
        dtype=object,
        meaning="The names of the site's flags, with spaces between them.",
    ),
}

_DESIGN_TABLE = {
    **_with_interval(
        "crest",
        Field(
            "crest above mean water level",
            "m",
            _DESIGN,
            meaning="The design crest: the height above the mean water level that a storm's "
            "highest crest exceeds once in the return period, on average.",
        ),
        prefix="",
    ),
    "predictive_crest": Field(
        "crest whose rate, averaged over the fit's uncertainty, is 1/R",
        "m",
        _DESIGN,
        meaning="The crest whose rate of exceedance, averaged over the bootstrap samples, "
        "is once in the return period. It counts the uncertainty of the fit as part "
        "of the risk. It is NaN where there is no interval.",
    ),
    "flag_mask": _flag_mask("the crest", _DESIGN),
    "record_crest": Field(
        "the record's own crest, with no fit",
        "m",
        _BY_LAW,
        meaning="The crest worked out from the record's own storms, with no fitted tail. It "
        "is NaN for return periods longer than the record.",
    ),
    "sea_hs": Field(
        "most probable Hs of the crest",
        "m",
        _BY_LAW,
        meaning="Hs of the design sea state: the sea in which the `eps` crest at λ = 1 is "
        "most probably exceeded.",
    ),
    "sea_tp": Field(
        "peak period of that sea state",
        "s",
        _BY_LAW,
        meaning="The peak period of the design sea state.",
    ),
    "sea_gamma": Field(
        "JONSWAP γ of that sea state",
        "1",
        _BY_LAW,
        meaning="JONSWAP's peak enhancement γ in the design sea state.",
    ),
    "storm_peak": Field(
        "mean peak Hs of the storms that exceed the crest",
        "m",
        _BY_LAW_AND_SHAPE,
        meaning="The mean peak Hs of the storms that exceed the `eps` crest.",
    ),
    "storm_peak_variation": Field(
        "coefficient of variation of storm_peak",
        "1",
        _BY_LAW_AND_SHAPE,
        meaning="The coefficient of variation of those storms' peak Hs.",
    ),
    "crests_per_storm": Field(
        "exceeding crests in a storm that has any",
        "1",
        _BY_LAW_AND_SHAPE,
        meaning="The mean number of crests above the `eps` crest, in a storm that has any.",
    ),
    "expected_maximum": Field(
        "expected highest crest in a lifetime",
        "m",
        (*_MODELS, "lifetime"),
        meaning="The expected value of the highest crest in a lifetime.",
    ),
    **_with_interval(
        "deck_level",
        Field(
            "crest × area factor + tide + surge",
            "m",
            _DESIGN,
            meaning="The plain sum `area_factor` × crest + `tide` + `surge`. It needs the "
            "source's `deck`.",
        ),
    ),
    **_with_interval(
        "deck_return_period",
        Field(
            "return period of the deck's height",
            "year",
            _MODELS,
            meaning="The return period with which that plain sum reaches the deck's `height`.",
        ),
    ),
    **_with_interval(
        "area_crest",
        Field(
            "highest crest under the deck, above mean water level",
            "m",
            _DESIGN,
            meaning="The highest crest anywhere under a deck of the given `size`, above the "
            "mean water level.",
        ),
    ),
    **_with_interval(
        "total_level",
        Field(
            "crest, tide and surge jointly, above mean sea level",
            "m",
            _DESIGN,
            meaning="The level of crest, tide and surge taken jointly, above today's mean sea "
            "level. It needs the source's `water_level`, and is over the deck's area if "
            "there is a `size`.",
        ),
    ),
    **_with_interval(
        "required_deck_height",
        Field(
            "underside above the datum that leaves the margin",
            "m",
            _DESIGN,
            meaning="The height above the datum at which a deck's underside leaves its "
            "`margin`. It needs the source's `deck`.",
        ),
    ),
    **_with_interval(
        "air_gap",
        Field(
            "deck above the water, after sea-level rise and subsidence",
            "m",
            _DESIGN,
            meaning="The clearance between the water and a deck of the given `height`, after "
            "sea-level rise and subsidence. It is negative if the water is higher.",
        ),
    ),
    **_with_interval(
        "wave_in_deck_return_period",
        Field(
            "return period of an air gap of 0",
            "year",
            _MODELS,
            meaning="The return period with which the water reaches that deck, so that the air "
            "gap is 0.",
        ),
    ),
    **_with_interval(
        "hs",
        Field(
            "storm peak Hs",
            "m",
            _BY_SHAPE,
            meaning="The peak Hs that a storm exceeds once in the return period.",
        ),
    ),
    **_with_interval(
        "hs_3h",
        Field(
            "storm peak of the 3-hour Hs",
            "m",
            _BY_SHAPE,
            meaning="That peak as a mean over 3 hours. It is NaN for a record with a longer step, "
            "an altimeter and a published climate.",
        ),
    ),
    "hs_tp": Field(
        "median peak period of the storms that peak at hs",
        "s",
        _BY_SHAPE,
        meaning="The median peak period of the storms that peak at `hs`.",
    ),
    "hs_tp_05": Field(
        "peak period that 5% of those storms stay under",
        "s",
        _BY_SHAPE,
        meaning="The 5th percentile of those storms' peak periods.",
    ),
    "hs_tp_95": Field(
        "peak period that 95% of those storms stay under",
        "s",
        _BY_SHAPE,
        meaning="The 95th percentile of those storms' peak periods.",
    ),
    "persistence": Field(
        "mean time that a storm stays above hs",
        "hour",
        _BY_SHAPE,
        meaning="The mean time that a storm which exceeds `hs` stays above it.",
    ),
    **_with_interval(
        "hmax",
        Field(
            "crest-to-trough wave height",
            "m",
            _HEIGHTS,
            meaning="The wave height from crest to trough that is exceeded once in the return "
            "period, by the method `eps`.",
        ),
    ),
    "hmax_flag_mask": _flag_mask("hmax", _HEIGHTS),
    "hmax_period": Field(
        "period of the wave hmax",
        "s",
        ("height_model", "return_period"),
        meaning="The period of the wave `hmax`, by Boccotti's theory of quasi-determinism.",
    ),
    "hmax_sea_hs": Field(
        "most probable Hs of hmax",
        "m",
        ("height_model", "return_period"),
        meaning="Hs of the sea in which `hmax` is most probably exceeded.",
    ),
    "hmax_storm_peak": Field(
        "mean peak Hs of the storms that exceed hmax",
        "m",
        _HEIGHTS,
        meaning="The mean peak Hs of the storms that exceed `hmax`.",
    ),
    "hmax_storm_peak_variation": Field(
        "coefficient of variation of hmax_storm_peak",
        "1",
        _HEIGHTS,
        meaning="The coefficient of variation of those storms' peak Hs.",
    ),
}

_CURVES_TABLE = {
    "eta": Field(
        "crest above mean water level",
        "m",
        ("level",),
        meaning="40 crests η above the mean water level. Each site has its own, which span "
        "return periods from 0.1 to 10⁷ years.",
    ),
    **_with_interval(
        "return_period",
        Field(
            "return period of a crest above eta",
            "year",
            (*_MODELS, "level"),
            key="curve",
            meaning="R(η), the mean time between storms with a crest above `eta`.",
        ),
    ),
    "record_return_period": Field(
        "the record's own return period, with no fit",
        "year",
        ("crest_model", "level"),
        meaning="R(η) from the record's own storms, with no fitted tail, up to three times "
        "the record's length.",
    ),
    "lifetime_probability": Field(
        "probability of a crest above eta in a lifetime",
        "1",
        (*_MODELS, "lifetime", "level"),
        meaning="The probability of a crest above `eta` in a lifetime L, 1 − exp(−L/R).",
    ),
    "hs_level": Field(
        "level of a storm's peak Hs",
        "m",
        ("level",),
        meaning="40 values of a storm's peak Hs, the same as `peak_level` in the table `fit`.",
    ),
    "hs_return_period": Field(
        "return period of a peak above hs_level",
        "year",
        ("lam", "level"),
        meaning="R(Hs), the mean time between storms that peak above `hs_level`.",
    ),
    "hmax_level": Field(
        "crest-to-trough wave height",
        "m",
        ("level",),
        meaning="40 wave heights from crest to trough. Each site has its own, which span "
        "return periods from 0.1 to 10⁷ years.",
    ),
    "hmax_return_period": Field(
        "return period of a wave above hmax_level",
        "year",
        ("height_model", "lam", "level"),
        meaning="R(Hmax), the mean time between storms with a wave above `hmax_level`, by "
        "the method `eps`.",
    ),
}

_SITES_TABLE = {
    "source": Field("source that the site comes from", dtype=object),
    "years": Field("observed time", "year", meaning="The observed time, which leaves out gaps."),
    "storms": Field("number of storms", "1", dtype=np.int32),
    "mean_hs": Field("mean Hs over the observed time", "m"),
    "max_hs": Field("largest Hs", "m"),
    "threshold": Field(
        "storm threshold of Hs",
        "m",
        meaning="The storm threshold: a storm is a spell with Hs above it.",
    ),
    "averaging_time": Field(
        "time that a value of hs stands for: the record's step",
        "hour",
        meaning="The time that a value of `hs` in the table `design` stands for, which is "
        "the record's step.",
    ),
    "tp_source": Field("where the peak periods and their percentiles come from", dtype=object),
    "grade": Field(
        "gravest of the site's flags: note, caution or do not design",
        dtype=object,
        meaning="The most serious grade among the site's flags: `note`, `caution` or `do "
        "not design`. It is empty if there are no flags.",
    ),
    "tail_model": Field(
        "model of the high seas that stood behind the results",
        dtype=object,
        meaning="The model of high Hs that stands behind the results, such as `weibull` or "
        "`weibull+cyclones`.",
    ),
    "tail_reason": Field(
        "why that model was used", dtype=object, meaning="A sentence on why that model was used."
    ),
    "weibull_u": Field(
        "shape of the Weibull tail",
        "1",
        meaning="The shape u of the ordinary storms' tail, P(Hs > h) = exp(−((h − hl)/w)^u).",
    ),
    "weibull_w": Field("scale of the Weibull tail", "m", meaning="The scale w of that tail."),
    "weibull_hl": Field(
        "location of the Weibull tail", "m", meaning="The location hl of that tail."
    ),
    "rare_share": Field(
        "share of time of a second population of storms",
        "1",
        meaning="The share of time taken by tropical cyclones, or by the rare storms of the "
        "tail `two-population`.",
    ),
    "rare_scale": Field(
        "Rayleigh scale of that population's Hs",
        "m",
        meaning="The Rayleigh scale of the cyclones' peak Hs, or of Hs in those rare storms.",
    ),
    "cyclone_rate": Field(
        "tropical cyclones in that population",
        "year-1",
        meaning="The number of tropical cyclones a year in the model.",
    ),
    "cyclone_weight": Field(
        "weight with which the cyclones are blended in",
        "1",
        meaning="The weight, from 0 to 1, with which cyclones are blended into the model.",
    ),
    "cyclone_share": Field("share of the 10,000-year crests that cyclones bring", "1"),
    "cyclones_seen": Field("expected number of cyclones among the record's large storms", "1"),
    "pooled_sites": Field(
        "sites whose cyclones are pooled, this one included",
        "1",
        meaning="The number of sites that share their cyclones by `pooling`, this one included.",
    ),
    "pooled_records": Field(
        "independent records that those sites are worth",
        "1",
        meaning="The number of independent records that those sites are worth.",
    ),
    "hs_limit": Field("highest Hs that the depth can carry", "m"),
    "highest_tide": Field(
        "highest tide above mean sea level",
        "m",
        meaning="The highest tide of `water_level`, above mean sea level.",
    ),
    "tide_deviation": Field("standard deviation of the tide", "m"),
    "surge_slope": Field("mean surge for each metre of Hs", "1"),
    "surge_offset": Field(
        "mean surge less surge_slope × Hs",
        "m",
        meaning="The constant in the mean surge, `surge_offset` + `surge_slope` × Hs.",
    ),
    "surge_deviation": Field("standard deviation of a storm's surge about its mean", "m"),
    "surge_storms": Field(
        "storms to which the surge was fitted",
        "1",
        meaning="The number of storms to which a measured surge was fitted.",
    ),
    "lognormal_b0": Field(
        "mean of ln Hs", "1", meaning="The mean of ln Hs, where the tail is `lognormal`."
    ),
    "lognormal_b1": Field("yearly cosine term of ln Hs", "1"),
    "lognormal_b2": Field("yearly sine term of ln Hs", "1"),
    "lognormal_variance": Field("variance of ln Hs about its seasonal mean", "1"),
    "base_hours": Field(
        "mean base of the equivalent triangular storms",
        "hour",
        meaning="The mean base (duration) of the equivalent storms at λ = 1: that of the "
        "record's storms, or else of the model's.",
    ),
    "mean_base": Field(
        "mean base of the equivalent power storms", "hour", ("lam",), meaning="The same at each λ."
    ),
    "base_k1": Field(
        "K₁ of the base K₁ ln(peak) + K₂",
        "hour",
        ("lam",),
        meaning="K₁ in the model's base, K₁ ln(peak) + K₂. It is NaN where the base is "
        "converted from another λ.",
    ),
    "base_k2": Field(
        "K₂ of the base K₁ ln(peak) + K₂", "hour", ("lam",), meaning="K₂ in that base."
    ),
    "peak_base_correlation": Field("correlation of the triangular storms' peaks and bases", "1"),
    "best_lambda": Field("λ that best fits the ten largest storms", "1"),
    "trend": Field(
        "change of Hs in ten years",
        "percent",
        meaning="The linear trend of Hs, as its change in ten years.",
    ),
    "step_year": Field(
        "first year after a step in Hs",
        "1",
        meaning="The first year after the step in Hs, at a site with the flag `step`.",
    ),
}

_STORM = ("storm",)
_STORMS_TABLE = {
    "start": Field("first time above the storm threshold", None, _STORM, TIME),
    "peak_time": Field("time of the storm's peak", None, _STORM, TIME),
    "end": Field("last time above the storm threshold", None, _STORM, TIME),
    "peak": Field("largest Hs of the storm", "m", _STORM),
    "base": Field(
        "base of the equivalent power storm",
        "hour",
        ("storm", "lam"),
        meaning="The base (duration) of the storm's equivalent storm.",
    ),
    "expected_hmax": Field(
        "expected largest wave height",
        "m",
        _STORM,
        meaning="The expected height of the storm's highest wave.",
    ),
    "direction": Field("direction that waves come from at the peak", "degree", _STORM),
    "hs_at_gap": Field("highest Hs beside a gap that cuts the storm; 0 if none does", "m", _STORM),
    "cyclone_chance": Field(
        "chance that the storm was a tropical cyclone",
        "1",
        _STORM,
        meaning="The probability that the storm was a tropical cyclone, at a site with cyclones.",
    ),
}

_TRIALS = ("trial", "return_period")
_FIT_TABLE = {
    "fit_level": Field(
        "level of Hs",
        "m",
        ("fit_point",),
        meaning="The levels of Hs at which the fitted tail is compared with the record.",
    ),
    "observed_exceedance": Field(
        "observed share of time above fit_level",
        "1",
        ("fit_point",),
        meaning="The observed share of time with Hs above `fit_level`.",
    ),
    "fitted_exceedance": Field(
        "fitted share of time above fit_level",
        "1",
        ("fit_point",),
        meaning="The same share by the fitted tail.",
    ),
    "peak_level": Field(
        "level of a storm's peak Hs",
        "m",
        ("fit_point",),
        meaning="40 values of a storm's peak Hs in equal ratios, from the storm threshold "
        "to the peak of 10⁷ years.",
    ),
    "ordinary_storm_rate": Field(
        "ordinary storms above peak_level",
        "year-1",
        ("fit_point",),
        meaning="The number of ordinary storms a year that peak above `peak_level`, at λ = 1.",
    ),
    "cyclone_storm_rate": Field(
        "tropical cyclones above peak_level",
        "year-1",
        ("fit_point",),
        meaning="The same for tropical cyclones.",
    ),
    "peak_density": Field(
        "probability density of a storm's peak Hs",
        "m-1",
        ("lam", "fit_point"),
        meaning="The probability density of a storm's peak Hs at `peak_level`; Fedele & "
        "Arena (2010), eq. 14.",
    ),
    "storm_peak_density": Field(
        "density of the peak Hs of the storms that exceed the crest",
        "m-1",
        (*_BY_LAW_AND_SHAPE, "fit_point"),
        meaning="The same for the storms that exceed the `eps` crest; their eq. 27. Its "
        "mean is `storm_peak` in the table `design`.",
    ),
    "hmax_storm_peak_density": Field(
        "density of the peak Hs of the storms that exceed hmax",
        "m-1",
        (*_HEIGHTS, "fit_point"),
        meaning="The same for the storms that exceed `hmax`.",
    ),
    "eps_threshold": Field(
        "lowest Hs of the tail's fit; the first trial is the one used",
        "m",
        ("trial",),
        meaning="Four choices of the lowest Hs to which the tail is fitted. The first is "
        "the one that the results use.",
    ),
    "eps_by_threshold": Field(
        "headline crest with that threshold",
        "m",
        _TRIALS,
        meaning="The `eps` crest from each of them, by the headline's crest law at λ = 1.",
    ),
    "pot_threshold": Field(
        "storm-pot's threshold on a storm's most probable crest",
        "m",
        ("trial",),
        meaning="Four choices of the threshold of `storm-pot`, on a storm's most probable "
        "highest crest. The first is the one that the results use.",
    ),
    "pot_by_threshold": Field(
        "storm-pot's crest with that threshold",
        "m",
        _TRIALS,
        meaning="The `storm-pot` crest from each of them.",
    ),
}


def _breakdown_table(by: str) -> dict[str, Field]:
    """The table of crests by "month" or by "sector"."""
    dims = (by, "return_period")
    crest = Field(
        f"headline crest counting only the {by}'s storms",
        "m",
        dims,
        key=f"{by}_crest",
        meaning=f"The crest that the {by}'s storms alone exceed once in the return period.",
    )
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
            "ok, or why there is no crest",
            None,
            dims,
            np.int8,
            f"{by}_reason",
            reasons,
            meaning="Why there is no crest. 1 means that there is one. 2 means too few storms: "
            f"under {FEWEST_STORMS} were observed in the {by}, or under {FEWEST_PER_RETURN_PERIOD} "
            "are expected in the return period. 0 means no data, or too few directions.",
        ),
        "storms": Field(
            f"storms in the {by}, or high samples if none show",
            "1",
            (by,),
            np.int32,
            f"{by}_storms",
            meaning=f"The number of storms observed in the {by}. For an altimeter, the number "
            "of passes above the storm threshold.",
        ),
    }


_SCATTER_TABLE = {
    "share": Field(
        "share of the time that has a period",
        "percent",
        ("hs_class", "period_class"),
        key="scatter_share",
        meaning="The share of time in each class of Hs and period, out of the time that has "
        "a period.",
    ),
    "period": Field(
        "which period is counted: tp, tm02, tm01 or te",
        dtype=object,
        key="scatter_period",
        meaning="Which period is counted: `tp`, `tm02`, `tm01` or `te`.",
    ),
    "years": Field("observed time that has a period", "year", key="scatter_years"),
}

_CONTOUR = ("return_period", "angle")
_CONTOURS_TABLE = {
    "hs": Field(
        "Hs on the IFORM contour",
        "m",
        _CONTOUR,
        key="contour_hs",
        meaning="Hs at each point of the contour.",
    ),
    "tp": Field(
        "peak period on the IFORM contour",
        "s",
        _CONTOUR,
        key="contour_tp",
        meaning="The peak period at each point of the contour.",
    ),
    "beta": Field(
        "radius β of the contour",
        "1",
        ("return_period",),
        key="contour_beta",
        meaning="The contour's radius β in standard normal space.",
    ),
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
