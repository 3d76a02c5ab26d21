"""The real records, read as a run reads them, and experiments on them."""

import tempfile
from functools import cache

import numpy as np

from stormcrest.catalog import archive, storage
from stormcrest.catalog.layout import Root
from stormcrest.catalog.workspace import Workspace
from stormcrest.core.site import Record
from stormcrest.sources.ingest import ingest_source
from stormcrest.sources.source import Source
from tests.climates import results_of_record
from tests.conftest import REAL_DATA

SOURCES = {
    "46026": {"path": "buoy/ndbc/stdmet/46026/*.gz", "depth": 52.1},
    "46026 to 2003": {"path": "buoy/ndbc/stdmet/46026/*.gz", "depth": 52.1, "end": "2003-12-31"},
    "44005": {"path": "buoy/ndbc/stdmet/44005/*.gz", "depth": 180},
    "42040": {"path": "buoy/ndbc/stdmet/42040/*.gz", "depth": 192},
    "benchmark A": {"path": "buoy/ec-benchmark/*.gz", "depth": 49, "site": "A"},
    "ERA5": {"path": "hindcast/era5_portugal_grid/*.nc", "depth": 3000},
    "Biscay": {
        "path": "satellite/imos_biscay/*.nc",
        "points": [{"site": "biscay", "lat": 44.0, "lon": -3.5, "depth": 3000}],
        "radius_km": 50,
    },
}


@cache
def sites_of(name):
    """Each site of a source, with its record."""
    source = Source(**SOURCES[name]).resolved(str(REAL_DATA))
    with tempfile.TemporaryDirectory() as root:
        ingested = ingest_source(source, Workspace(Root(root)))
        url = storage.join(root, ingested.path)
        return list(
            zip(archive.read_sites(url), archive.read_records(url, 0, ingested.sites), strict=True)
        )


def results_of(name, **settings):
    ((site, record),) = sites_of(name)
    return results_of_record(record, site.depth, lat=site.lat, lon=site.lon, **settings)


def open_sea_cell():
    return next(record for site, record in sites_of("ERA5") if (site.lat, site.lon) == (39.5, -10))


def misses(site, record, **settings):
    """The model's 1- and 10-year crests over the record's own, less one."""
    results = results_of_record(record, site.depth, lambdas=1, return_periods=[1, 10], **settings)
    return results["crest"][0, 0, 0] / results["record_crest"][0] - 1


def thinning_errors(record, shifts, **settings):
    """The error in the 100-year crest when a series is seen only at the Biscay pass times."""
    passes = sites_of("Biscay")[0][1]
    times = passes.time[passes.hs > 0]
    settings |= {"lambdas": 1, "return_periods": 100}
    whole = results_of_record(record, **settings)["crest"].flat[0]
    errors = []
    for shift in np.random.default_rng(0).integers(0, 4 * 365 * 86400, shifts):
        at = times + shift
        at = at[(at >= record.time[0]) & (at <= record.time[-1])]
        thinned = Record(at, np.interp(at, record.time, record.hs), passes=True)
        errors.append(results_of_record(thinned, **settings)["crest"].flat[0] / whole - 1)
    return np.array(errors)
