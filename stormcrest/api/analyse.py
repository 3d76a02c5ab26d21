"""The whole analysis of series in memory, or of a published climate, with no catalog or cluster."""

import warnings
from typing import Any

import pandas as pd
import xarray as xr
from pydantic import ValidationError

from stormcrest.api import kept_dims, lazy
from stormcrest.api.site_analysis import SiteAnalysis, SiteResult, refuse_if_most, warnings_on
from stormcrest.catalog.fields import TABLES
from stormcrest.catalog.tables import build_tables
from stormcrest.core.arguments import number
from stormcrest.core.deck.gauge import Gauge
from stormcrest.core.errors import InputError
from stormcrest.core.evaluation import evaluate
from stormcrest.core.published import published_climate
from stormcrest.core.settings import Analysis, PublishedClimate, SiteOptions, WaterLevel
from stormcrest.core.validation import explain
from stormcrest.sources.in_memory import (
    TIME_DIM,
    Waves,
    notes_on_unused,
    sites_in,
    sites_of_block,
    standard_form,
)
from stormcrest.sources.water_level import gauge_of_series

_PUBLISHED_KEYS = PublishedClimate.model_fields.keys() - SiteOptions.model_fields.keys()


def analyse(
    hs: Waves | None = None,
    depth: float | xr.DataArray | None = None,
    *,
    table: str = "design",
    lat: float | None = None,
    lon: float | None = None,
    keep_dims: bool = False,
    **settings: Any,
) -> xr.Dataset:
    """Design crests from a series of significant wave height, or from a published climate.

    The series goes through the quality control and the analysis of a run, and nothing is stored.

    Args:
        hs: Significant wave height in m, at times that are UTC unless they have a zone. A pandas
            Series is one site. In a DataArray, eager or Dask, every point of the dimensions other
            than time is a site. A DataFrame or Dataset holds `hs`, any of the periods `tp`,
            `tm01`, `tm02` and `te` in s, and `direction`, from which waves come, in degrees
            clockwise from true north. For altimeter passes, set `attrs["sampling"] = "passes"`.
            What `read` returns can be given as it is. Leave it out for a published climate.
        depth: Water depth in m, as a positive number or a DataArray over the sites. By default
            an xarray object's own `depth`. With none, deep water is assumed and flagged.
        table: The table to return: "design", "curves", "sites", "storms", "fit", "months",
            "sectors", "scatter" or "contours".
        lat: The latitude of a single site, in degrees north. The position says whether tropical
            cyclones can occur. By default an xarray object's own coordinates.
        lon: Its longitude, in degrees east.
        keep_dims: Put the result on the dimensions and coordinates of `hs`, less time, in place of
            `site`. If Dask holds the input, the result is lazy too, and computing it reads each
            chunk once. The coordinate `notes` has what the checks found at each site.
        **settings: The keys of a study's `[analysis]` table, and those that model a source's
            sites. The manual's page on the study file has their choices and defaults.

            - `return_periods`, `lifetimes`: in years.
            - `headline_return_period`: in years; that of the crest whose flags are the site's.
            - `lambdas`: the shapes λ of the equivalent storms, with no unit; 1 is a triangle.
            - `methods`, `crest_models`, `height_models`: the long-term methods, and the laws of
              single crests and wave heights, by name.
            - `tail`: the distribution fitted to Hs, by name.
            - `cyclones`: whether tropical cyclones occur, if the position and the record are not
              to decide.
            - `pooling`: a dict of `radius_km`, within which like sites share their cyclones.
            - `period_model`, `period_law`: where a sea state's period comes from, by name.
            - `period_scatter`: whether periods scatter about their mean at each Hs.
            - `gamma`: JONSWAP's peak enhancement, with no unit.
            - `bed_slope`: the rise of the sea bed over its run, for shallow water.
            - `spreading`: s of the cos-2s directional spreading, with no unit.
            - `base_model`: how the bases of the equivalent storms are modelled, by name.
            - `base_hours`: a given mean base at λ = 1, in hours.
            - `design_basis`: whether "months" and "sectors" also have Hs and the wave height.
            - `bootstrap`, `confidence`, `seed`: the number of bootstrap samples (0 for no
              intervals), the probability that an interval covers, and the random seed.
            - `deck`: a dict of `size` (two sides), `height`, `datum_below_msl`, `sea_level_rise`,
              `subsidence` and `margin` in m, and the plain sum's `tide`, `surge` and `area_factor`.
            - `water_level`: a dict of `tide_amplitude` and `surge_deviation` in m, and
              `surge_slope` in m per m of Hs. Or a pandas Series of measured levels in m, which
              needs the extra `tide`.
            - `calibration`: a dict of `slope`, and `offset` in m, that corrects Hs.

            A published climate is one site, and takes the keys that it has in a study file.

            - `weibull`: a dict of the shape `u`, and the scale `w` and location `hl` in m.
            - `lognormal`: in its place, a dict of `b0`, `b1`, `b2` and `variance` of ln(Hs / 1 m).
            - `mean_hs`: in m; it sets the storm threshold. By default the distribution's own.
            - `bases`: a list of dicts of `lam`, and `k1` and `k2` in hours.
            - `chi`: a dict of `c1` and `c2`, with no unit, for the zero-crossing period.
            - `peak_period`: in its place, a dict of `mean` and `variance` of ln(Tp / 1 s).
            - `site`: its name in the result, by default "published".

    Returns:
        The Dataset that a run would store as `table`, with crests and heights in m. A site with
        no result is NaN, and its `status` says why.

    Raises:
        InputError: If the series, the depth or a setting cannot be used.
    """
    if table not in TABLES:
        raise InputError(f"table is {table!r}. Choose from {', '.join(TABLES)}.")
    _check_one_climate(hs, settings)
    gauge = _take_gauge(settings)
    if hs is None:
        place = {"site": "published", "lat": lat, "lon": lon, "depth": depth}
        analysis, options = _read_settings(place | settings, PublishedClimate)
    else:
        analysis, options = _read_settings(settings, SiteOptions)
    for message in analysis.warnings() + options.warnings():
        warnings.warn(message, stacklevel=2)

    if isinstance(options, PublishedClimate):
        site = options.to_site()
        result = evaluate(published_climate(options), None, site, options, analysis, [table])
        found = build_tables([site], [result], analysis, 0, [table])[table]
        return found.isel(site=0) if keep_dims else found

    assert hs is not None
    job = SiteAnalysis(analysis, options, table, gauge, _checked_position(lat, lon))
    found, results = (_on_own_dims if keep_dims else _over_sites)(hs, depth, job)
    refuse_if_most(results)
    for message in [*notes_on_unused(hs, depth), *warnings_on(results)]:
        warnings.warn(message, stacklevel=2)
    return found


