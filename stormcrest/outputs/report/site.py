"""All that the report says of one site."""

from functools import partial
from typing import Any

import numpy as np

from stormcrest.core.constants import HOUR
from stormcrest.core.errors import InputError
from stormcrest.core.results.record import LARGE_STORMS, NEAR_PEAK
from stormcrest.outputs.criteria import criteria_of
from stormcrest.outputs.design_wave import headline_wave
from stormcrest.outputs.figures.record import MARKED_STORMS
from stormcrest.outputs.figures.registry import SITE_FIGURES
from stormcrest.outputs.figures.wave import draw_history, draw_profile, draw_section
from stormcrest.outputs.report.design_basis import breakdown_rows, contour_table, scatter_table
from stormcrest.outputs.report.pictures import HALF, THIRD, WIDE, Size, picture
from stormcrest.outputs.view import SiteView

# Variables of the sites table, and then of the design table, that the page shows.
_FACTS = (
    *("site", "status", "years", "storms", "mean_hs", "max_hs", "threshold"),
    *("weibull_u", "weibull_w", "weibull_hl", "rare_share", "rare_scale", "lognormal_b0"),
    *("lognormal_b1", "lognormal_b2", "lognormal_variance", "base_hours", "best_lambda", "trend"),
    "step_year",
)
_BY_PERIOD = (
    *("crest", "lower", "upper", "record_crest", "hs", "deck_level"),
    *("deck_level_lower", "deck_level_upper", "hmax", "hmax_period"),
)
# Variables of the sites table that a run of an earlier release lacks.
_MODEL_TEXTS = ("tail_model", "tail_reason")
_MODEL_NUMBERS = ("cyclone_rate", "hs_limit")


def describe_site(site: SiteView, in_full: bool) -> dict[str, Any]:
    """All that site.html shows: plain values and pictures, small enough to leave a worker."""
    rows = _design_rows(site)
    answer = rows[site.run_view.headline_indices["return_period"][0]]
    record = site.record
    facts = {name: site.get("sites", name) for name in _FACTS}
    facts |= {name: site.get_or("", "sites", name) for name in _MODEL_TEXTS}
    facts |= {name: site.get_or(np.nan, "sites", name) for name in _MODEL_NUMBERS}
    return facts | {
        "has_cyclones": site.has_cyclones,
        "predictive_crest": site.get_or(np.nan, "design", "predictive_crest"),
        "source": {
            "synthetic": site.source.synthetic,
            "published": site.source.archive is None,
            "calibrated": bool(site.source.calibration),
        },
        "span": record and np.datetime_as_string(record.time[[0, -1]].astype("M8[s]"), "D"),
        "passes": record.hs.size if record and record.passes else 0,
        "answer": answer,
        "rows": sorted(rows, key=lambda row: row["period"]),
        "second_opinion": site.get("fit", "pot_by_threshold")[0],
        "deck": site.source.deck,
        "criteria": criteria_of(site),
        "largest": _storm_rows(site),
        "months": breakdown_rows(site, "month"),
        "sectors": breakdown_rows(site, "sector"),
        "scatter": scatter_table(site),
        "contours": contour_table(site),
        "figures": _figures(site, in_full),
        "wave": _wave(site, in_full) if np.isfinite(answer["crest"]) else None,
    }


def _design_rows(site: SiteView) -> list[dict[str, Any]]:
    """A row for each return period. Heights are those of the first height model."""
    view = site.run_view
    periods = view.axis("return_period")
    columns = {
        name: site.get("design", name, "return_period").reshape(len(periods), -1)[:, 0]
        for name in _BY_PERIOD
    }
    of_hmax = site.decoded_flags("design", "hmax_flag_mask", "return_period")[:, 0]
    rows = []
    for index, flags in enumerate(site.flags_by_return_period):
        row = {name: values[index] for name, values in columns.items()}
        row["period"], row["flags"] = periods[index], flags
        row["hmax_flags"] = [name for name in of_hmax[index] if name not in flags]
        rows.append(row)
    return rows


def _storm_rows(site: SiteView) -> list[dict[str, Any]]:
    """A row for each of the largest storms. `cut` marks one that a gap cuts at its peak."""
    names = ("peak_time", "start", "end", "peak", "base", "expected_hmax", "direction", "hs_at_gap")
    rows = []
    for storm in site.largest_storms[:LARGE_STORMS]:
        row = {name: site.get("storms", name)[storm] for name in names}
        row["hours"] = (row["end"] - row["start"]).astype(float) / HOUR
        row["cyclone_chance"] = (
            site.get("storms", "cyclone_chance")[storm] if site.has_cyclones else np.nan
        )
        row["cut"] = row["hs_at_gap"] >= NEAR_PEAK * row["peak"]
        rows.append(row | {"peak_time": f"{row['peak_time'].item():%Y-%m-%d %H:%M}"})
    return rows


def _figures(site: SiteView, in_full: bool) -> dict[str, Any]:
    """Each figure, or else the reason why there is none."""

    def drawn(name: str, size: Size, **choices: Any) -> dict[str, Any]:
        figure = SITE_FIGURES[name]
        if reason := figure.why_missing(site):
            return {"why_missing": reason}
        return picture(size, partial(figure.draw, site=site, **choices))

    ranks = range(1, min(MARKED_STORMS, site.largest_storms.size) + 1)
    several_methods = len(site.run_view.axis("method")) > 1
    halves = ["curves", "weibull", "populations", "bases", "lambdas", "thresholds", "contours"]
    if in_full:
        halves += ["height_curves", "peak_densities"]
    return {name: drawn(name, HALF) for name in halves} | {
        "series": drawn("series", WIDE),
        "storms": [drawn("storm", THIRD, rank=rank) for rank in ranks],
        "methods": drawn("curves", HALF, by="method") if several_methods else None,
    }


def _wave(site: SiteView, in_full: bool) -> dict[str, Any]:
    """The headline wave's figures and numbers, or else the reason why it is refused."""
    try:
        labelled = headline_wave(site)
        wave = labelled.wave
        figures = {
            "history": picture(HALF, partial(draw_history, wave=wave)),
            "profile": picture(HALF, partial(draw_profile, wave=wave)),
        }
        if in_full:
            figures["section"] = picture(WIDE, partial(draw_section, wave=wave))
    except InputError as error:
        return {"refusal": str(error)}
    return figures | {
        "hs": float(wave.sea.hs),
        "tp": float(wave.sea.tp),
        "height": wave.height,
        "period": wave.period,
        "velocity": wave.crest_velocity,
        "theory": wave.theory,
        "crest": wave.crest,
        "comparison": labelled.origin.get("comparison", ""),
        "warnings": wave.warnings,
    }
