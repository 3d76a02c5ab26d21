"""`analyse` as one Dask graph, in which each chunk of the input is read once.

The steps of `SiteAnalysis` pass on arrays of objects, which have one for each site.
"""

import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from operator import getitem

import dask.array as da
import numpy as np
import xarray as xr

from stormcrest.api.kept_dims import sites_last, table_with_notes
from stormcrest.api.site_analysis import MOST_WARNINGS, SiteAnalysis
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.sources import in_memory
from stormcrest.sources.in_memory import TIME_DIM, site_dims

_MOST_SITES = 128  # in one task


def is_lazy(seas: xr.Dataset) -> bool:
    return any(each.chunks is not None for each in seas.variables.values())


def lazy_results(seas: xr.Dataset, job: SiteAnalysis) -> da.Array:
    """The `SiteResult` of each site of a Dataset in standard form."""
    dims, chunks = site_dims(seas["hs"]), _site_chunks(seas["hs"])
    blocks = seas.chunk({**dict(zip(dims, chunks, strict=True)), TIME_DIM: -1})
    template = xr.DataArray(da.empty(tuple(map(sum, chunks)), object, chunks=chunks), dims=dims)
    summaries = xr.map_blocks(partial(_summarise_block, job), blocks, template=template).data
    if not job.options.pooling:
        return _at_each_site(job.evaluate, summaries)

    # One task makes all pools, in the order of the sites, so that chunks do not change the sums.
    members = _at_each_site(job.member, summaries).rechunk(-1, method="tasks")
    pools = members.map_blocks(partial(_pools, job), meta=members._meta)
    return _at_each_site(job.evaluate, summaries, pools.rechunk(chunks, method="tasks"))


def _site_chunks(hs: xr.DataArray) -> tuple[tuple[int, ...], ...]:
    """The chunks of the sites, split until each has few enough to hold their whole series."""
    room = min(max(in_memory.LOADED_VALUES // hs.sizes[TIME_DIM], 1), _MOST_SITES)
    chunks: list[tuple[int, ...]] = []
    for dim in reversed(site_dims(hs)):
        given = hs.variable.chunksizes.get(dim, (hs.sizes[dim],))
        pieces = [np.array_split(range(size), math.ceil(size / room)) for size in given if size]
        chunks.insert(0, tuple(len(piece) for each in pieces for piece in each))
        room //= max(chunks[0])
    return tuple(chunks)


def _summarise_block(job: SiteAnalysis, block: xr.Dataset) -> xr.DataArray:
    dims = site_dims(block["hs"])
    summaries = map(job.summarise, in_memory.sites_of_block(block))
    return xr.DataArray(_objects(summaries, [block.sizes[dim] for dim in dims]), dims=dims)


def _pools(job: SiteAnalysis, members: Array) -> Array:
    return _objects(job.pools(list(members.flat)), members.shape)


def _at_each_site(step: Callable[..., object], *arrays: da.Array) -> da.Array:
    return da.map_blocks(partial(_map_block, step), *arrays, meta=arrays[0]._meta)


def _map_block(step: Callable[..., object], *blocks: Array) -> Array:
    return _objects(map(step, *(block.flat for block in blocks), strict=True), blocks[0].shape)


def _objects(items: Iterable[object], shape: Sequence[int]) -> Array:
    return np.fromiter(items, object).reshape(shape)


def lazy_arrays(seas: xr.Dataset, job: SiteAnalysis, blank: xr.Dataset) -> dict[str, da.Array]:
    """What `sites_last` gives for the table of these sites. `blank` is that table for any site."""
    if job.table == "storms":
        raise InputError(
            "analyse: the storms table cannot be lazy, as only the data says how many storms there "
            "are. Leave out keep_dims, or load the input first with .compute()."
        )
    results = lazy_results(seas, job)
    tables = results.map_blocks(partial(_tabulate_block, job), meta=results._meta)

    def taken_from_tables(name: str, model: Array) -> da.Array:
        shape = model.shape[: -results.ndim]
        meta = np.empty((0,) * model.ndim, model.dtype)
        chunks = (*shape, *results.chunks)
        return tables.map_blocks(
            getitem, name, new_axis=range(len(shape)), chunks=chunks, meta=meta
        )

    models = sites_last(blank, (1,) * results.ndim)
    return {name: taken_from_tables(name, model) for name, model in models.items()}


def _tabulate_block(job: SiteAnalysis, block: Array) -> dict[str, Array]:
    """The arrays of a block's table, by name."""
    results = list(block.flat)
    # Whether most sites are too high is not known here, so one is enough.
    if refusal := next((each.refusal for each in results if each.refusal), None):
        raise InputError(f"analyse: {refusal}")
    # With no site's name in it, Python shows a warning that many blocks share only once.
    notes = dict.fromkeys(note for each in results for note in each.notes)
    for note in list(notes)[:MOST_WARNINGS]:
        warnings.warn(f"{note} The coordinate notes says where.", stacklevel=1)
    return sites_last(table_with_notes(results, job), block.shape)