def _over_sites(hs: Waves, depth: Any, job: SiteAnalysis) -> tuple[xr.Dataset, list[SiteResult]]:
    """The table over `site`, and the results that it is made of."""
    if isinstance(hs, pd.Series | pd.DataFrame):
        results = job.run(sites_in(hs, depth))
    elif lazy.is_lazy(seas := _seas_of(hs, depth, job)):
        results = list(lazy.lazy_results(seas, job).compute().flat)
    else:
        results = job.run(sites_of_block(seas))
    return job.tabulate(results), results


def _on_own_dims(hs: Waves, depth: Any, job: SiteAnalysis) -> tuple[xr.Dataset, list[SiteResult]]:
    """The table on the dimensions of `hs`, and its results. A lazy table has none yet."""
    if isinstance(hs, pd.Series | pd.DataFrame):
        results = job.run(sites_in(hs, depth))
        return kept_dims.table_with_notes(results, job).isel(site=0), results

    seas, blank = _seas_of(hs, depth, job), kept_dims.blank_table(job)
    grid = kept_dims.grid_of(hs, blank)
    if lazy.is_lazy(seas):
        return kept_dims.on_grid(grid, blank, lazy.lazy_arrays(seas, job, blank), job), []
    results = job.run(sites_of_block(seas))
    table = kept_dims.table_with_notes(results, job)
    arrays = kept_dims.sites_last(table, grid.shape or (1,))
    return kept_dims.on_grid(grid, table, arrays, job), results


