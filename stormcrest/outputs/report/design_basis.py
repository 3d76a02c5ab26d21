"""What design_basis.html shows of a site: months and sectors, the scatter table and contours."""

from typing import Any

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.results.months_sectors import Reason
from stormcrest.outputs.view import SiteView


def breakdown_rows(site: SiteView, by: str) -> list[dict[str, Any]]:
    """A row for each month or each sector, or none if the site has no data for any."""
    view, table = site.run_view, f"{by}s"
    if (site.get(table, "reason", by, "return_period") == Reason.NO_DATA).all():
        return []
    labels = view.table(table).read(by)
    rising = np.argsort(view.axis("return_period"))
    nothing = np.full((labels.size, rising.size), np.nan)
    own_crests = site.get_or(nothing, table, "record_crest", by, "return_period")[:, rising]
    rows = [
        {"label": label, "storms": storms, "record_crests": own}
        for label, storms, own in zip(labels, site.get(table, "storms"), own_crests, strict=True)
    ]
    for name, stem in (("crest", ""), ("hs", "hs_"), ("hmax", "hmax_")):
        if not view.stores(table, name):
            continue
        by_period = site.get(table, name, by, "return_period")[:, rising].tolist()
        lower, upper = (site.get(table, stem + end) for end in ("lower", "upper"))
        mask = "hmax_flag_mask" if stem else "flag_mask"  # the first holds for Hs too
        for at, row in enumerate(rows):
            row[name] = {"by_period": by_period[at], "lower": lower[at], "upper": upper[at]}
            row[name]["flags"] = _own_flags(site, by, mask, at)
    return rows


def _own_flags(site: SiteView, by: str, mask: str, at: int) -> list[str]:
    """The flags of one month or sector at any return period, but for those of the whole site."""
    table = f"{by}s"
    if not site.run_view.stores(table, mask):
        return []
    by_period = site.decoded_flags(table, mask, by, "return_period")[at]
    return _beyond_the_sites(site, [flag for each in by_period for flag in each])


def _beyond_the_sites(site: SiteView, flags: list[str]) -> list[str]:
    of_site = site.get("design", "flags").split()
    return [flag for flag in dict.fromkeys(flags) if flag not in of_site]


def scatter_table(site: SiteView) -> dict[str, Any] | None:
    """The classes of Hs and period, from the first to the last that occurred, highest Hs first."""
    if not site.has_values("scatter", "share"):
        return None
    shares, table = site.get("scatter", "share").astype(float), site.run_view.table("scatter")
    rows, columns = (_occupied(shares.sum(axis=axis)) for axis in (1, 0))
    heights = _class_labels(table.read("hs_class"))[rows]
    shares = shares[rows, columns]
    return {
        "period": site.get("scatter", "period").capitalize(),
        "years": site.get("scatter", "years"),
        "periods": _class_labels(table.read("period_class"))[columns],
        "rows": [
            {"label": label, "shares": row.tolist()}
            for label, row in zip(heights[::-1], shares[::-1], strict=True)
        ],
        "totals": shares.sum(axis=0).tolist(),
        "largest": shares.max(),
    }


def _occupied(totals: Array) -> slice:
    used = np.flatnonzero(totals)
    return slice(used[0], used[-1] + 1)


def _class_labels(middles: Array) -> list[str]:
    """Labels such as "1.5–2" for equal classes, of which the last has no upper edge."""
    half = (middles[1] - middles[0]) / 2
    closed = [f"{middle - half:g}–{middle + half:g}" for middle in middles[:-1]]
    return [*closed, f"≥ {middles[-1] - half:g}"]


def contour_table(site: SiteView) -> dict[str, Any] | None:
    """The top of each contour."""
    if not site.has_values("contours", "hs"):
        return None
    hs, tp, beta = (site.get("contours", name, "return_period") for name in ("hs", "tp", "beta"))
    masks = site.decoded_flags("contours", "flag_mask", "return_period")
    flags = [_beyond_the_sites(site, each) for each in masks]
    rows = [
        {"period": period, "beta": beta[at], "hs": hs[at, 0], "tp": tp[at, 0], "flags": flags[at]}
        for at, period in enumerate(site.run_view.axis("return_period"))
    ]
    rows.sort(key=lambda row: row["period"])
    return {"hours": float(site.get("contours", "state_hours")), "rows": rows}
