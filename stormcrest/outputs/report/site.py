"""All that the report says of one site."""

from functools import partial
from typing import Any

import numpy as np

from stormcrest.core.constants import HOUR
from stormcrest.core.errors import InputError
from stormcrest.core.results.months_sectors import Reason
from stormcrest.core.results.record import LARGE_STORMS, NEAR_PEAK
from stormcrest.outputs.design_wave import headline_wave
from stormcrest.outputs.figures.record import MARKED_STORMS
from stormcrest.outputs.figures.registry import SITE_FIGURES
from stormcrest.outputs.figures.wave import VIEWS
from stormcrest.outputs.report.pictures import HALF, THIRD, WIDE, Size, picture
from stormcrest.outputs.view import SiteView

_FACTS = (
    *("site", "lat", "lon", "depth", "status", "years", "storms", "mean_hs", "max_hs", "threshold"),
    *("weibull_u", "weibull_w", "weibull_hl", "rare_share", "rare_scale", "lognormal_b0"),
    *("lognormal_b1", "lognormal_b2", "lognormal_variance", "base_hours", "best_lambda", "trend"),
    "step_year",
)
_BY_PERIOD = (
    *("crest", "lower", "upper", "record_crest", "hs", "deck_level"),
    *("deck_level_lower", "deck_level_upper", "hmax", "hmax_period"),
)
_DECK = ("deck_return_period", "deck_return_period_lower", "deck_return_period_upper")


def describe_site(site: SiteView, with_flow: bool) -> dict[str, Any]:
    """Plain values and pictures, small enough to send back from a worker."""
    rows = _design_rows(site)
    answer = rows[site.results.picks["return_period"][0]]
    record = site.record
    return {name: site.get("sites", name) for name in _FACTS} | {
        "source": site.source_number,
        "span": record and np.datetime_as_string(record.time[[0, -1]].astype("M8[s]"), "D"),
        "passes": record.hs.size if record and record.passes else 0,
        "answer": answer,
        "rows": sorted(rows, key=lambda row: row["period"]),
        "second_opinion": site.get("fit", "pot_by_threshold")[0],
        "deck": site.source["options"].get("deck"),
        "deck_return_period": [site.get("design", name) for name in _DECK],
        "largest": _storm_rows(site),
        "months": _part_rows(site, "month"),
        "sectors": _part_rows(site, "sector"),
        "figures": _figures(site),
        "wave": _wave(site, with_flow) if np.isfinite(answer["crest"]) else None,
    }


def _design_rows(site: SiteView) -> list[dict[str, Any]]:
    """A row for each return period. Heights are those of the first height model."""
    results = site.results
    periods = results.axis("return_period")
    columns = {
        name: site.get("design", name, "return_period").reshape(len(periods), -1)[:, 0]
        for name in _BY_PERIOD
    }
    flags = results.flags(np.array([site.position]), return_period=np.arange(len(periods)))
    legend = results.table("design").arrays["hmax_flag_mask"].attrs
    bits = list(zip(legend["flag_masks"], legend["flag_meanings"].split(), strict=True))
    masks = site.get("design", "hmax_flag_mask", "return_period")[:, 0]
    return [
        {name: values[at] for name, values in columns.items()}
        | {
            "period": period,
            "flags": flags[at],
            "hmax_flags": [n for bit, n in bits if masks[at] & bit and n not in flags[at]],
        }
        for at, period in enumerate(periods)
    ]


def _storm_rows(site: SiteView) -> list[dict[str, Any]]:
    names = ("peak_time", "start", "end", "peak", "base", "expected_hmax", "direction", "hs_at_gap")
    rows = []
    for storm in site.largest_storms[:LARGE_STORMS]:
        row = {name: site.get("storms", name)[storm] for name in names}
        row["hours"] = (row["end"] - row["start"]).astype(float) / HOUR
        row["cut"] = row["hs_at_gap"] >= NEAR_PEAK * row["peak"]
        rows.append(row | {"peak_time": f"{row['peak_time'].item():%Y-%m-%d %H:%M}"})
    return rows


def _part_rows(site: SiteView, part: str) -> list[dict[str, Any]]:
    table = f"{part}s"
    if (site.get(table, "reason", part, "return_period") == Reason.NO_DATA).all():
        return []
    order = np.argsort(site.results.axis("return_period"))
    crests = site.get(table, "crest", part, "return_period")[:, order]
    columns = *site.interval(table), crests, site.get(table, "storms")
    names = ("crest", "lower", "upper", "crests", "storms")
    return [
        dict(zip(names, values, strict=True)) | {"part": label}
        for label, *values in zip(site.results.table(table).whole(part), *columns, strict=True)
    ]


def _figures(site: SiteView) -> dict[str, Any]:
    """Each figure, or else the reason why there is none."""

    def drawn(name: str, size: Size, **choices: Any) -> dict[str, Any]:
        figure = SITE_FIGURES[name]
        if reason := figure.lack(site):
            return {"lack": reason}
        return picture(size, partial(figure.draw, site=site, **choices))

    ranks = range(1, min(MARKED_STORMS, site.largest_storms.size) + 1)
    several_methods = len(site.results.axis("method")) > 1
    halves = ("curves", "weibull", "bases", "lambdas", "thresholds")
    return {name: drawn(name, HALF) for name in halves} | {
        "series": drawn("series", WIDE),
        "storms": [drawn("storm", THIRD, rank=rank) for rank in ranks],
        "methods": drawn("curves", HALF, by="method") if several_methods else None,
    }


def _wave(site: SiteView, with_flow: bool) -> dict[str, Any]:
    sizes = {"history": HALF, "profile": HALF} | ({"section": WIDE} if with_flow else {})
    try:
        wave = headline_wave(site).wave
        figures = {
            view: picture(size, partial(VIEWS[view], wave=wave)) for view, size in sizes.items()
        }
    except InputError as error:
        return {"refusal": str(error)}
    return figures | {
        "hs": float(wave.sea.hs),
        "tp": float(wave.sea.tp),
        "height": wave.height,
        "period": wave.period,
        "velocity": wave.crest_velocity,
        "warnings": wave.warnings,
    }
