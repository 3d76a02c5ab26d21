"""The whole analysis of series held in memory, with no catalog, Prefect or cluster."""

import warnings
from typing import Any

import xarray as xr
from pydantic import ValidationError

from stormcrest.catalog.fields import TABLES
from stormcrest.catalog.tables import build_tables
from stormcrest.core.errors import InputError
from stormcrest.core.evaluation import evaluate
from stormcrest.core.fitting import fit_climate
from stormcrest.core.settings import Analysis, SiteOptions
from stormcrest.core.summary import summarise
from stormcrest.core.validation import explain
from stormcrest.sources.in_memory import Waves, sites_in


def analyse(
    hs: Waves, depth: float | xr.DataArray | None = None, *, table: str = "design", **settings: Any
) -> xr.Dataset:
    """Design crests from a series of significant wave height, in metres.

    `hs` is a pandas Series indexed by time, or a DataArray, eager or Dask, in which every point
    of the other dimensions is a site. A DataFrame or Dataset holds `hs` and any of `tp`, `tm01`,
    `tm02`, `te` and `direction`. With no `depth`, deep water is assumed and flagged.

    `settings` are the keys of a study's `[analysis]` table, and a source's keys for its analysis
    such as `base_hours`. The result is the Dataset that a run would store as `table`.
    """
    if table not in TABLES:
        raise InputError(f"table is {table!r}. Choose from {', '.join(TABLES)}.")
    analysis, options = _read_settings(settings)
    for message in analysis.warnings():
        warnings.warn(message, stacklevel=2)

    correction = options.calibration.as_given() if options.calibration else None
    sites, results, most_storms = [], [], 0
    for site, record in sites_in(hs, depth):
        summary = summarise(correction.apply(record) if correction else record)
        climate = fit_climate(summary, options, analysis)
        sites.append(site)
        results.append(evaluate(climate, summary, site, options, analysis, [table]))
        most_storms = max(most_storms, summary.storm_count)
    return build_tables(sites, results, analysis, most_storms, [table])[table]


def _read_settings(settings: dict[str, Any]) -> tuple[Analysis, SiteOptions]:
    of_site = {key: value for key, value in settings.items() if key in SiteOptions.model_fields}
    try:
        analysis = Analysis(**{key: settings[key] for key in settings if key not in of_site})
        options = SiteOptions(**of_site)
    except ValidationError as error:
        raise InputError(explain(error, "analyse")) from None
    if options.bases_from is not None:
        raise InputError("analyse: bases_from names a site of a study. Give base_hours instead.")
    if options.calibration and options.calibration.to:
        raise InputError("analyse: calibration.to names a site of a study. Give slope and offset.")
    return analysis, options
