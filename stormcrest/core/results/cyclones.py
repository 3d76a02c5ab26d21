"""Which model stood behind a site's results and why, and the flags on its cyclones."""

import math

from stormcrest.core.cyclones.fit import DESIGN_YEARS, CycloneFit, design_peak
from stormcrest.core.cyclones.prior import track_climate
from stormcrest.core.flags import raised
from stormcrest.core.longterm.depth_limit import HS_OVER_DEPTH
from stormcrest.core.longterm.registry import TAILS
from stormcrest.core.resampling import ESTIMATE
from stormcrest.core.results.assessment import Assessment, Fields
from stormcrest.core.results.storm_peaks import peak_once_in
from stormcrest.core.settings import SiteOptions
from stormcrest.core.site import Site

# The best tracks' 10,000-year Hs may be this many times the site's before it is flagged.
TRACKS_OVER_SITE = 1.25
_RATE_OF_A_BASIN = 0.2  # cyclones a year; under it the tracks are too few to hold against a record


def model_fields(assessment: Assessment, site: Site, options: SiteOptions) -> Fields:
    """The model's name, a sentence on why it was chosen, and its cyclones' figures."""
    model, record_fit = assessment.sea.model, assessment.climate.record_fit
    if record_fit is None:
        return {"tail_model": "published", "tail_reason": "The study gives the climate."}
    if not TAILS[record_fit.tail].adapts:
        return {"tail_model": record_fit.tail, "tail_reason": "The study chose this tail."}

    fields = {"cyclone_share": assessment.cyclone_share, "cyclone_weight": 0.0}
    if math.isfinite(model.highest_hs):
        fields["hs_limit"] = model.highest_hs
    if (fit := record_fit.cyclone_fit) is None:
        return fields | {"tail_model": "weibull", "tail_reason": _why_no_cyclones(site, options)}
    return fields | {
        **{name: values[ESTIMATE, 0] for name, values in fit.cyclones.parameters().items()},
        "tail_model": "weibull+cyclones",
        "tail_reason": _why_cyclones(fit, assessment.cyclone_share, site, options),
        "cyclone_weight": fit.weight,
        "cyclones_seen": fit.chances.sum() if fit.chances.size else math.nan,
        "pooled_sites": fit.pooled_sites,
        "pooled_records": fit.pooled_records,
    }


def _why_no_cyclones(site: Site, options: SiteOptions) -> str:
    if options.cyclones is False:
        return "The study says that there are no cyclones."
    if math.isnan(site.lat + site.lon):
        return "The site has no position, and its record shows no cyclones. Give lat and lon."
    if track_climate(site.lat, site.lon):
        reason = "Cyclones pass within reach, but the ordinary storms are far higher."
    else:
        reason = "No cyclone's track comes near, and the record shows no second population."
    return f"{reason} So there was nothing to pool." if options.pooling else reason


def _why_cyclones(fit: CycloneFit, share: float, site: Site, options: SiteOptions) -> str:
    if options.cyclones:
        sentences = ["The study says that cyclones occur."]
    elif fit.prior_chance > 0.5:
        sentences = [_what_tracks_show(site)]
    elif fit.weight > 0.5:
        sentences = ["The record has a second population of storms in the cyclone season."]
    elif max(fit.weight, share) < 0.005:  # both would be printed as zero
        return "Cyclones are possible, but too unlikely to affect the crests."
    else:
        sentences = [f"Cyclones are possible, and are blended in at a weight of {fit.weight:.2f}."]
    if fit.chances.size:
        sentences.append(f"Its large storms hold about {fit.chances.sum():.1f} cyclones.")
    else:
        sentences.append("Its samples cannot show storms, so the cyclones are the prior's alone.")
    if fit.pooled_sites > 1:
        sentences.append(
            f"{fit.pooled_sites} sites are pooled, worth {fit.pooled_records:.1f} records."
        )
    elif options.pooling:
        lacks = "The site has no position" if math.isnan(site.lat) else "No like site lies near"
        sentences.append(f"{lacks}, so nothing was pooled.")
    sentences.append(f"Cyclones bring {share:.0%} of the 10,000-year crests.")
    return " ".join(sentences)


def _what_tracks_show(site: Site) -> str:
    tracks = track_climate(site.lat, site.lon)
    assert tracks is not None
    if tracks.rate > _RATE_OF_A_BASIN:
        return "The site lies in a cyclone basin."
    return f"Cyclones are rare here: the best tracks give one in about {1 / tracks.rate:.0f} years."


def cyclone_flags(assessment: Assessment, site: Site, options: SiteOptions) -> list[str]:
    """Whether cyclones set the design crest, and whether the best tracks suggest far more."""
    if (record_fit := assessment.climate.record_fit) is None:
        return []
    below_tracks = False
    if (tracks := track_climate(site.lat, site.lon)) and tracks.rate > _RATE_OF_A_BASIN:
        by_tracks = min(design_peak(tracks.rate, tracks.scale), HS_OVER_DEPTH * assessment.depth)
        below_tracks = by_tracks > TRACKS_OVER_SITE * peak_once_in(assessment.sea, DESIGN_YEARS)
    considered = TAILS[record_fit.tail].adapts and options.cyclones is not False
    is_blind = considered and options.cyclones is None and math.isnan(site.lat + site.lon)
    return raised(
        {
            "cyclones_govern": assessment.cyclones_govern,
            "position_unknown": is_blind and not assessment.cyclones_govern,
            "cyclones_weak": below_tracks and considered,
            "cyclones_left_out": below_tracks and not considered,
        }
    )
