"""What an archive holds, and the files that make one.

An archive is one source's sea states on (site, time), after quality control. A first ingest writes
it as one Zarr store, in which a chunk has the whole series of a few sites. An update is a store of
only the times that are new or changed, and names the earlier stores that hold the rest. Where
several have a time, the newest counts.

Workers write the chunks and the metadata comes last, so a killed ingest shows no reader a part of
an archive.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from stormcrest.catalog import zarr_writer
from stormcrest.catalog.layout import ARCHIVES, Root
from stormcrest.catalog.zarr_writer import Compression, File
from stormcrest.core.constants import Array
from stormcrest.core.flags import BITS
from stormcrest.core.quality import Reason
from stormcrest.core.series import REASON, REJECTED_HS
from stormcrest.core.site import PERIOD_PREFERENCE, PeriodKind

# An archive of one store is the same in both formats, and is marked as the first.
FORMAT, UPDATE_FORMAT = 1, 2
FORMAT_KEY = "stormcrest_archive_format"

# An update's store lies in this folder of the archive, where nobody takes it for a whole series.
UPDATE = "update"
# How xarray joins an update's stores: what does not vary in time comes from the first, the newest.
END_TO_END: dict[str, Any] = {
    "data_vars": "minimal",
    "coords": "minimal",
    "compat": "override",
    "join": "exact",
}

CHUNK_VALUES = 1_000_000
CHUNK_SITES = 64
# A small archive is still cut into this many chunks and blocks, so that every worker has some.
MIN_BLOCKS = 4

# The number that `period_kind` stores for each kind of period.
PERIOD_CODES: dict[PeriodKind | None, int] = {None: -1}
PERIOD_CODES.update((kind, code) for code, kind in enumerate(PERIOD_PREFERENCE))

_MEAN_PERIOD = "sea_surface_wave_mean_period_from_variance_spectral_density_{}_frequency_moment"
# The CF standard name, long name and unit of each quantity.
_QUANTITIES = {
    "hs": ("sea_surface_wave_significant_height", "significant wave height", "m"),
    "tp": ("sea_surface_wave_period_at_variance_spectral_density_maximum", "peak period", "s"),
    "tm01": (_MEAN_PERIOD.format("first"), "mean period m0/m1", "s"),
    "tm02": (_MEAN_PERIOD.format("second"), "mean zero-crossing period", "s"),
    "te": (_MEAN_PERIOD.format("inverse"), "energy period", "s"),
    "direction": (
        "sea_surface_wave_from_direction",
        "direction that waves come from, clockwise from true north",
        "degree",
    ),
    "lat": ("latitude", "latitude", "degrees_north"),
    "lon": ("longitude", "longitude", "degrees_east"),
    "depth": ("sea_floor_depth_below_sea_level", "water depth", "m"),
}
ATTRIBUTES: dict[str, dict[str, Any]] = {
    **{
        name: {"standard_name": standard_name, "long_name": long_name, "units": units}
        for name, (standard_name, long_name, units) in _QUANTITIES.items()
    },
    "site": {"long_name": "site name", "cf_role": "timeseries_id"},
    "time": {"standard_name": "time", **zarr_writer.TIME_ATTRIBUTES},
    REJECTED_HS: {"long_name": "wave height rejected by quality control", "units": "m"},
    REASON: {
        "long_name": "why the wave height was rejected",
        "flag_values": [0, *map(int, Reason)],
        "flag_meanings": " ".join(["not_rejected", *(reason.name.lower() for reason in Reason)]),
    },
    "rejections": {"long_name": "number of rejected values"},
    "large_rejections": {"long_name": "rejected values that would have been among the largest"},
    "flag_mask": {
        "long_name": "what reading and quality control found",
        "flag_masks": list(BITS.values()),
        "flag_meanings": " ".join(BITS),
    },
    "period_kind": {
        "long_name": "the period that the analysis uses",
        "flag_values": list(PERIOD_CODES.values()),
        "flag_meanings": " ".join(kind or "none" for kind in PERIOD_CODES),
    },
}
_STORE_ATTRIBUTES = {
    FORMAT_KEY: FORMAT,
    "Conventions": "CF-1.11",
    "featureType": "timeSeries",
    "coordinates": "lat lon depth",
}


def sites_per_chunk(sites: int, steps: int) -> int:
    """For an archive of that many sites and time steps."""
    return max(1, min(CHUNK_VALUES // steps, CHUNK_SITES, math.ceil(sites / MIN_BLOCKS)))


def chunk_files(values: Mapping[str, Array], number: int) -> Iterator[File]:
    """Chunk `number` of each variable, from arrays on (site, time) of exactly a chunk's shape."""
    for name, chunk in values.items():
        yield zarr_writer.chunk_file(name, chunk, _compression(name), number)