def _seas_of(hs: Waves, depth: Any, job: SiteAnalysis) -> xr.Dataset:
    """The standard form of `hs`. Positions that will not do are refused before a chunk is read."""
    seas = standard_form(hs, depth)
    if job.position and seas["hs"].size > seas.sizes[TIME_DIM]:
        raise InputError(
            "analyse: lat and lon are those of one site, and Hs has several. Give it the "
            "coordinates lat and lon instead."
        )
    if not job.position and not lazy.is_lazy(seas[["lat", "lon"]]):
        job.check_position(seas["lat"].to_numpy().sum(), seas["lon"].to_numpy().sum())
    return seas


def _check_one_climate(hs: Waves | None, settings: dict[str, Any]) -> None:
    """Refuse a call with neither a series nor a published climate, or with both."""
    if hs is None and not settings.keys() & {"weibull", "lognormal"}:
        raise InputError(
            "analyse: there is nothing to analyse. Give a series as hs, or a published climate as "
            "weibull or lognormal."
        )
    if hs is not None and (keys := sorted(settings.keys() & _PUBLISHED_KEYS)):
        raise InputError(
            f"analyse: a series is fitted, so it takes no {' or '.join(keys)}, which a published "
            "climate does. Leave out one or the other."
        )


def _checked_position(lat: float | None, lon: float | None) -> tuple[float, float] | None:
    if lat is None and lon is None:
        return None
    if lat is None or lon is None:
        raise InputError("analyse: give both lat and lon, or neither.")
    north = number("lat", lat, -90, 90, "the latitude in degrees north, from -90 to 90")
    east = number("lon", lon, -180, 360, "the longitude in degrees east, from -180 to 360")
    return north, east - 360 if east > 180 else east


def _take_gauge(settings: dict[str, Any]) -> Gauge | None:
    """Split a `water_level` that is a series, and leave the keys of a measured one in its place."""
    given = settings.get("water_level")
    if isinstance(given, xr.DataArray):
        given = given.to_series()
    if isinstance(given, pd.Series):
        settings["water_level"] = {"variable": "water_level"}
        try:
            return gauge_of_series(given)
        except InputError as error:
            raise InputError(f"analyse: water_level: {error}") from None
    if isinstance(given, WaterLevel):
        given = given.model_dump(exclude_none=True)
    if given is not None and (not isinstance(given, dict) or given.keys() & {"path", "variable"}):
        raise InputError(
            "analyse: give water_level as a pandas Series of measured levels in metres, or as a "
            "dict of tide_amplitude, surge_slope and surge_deviation. Only a study reads files."
        )
    return None


def _read_settings(
    settings: dict[str, Any], kind: type[SiteOptions]
) -> tuple[Analysis, SiteOptions]:
    """Split the keywords into those of the analysis and those of its sites, and check them."""
    of_site = {key: value for key, value in settings.items() if key in kind.model_fields}
    try:
        analysis = Analysis(**{key: settings[key] for key in settings if key not in of_site})
        options = kind(**of_site)
    except ValidationError as error:
        raise InputError(explain(error, "analyse")) from None
    if options.bases_from is not None:
        raise InputError("analyse: bases_from names a site of a study. Give base_hours instead.")
    if options.calibration and options.calibration.to:
        raise InputError("analyse: calibration.to names a site of a study. Give slope and offset.")
    options.check_tail(analysis, "analyse")
    return analysis, options
