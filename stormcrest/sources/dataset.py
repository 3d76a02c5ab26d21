"""A source's checked sea states as an xarray Dataset, which `in_memory` takes back unchanged."""

import tempfile
import zlib

import numpy as np
import xarray as xr

from stormcrest.catalog import archive, storage
from stormcrest.catalog.archive_format import ATTRIBUTES, series_names
from stormcrest.catalog.layout import Root
from stormcrest.catalog.workspace import Workspace
from stormcrest.sources import layouts
from stormcrest.sources.in_memory import CHECKSUM
from stormcrest.sources.ingest import ingest_source
from stormcrest.sources.source import Source


def read_dataset(source: Source) -> xr.Dataset:
    """Ingest a source into a temporary archive, and load that."""
    with tempfile.TemporaryDirectory(prefix="stormcrest-") as root:
        ingested = ingest_source(source, Workspace(Root(root)))
        url = storage.join(root, ingested.path)
        stored, sites = archive.Archive(url), archive.read_sites(url)
        names = series_names(stored.attrs["variables"])
        values = {name: stored.values(name, slice(0, len(sites))) for name in names}
        time, sampling = stored.time, stored.attrs["sampling"]

    coords = {
        name: ("site", [getattr(site, field) for site in sites], dict(ATTRIBUTES[name]))
        for name, field in {"site": "name", "lat": "lat", "lon": "lon", "depth": "depth"}.items()
    }
    flags = [" ".join(site.flags) for site in sites]
    checksums = np.array([zlib.crc32(hs) for hs in values["hs"]], np.uint32)
    return xr.Dataset(
        {name: (("site", "time"), values[name], dict(ATTRIBUTES[name])) for name in names},
        {
            **coords,
            "time": ("time", time.astype("datetime64[s]"), {"standard_name": "time"}),
            "flags": ("site", flags, {"long_name": "what reading and quality control found"}),
            CHECKSUM: ("site", checksums, {"long_name": "CRC-32 of hs after quality control"}),
        },
        {
            "Conventions": "CF-1.11",
            "featureType": "timeSeries",
            "sampling": sampling,
            "source": "\n".join(each["url"] for each in ingested.inputs),
            "usage": "\n".join(layouts.lines(ingested.usage)),
            "notes": "\n".join(ingested.notes),
        },
    )