def closing_files(
    time: Array, per_site: Mapping[str, Array], attrs: Mapping[str, Any], chunk_sites: int
) -> Iterator[File]:
    """The coordinates and the metadata, which complete a store whose chunks are in place.

    `per_site` has the arrays on (site,). `attrs` names the `variables` that are on (site, time).
    """
    arrays = {}

    def describe(name: str, dims: tuple[str, ...], shape: Any, chunks: Any, dtype: Any) -> None:
        chunks = tuple(max(length, 1) for length in chunks)  # an update may have no times
        arrays[name] = zarr_writer.array_metadata(
            dims, shape, chunks, np.dtype(dtype), ATTRIBUTES[name], _compression(name)
        )

    for name, values in {"time": time, **per_site}.items():
        dimension = "time" if name == "time" else "site"
        describe(name, (dimension,), values.shape, values.shape, values.dtype)
        if values.size:
            yield zarr_writer.chunk_file(name, values, _compression(name))

    shape, chunks = (len(per_site["site"]), time.size), (chunk_sites, time.size)
    for name in series_names(attrs["variables"]):
        describe(name, ("site", "time"), shape, chunks, dtype_of(name))
    yield from zarr_writer.metadata_files(
        dict(sorted(arrays.items())), {**_STORE_ATTRIBUTES, **attrs}
    )


def update_files(stores: Sequence[str]) -> Iterator[File]:
    """The file that completes an update. `stores` are relative to `archives/`, the newest first."""
    comment = (
        "The series is in the Zarr stores that `stores` names, beside this one. Join them along "
        "time, and of a repeated time keep the first."
    )
    return zarr_writer.metadata_files(
        {}, {FORMAT_KEY: UPDATE_FORMAT, "stores": list(stores), "comment": comment}
    )


def stores_at(root: Root, path: str) -> list[str]:
    """The stores of the archive at `path`, the newest first. None if it is absent or unfinished."""
    metadata = root.read_json(f"{path}/{zarr_writer.METADATA}")
    if metadata is None:
        return []
    return [f"{ARCHIVES}/{each}" for each in metadata["attributes"].get("stores", ())] or [path]


def archive_of(store: str) -> str:
    """The path of the archive that a store was written for."""
    return store.removesuffix(f"/{UPDATE}")


def series_names(variables: Sequence[str]) -> list[str]:
    """All the arrays on (site, time) of an archive that has these variables."""
    return [*variables, REJECTED_HS, REASON]


def dtype_of(name: str) -> type:
    """The type of an array on (site, time)."""
    return np.uint8 if name == REASON else np.float32


def empty_values(name: str, shape: tuple[int, ...]) -> Array:
    """An array on (site, time) as it reads where nothing was written."""
    return np.full(shape, 0 if name == REASON else np.nan, dtype_of(name))


def _compression(name: str) -> Compression:
    # Zstandard packs 5% tighter than LZ4, at twice the CPU. That is spent only on Hs, which every
    # analysis fetches whole.
    return Compression("zstd", level=1, block_bytes=2**18) if name == "hs" else Compression()
