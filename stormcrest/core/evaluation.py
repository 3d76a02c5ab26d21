"""The evaluate stage: from a site's climate to its results, each by its name in the tables."""

import math

import numpy as np

from stormcrest.core.climate import Climate
from stormcrest.core.constants import HOUR
from stormcrest.core.flags import mask_of, names_in
from stormcrest.core.longterm.observed import ObservedStorms
from stormcrest.core.longterm.sea import EquivalentSea, StormModel
from stormcrest.core.resampling import ESTIMATE
from stormcrest.core.results.assessment import Assessment, Fields
from stormcrest.core.results.checks import check_model
from stormcrest.core.results.crests import crest_fields
from stormcrest.core.results.design_storm import crest_sea_fields, height_fields, hs_fields
from stormcrest.core.results.parts import part_fields
from stormcrest.core.results.record import check_record, storm_fields
from stormcrest.core.results.validity import crest_masks, height_masks
from stormcrest.core.settings import Analysis, SiteOptions
from stormcrest.core.site import Site
from stormcrest.core.summary import Summary

VERSION = 2


def evaluate(
    climate: Climate, summary: Summary | None, site: Site, options: SiteOptions, analysis: Analysis
) -> Fields:
    """A field that the site does not have is left out."""
    fields: Fields = {"status": climate.status, "mean_hs": climate.mean_hs}
    flags = [*site.flags, *climate.flags, *["depth_assumed"] * math.isnan(site.depth)]
    if summary is not None:
        fields |= {"years": summary.years, "storms": summary.storm_count, "max_hs": summary.max_hs}
    if climate.model is None:
        return fields | _flag_fields(flags, 0, 0)

    assessment = assess(climate, summary, site, analysis)
    fields |= _model_fields(climate.model, assessment)
    fields |= crest_fields(assessment, options.deck) | crest_sea_fields(assessment)
    fields |= hs_fields(assessment) | height_fields(assessment) | part_fields(assessment)
    if summary is not None and (occupancy := summary.occupancy) is not None:
        if summary.storms is not None:
            fields |= storm_fields(summary.storms, analysis)
        for found, raised in (
            check_record(summary, occupancy),
            check_model(assessment, occupancy, fields["eta"]),
        ):
            fields |= found
            flags += raised
        flags += ["no_interval"] * bool(analysis.bootstrap and "crest_lower" not in fields)

    on_crests = crest_masks(assessment, fields)
    # The site is known by its headline crest, so it carries that crest's flags too.
    longest = int(np.argmax(analysis.return_periods))
    headline = np.bitwise_or.reduce(on_crests[:, assessment.headline_law, :, longest], axis=None)
    of_law = names_in(int(headline) & mask_of(["too_steep", "too_shallow"]))
    fields |= _flag_fields(flags, on_crests, height_masks(assessment, fields))
    return fields | {"flags": " ".join(names_in(mask_of(flags + of_law)))}


def assess(climate: Climate, summary: Summary | None, site: Site, analysis: Analysis) -> Assessment:
    assert climate.model is not None
    observed = None
    if summary and summary.storms and summary.occupancy and climate.evidence:
        observed = ObservedStorms(
            summary.storms, summary.occupancy.observed, climate.evidence.resampling
        )
    sea = EquivalentSea(climate.model, analysis.shapes, observed)
    return Assessment(sea, climate.evidence, site.depth, analysis)


def _flag_fields(
    flags: list[str], on_crests: np.ndarray | int, on_heights: np.ndarray | int
) -> Fields:
    mask = mask_of(flags)
    return {
        "flags": " ".join(names_in(mask)),
        "flag_mask": mask | on_crests,
        "hmax_flag_mask": mask | on_heights,
    }


def _model_fields(model: StormModel, site: Assessment) -> Fields:
    """The parameters of the fit. The bases are the model's; a record's own replace their means."""
    sea = site.sea
    storms, hours = sea.storms_per_year[:, ESTIMATE], sea.base[:, ESTIMATE] / HOUR
    mean_base = (storms * hours).sum(axis=1) / np.maximum(storms.sum(axis=1), 1e-300)
    fields = {name: values[ESTIMATE, 0] for name, values in model.tail.parameters().items()}
    k1, k2 = model.bases.lines(site.analysis.lambdas)
    return fields | {
        "threshold": model.threshold,
        "base_hours": mean_base[sea.triangle],
        "mean_base": mean_base[site.asked],
        "base_k1": k1,
        "base_k2": k2,
    }
