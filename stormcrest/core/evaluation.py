"""The evaluate stage: from a site's climate to its results, each by its name in the tables."""

import math
from collections.abc import Callable, Collection

from stormcrest.core.climate import Climate
from stormcrest.core.flags import BITS, grade_of, mask_of, names_in
from stormcrest.core.results.assessment import Assessment, Fields
from stormcrest.core.results.checks import fit_fields, model_flags, record_crests
from stormcrest.core.results.contours import contour_fields, scatter_fields
from stormcrest.core.results.crests import crest_fields
from stormcrest.core.results.curves import curve_fields
from stormcrest.core.results.cyclones import cyclone_flags, model_fields
from stormcrest.core.results.deck import deck_fields, water_level_fields
from stormcrest.core.results.design_storm import crest_sea_fields, height_fields, hs_fields
from stormcrest.core.results.months_sectors import month_fields, sector_fields, subset_masks
from stormcrest.core.results.parameters import parameter_fields, storm_fields
from stormcrest.core.results.record import record_flags
from stormcrest.core.results.validity import crest_masks, height_masks, pair_masks
from stormcrest.core.settings import Analysis, SiteOptions
from stormcrest.core.site import Site
from stormcrest.core.summary import Summary

VERSION = 12


def _design_fields(assessment: Assessment) -> Fields:
    return crest_fields(assessment) | record_crests(assessment) | hs_fields(assessment)


_FIELDS_OF_TABLE: dict[str, Callable[[Assessment], Fields]] = {
    "design": _design_fields,
    "curves": curve_fields,
    "sites": parameter_fields,
    "storms": storm_fields,
    "fit": fit_fields,
    "months": month_fields,
    "sectors": sector_fields,
    "contours": contour_fields,
}
# Unless a study chooses its tables, these are worked out and stored only with `design_basis`.
DESIGN_BASIS_TABLES = ("scatter", "contours")
USUAL_TABLES = ("design", "curves", "sites", "storms", "fit", "months", "sectors")
TABLE_NAMES = (*USUAL_TABLES, *DESIGN_BASIS_TABLES)
_ALWAYS_STORED = ("design", "sites")  # every query, export and comparison of runs reads them

# A site is known by its headline crest, so it carries these flags of that crest as its own.
_OF_THE_HEADLINE = mask_of(
    ["too_steep", "too_shallow", "implausible", "depth_limited", "breaking_limited"]
)
# Each month, sector and contour has the site's flags beside its own.
_OTHER_MASKS = (
    *("month_flag_mask", "month_hmax_flag_mask", "sector_flag_mask", "sector_hmax_flag_mask"),
    "contour_flag_mask",
)


def evaluate(
    climate: Climate,
    summary: Summary | None,
    site: Site,
    options: SiteOptions,
    analysis: Analysis,
    tables: Collection[str] | None = None,
) -> Fields:
    """A site's results: the fields of these `tables`, and those that its flags need.

    By default those are all that the analysis stores. A field that the site does not have is left
    out. A published climate has no `summary`.
    """
    if tables is None:
        tables = stored_tables(analysis)
    fields: Fields = {"status": climate.status, "mean_hs": climate.mean_hs}
    if summary is not None:
        fields |= {"years": summary.years, "storms": summary.storm_count, "max_hs": summary.max_hs}
    if "scatter" in tables:
        fields |= scatter_fields(summary)
    mask = mask_of([*site.flags, *climate.flags])
    if analysis.period_model == "jonswap":  # chosen, though a published climate cannot know it
        mask &= ~BITS["periods_assumed"]
    if options.calibration:  # which is the remedy that this flag names
        mask &= ~BITS["h_one_third"]
    if math.isnan(site.depth):
        mask |= BITS["depth_assumed"]
    if climate.model is None:
        return fields | {
            "flags": " ".join(names_in(mask)),
            "grade": grade_of([climate.status]),
            **dict.fromkeys(("flag_mask", "hmax_flag_mask", *_OTHER_MASKS), mask),
        }

    assessment = Assessment(climate, summary, site.depth, analysis, options)
    mask |= mask_of(cyclone_flags(assessment, site, options))
    mask |= mask_of(record_flags(assessment) + model_flags(assessment))
    fields |= _crests_and_flags(assessment, mask)
    if "design" in tables or (analysis.design_basis and needs_subsets(tables)):
        fields |= height_fields(assessment)
        on_crests, on_heights = pair_masks(assessment, fields)
        fields["flag_mask"][assessment.method_applies] |= on_crests
        fields["hmax_flag_mask"] = mask | height_masks(assessment, fields) | on_heights
    if "sites" in tables:
        fields |= model_fields(assessment, site, options) | water_level_fields(assessment)
    for name, fields_of in _FIELDS_OF_TABLE.items():
        if name in tables:
            fields |= fields_of(assessment)

    of_site = mask_of(fields["flags"].split())
    for name in ("month", "sector"):
        fields |= subset_masks(assessment, fields, name, of_site)
    return fields | {"contour_flag_mask": fields.get("contour_flag_mask", 0) | of_site}


def stored_tables(analysis: Analysis, chosen: Collection[str] | None = None) -> list[str]:
    """The names of the tables that a run stores: those `chosen`, or else the usual ones."""
    if chosen is None:
        chosen = TABLE_NAMES if analysis.design_basis else USUAL_TABLES
    return [name for name in TABLE_NAMES if name in chosen or name in _ALWAYS_STORED]


def needs_scatter(tables: Collection[str]) -> bool:
    """Whether any of these tables needs the storm stage to count a scatter table."""
    return any(name in tables for name in DESIGN_BASIS_TABLES)


def needs_subsets(tables: Collection[str]) -> bool:
    """Whether any of them needs the fit of months and sectors."""
    return "months" in tables or "sectors" in tables


def _crests_and_flags(assessment: Assessment, mask: int) -> Fields:
    """The design crests and their flags, which every table needs: the headline's are the site's.

    `mask` holds the flags that the site already has.
    """
    fields, on_deck = deck_fields(assessment)
    model, rates = assessment.crests, assessment.method_rates
    fields |= assessment.return_levels("crest", model.levels, rates, model.ceiling)
    fields |= crest_sea_fields(assessment)
    on_crests = crest_masks(assessment, fields) | on_deck
    flags = names_in(mask | int(on_crests[assessment.headline_index]) & _OF_THE_HEADLINE)
    return fields | {
        "flags": " ".join(flags),
        "grade": grade_of(flags),
        "flag_mask": mask | on_crests,
    }
