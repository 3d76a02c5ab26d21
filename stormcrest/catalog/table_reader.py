"""Read a run's tables with zarr alone: importing xarray would double the time of a query."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import zarr
from zarr.abc.store import Store
from zarr.storage import WrapperStore

from stormcrest.catalog import storage
from stormcrest.catalog.layout import CatalogDamaged, Root
from stormcrest.catalog.runs import Run
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

# For each dimension by name, the positions to take along it. Those of "site" must rise.
Indices = Mapping[str, Array]

_SITES_PER_READ = 1024


_OPTIONAL_TABLES = ("curves", "storms", "fit", "months", "sectors", "scatter", "contours")


class _StrictStore(WrapperStore[Store]):
    """A store in which an absent chunk is damage. zarr alone would read it as missing values."""

    async def get(self, key: str, *args: Any, **kwargs: Any) -> Any:
        found = await super().get(key, *args, **kwargs)
        if found is None and ("/c." in key or key == "zarr.json"):
            raise CatalogDamaged(storage.public_url(f"{self._store}/{key}"))
        return found


def table_store(root: Root, run: Run, table: str) -> Store:
    """The Zarr store of one of a run's tables. A name that the run lacks is refused."""
    if table not in run.tables:
        message = f"Run {run.run} has no table {table!r}. It has {', '.join(run.tables)}."
        if table in ("scatter", "contours"):
            message += " Set design_basis = true in [analysis], and run the study again."
        if table in _OPTIONAL_TABLES:
            message += " If the study lists its tables, add this one to them."
        raise InputError(message)
    return _StrictStore(storage.zarr_store(root.at(run.table_path(table)), root.storage_options))


def open_dataset(store: Store, with_dask: bool = False) -> xr.Dataset:
    """A table or an archive as labelled arrays, whose values load when they are used.

    `with_dask`, they are Dask arrays in the store's own chunks.
    """
    import xarray as xr

    chunks: dict[str, int] | None = {} if with_dask else None
    return xr.open_zarr(store, chunks=chunks, zarr_format=3, decode_timedelta=False)


class Table:
    """One table of one run, whose variables are read as NumPy arrays."""

    def __init__(self, root: Root, run: Run, name: str) -> None:
        self._url = f"{root}/{run.table_path(name)}"
        self._group = zarr.open_group(table_store(root, run, name), mode="r", zarr_format=3)
        self._loaded: dict[str, Array] = {}

    @cached_property
    def arrays(self) -> dict[str, Any]:
        """The zarr array of each variable and coordinate, by name."""
        return dict(self._group.arrays())

    def dims(self, name: str) -> tuple[str, ...]:
        return tuple(self.arrays[name].metadata.dimension_names or ())

    def is_axis(self, name: str) -> bool:
        return name in self.arrays and self.dims(name) == (name,)

    def legend(self, name: str, kind: str = "flag_masks") -> dict[int, str]:
        """What each bit of a variable means, or with `kind="flag_values"` each value.

        The table's own CF legend is used, because another release may have written it.
        """
        attrs = self.arrays[name].attrs
        return dict(zip(attrs[kind], attrs["flag_meanings"].split(), strict=True))

    def read(self, name: str) -> Array:
        """All of a variable. It is kept for the next call."""
        if name not in self._loaded:
            self._loaded[name] = self._read_slice(name, ...)
        return self._loaded[name]

    def read_at(self, name: str, indices: Indices) -> Array:
        """A variable at `indices`, which must name each of its dimensions.

        The result has one dimension for each key of `indices`, in their order. Those that the
        variable lacks have length 1, so that all variables read at the same indices broadcast.
        """
        array, dims = self.arrays[name], self.dims(name)
        if array.chunks == array.shape or "site" not in dims:
            values = self.read(name)
        else:
            first, last = int(indices["site"][0]), int(indices["site"][-1])
            values = self._read_slice(name, slice(first, last + 1))
            indices = {**indices, "site": indices["site"] - first}
        values = values[np.ix_(*(indices[dim] for dim in dims))]
        values = values.transpose([dims.index(dim) for dim in indices if dim in dims])
        return values.reshape([len(taken) if dim in dims else 1 for dim, taken in indices.items()])

    def _read_slice(self, name: str, sites: Any) -> Array:
        array = self.arrays[name]
        try:
            values = np.asarray(array[sites])
        except (ValueError, RuntimeError) as error:  # a chunk fails its checksum or its codec
            raise CatalogDamaged(f"{self._url}/{name}") from error
        if str(array.attrs.get("units")).startswith("seconds since 1970"):
            return values.view("datetime64[s]")
        return values


def split_sites(sites: Array) -> list[Array]:
    """Split rising positions of sites into blocks, each close enough to read as one slice."""
    breaks = np.flatnonzero(np.diff(sites // _SITES_PER_READ)) + 1
    return np.split(sites, breaks) if len(sites) else []
