"""The evaluate stage: from a site's climate to its results."""

import math
from typing import Any

import numpy as np

from stormcrest.core.climate import Climate
from stormcrest.core.constants import HOUR
from stormcrest.core.flags import BITS, mask_of, names_in
from stormcrest.core.longterm.hazard import Hazard
from stormcrest.core.longterm.registry import METHODS
from stormcrest.core.longterm.sea import EquivalentSea
from stormcrest.core.numerics import level_at_rate, safe_log
from stormcrest.core.settings import Analysis, SiteOptions
from stormcrest.core.shortterm.registry import CREST_LAWS
from stormcrest.core.site import Site
from stormcrest.core.storms.equivalent import LOWEST_REALISTIC_LAMBDA, equivalent_base
from stormcrest.core.summary import Summary

VERSION = 1

CURVE_POINTS = 40


def evaluate(
    climate: Climate, summary: Summary | None, site: Site, options: SiteOptions, analysis: Analysis
) -> dict[str, Any]:
    flags = [*site.flags, *climate.flags, *["depth_assumed"] * math.isnan(site.depth)]
    fields: dict[str, Any] = {"status": climate.status, "mean_hs": climate.mean_hs}
    fields["flags"] = " ".join(names_in(mask_of(flags)))
    fields["flag_mask"] = mask_of(flags)
    if summary is not None:
        fields |= {"years": summary.years, "storms": summary.storm_count, "max_hs": summary.max_hs}
    if (model := climate.model) is None:
        return fields
    if summary is not None and (storms := summary.storms) is not None:
        bases = [equivalent_base(storms.peak, storms.maximum, lam) for lam in analysis.lambdas]
        fields |= {
            "start": storms.start,
            "peak_time": storms.peak_time,
            "end": storms.end,
            "peak": storms.peak,
            "base": np.column_stack(bases) / HOUR,
            "base_hours": equivalent_base(storms.peak, storms.maximum, 1.0).mean() / HOUR,
        }
    fields |= {f"weibull_{name}": getattr(model.tail, name)[0, 0] for name in ("u", "w", "hl")}

    sea = EquivalentSea.of(model, max(*analysis.return_periods, 1e5))
    depth = math.inf if math.isnan(site.depth) else site.depth
    states = model.periods.sea_states(sea.lattice.hs, depth, analysis.spreading)
    levels = sea.lattice.levels(1.0)
    hazards = [Hazard.of(CREST_LAWS[name], levels, states) for name in analysis.crest_models]
    rates = np.array(
        [
            [[METHODS[m].rates(sea, h, lam)[0] for lam in analysis.lambdas] for h in hazards]
            for m in analysis.methods
        ]
    )
    fields["crest"] = level_at_rate(levels, rates, 1 / np.array(analysis.return_periods))
    low = np.array(analysis.lambdas)[:, None] < LOWEST_REALISTIC_LAMBDA
    fields["flag_mask"] |= low * BITS["unrealistic_bases"]
    fields["eta"] = eta = np.linspace(levels[0], levels[-1] / 1.5, CURVE_POINTS)
    fields["curve"] = np.apply_along_axis(
        lambda row: np.exp(-np.interp(eta, levels, row)), -1, safe_log(rates).clip(-60)
    )
    return fields
