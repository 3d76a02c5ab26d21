"""Flat rows from a run's tables, read with zarr alone: importing xarray would double a query."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import zarr
from zarr.abc.store import Store
from zarr.storage import WrapperStore

from stormcrest.catalog import storage
from stormcrest.catalog.layout import CatalogDamaged, Root
from stormcrest.catalog.runs import Run
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError

# Columns of equal length, by name.
Batch = dict[str, Array]

AXES = ("method", "crest_model", "lam", "return_period")
DESIGN_COLUMNS = ("study", "run", "site", "lat", "lon", *AXES, "crest", "lower", "upper", "flags")
SITE_COLUMNS = (
    *("site", "lat", "lon", "depth", "status", "flags", "years", "storms", "mean_hs", "max_hs"),
    *("weibull_u", "weibull_w", "weibull_hl", "base_hours"),
)

_BATCH_SITES = 1024


class _WholeStore(WrapperStore[Store]):
    """Every chunk of a table is written, so one that is absent is damage, not missing values."""

    async def get(self, key: str, *args: Any, **kwargs: Any) -> Any:
        found = await super().get(key, *args, **kwargs)
        if found is None and ("/c/" in key or key == "zarr.json"):
            raise CatalogDamaged(storage.public_url(f"{self._store}/{key}"))
        return found


def table_store(root: Root, run: Run, table: str) -> Store:
    if table not in run.tables:
        raise InputError(f"Run {run.run} has no table {table!r}. It has {', '.join(run.tables)}.")
    return _WholeStore(storage.zarr_store(root.at(run.table_path(table)), root.storage_options))


class Table:
    """One table of one run."""

    def __init__(self, root: Root, run: Run, name: str) -> None:
        self._where = f"{root}/{run.table_path(name)}"
        self._group = zarr.open_group(table_store(root, run, name), mode="r", zarr_format=3)
        self._whole: dict[str, Array] = {}

    @cached_property
    def arrays(self) -> dict[str, Any]:
        return dict(self._group.arrays())

    def dims(self, name: str) -> tuple[str, ...]:
        return tuple(self.arrays[name].metadata.dimension_names or ())

    def whole(self, name: str) -> Array:
        if name not in self._whole:
            self._whole[name] = self._read(name, ...)
        return self._whole[name]

    def take(self, name: str, picks: Mapping[str, Array]) -> Array:
        """The values at `picks`, shaped to broadcast over the dimensions of `picks`, in order."""
        array, dims = self.arrays[name], self.dims(name)
        if array.chunks == array.shape or "site" not in dims:
            values, first = self.whole(name), 0
        else:
            first = int(picks["site"][0])
            values = self._read(name, slice(first, int(picks["site"][-1]) + 1))
        values = values[np.ix_(*(picks[dim] - (first if dim == "site" else 0) for dim in dims))]
        values = values.transpose([dims.index(dim) for dim in picks if dim in dims])
        return values.reshape([len(pick) if dim in dims else 1 for dim, pick in picks.items()])

    def _read(self, name: str, where: Any) -> Array:
        array = self.arrays[name]
        try:
            values = np.asarray(array[where])
        except (ValueError, RuntimeError) as error:  # a chunk fails its checksum or its codec
            raise CatalogDamaged(f"{self._where}/{name}") from error
        if str(array.attrs.get("units")).startswith("seconds since 1970"):
            return values.view("datetime64[s]")
        return values


def axis_picks(design: Table, wanted: Mapping[str, Sequence[Any] | None]) -> dict[str, Array]:
    """Where the wanted values lie along each of AXES. An axis with no wish is taken whole."""
    return {
        axis: np.flatnonzero(
            [
                wanted.get(axis) is None or any(same(value, wish) for wish in wanted[axis] or ())
                for value in design.whole(axis).tolist()
            ]
        )
        for axis in AXES
    }


def same(value: Any, wish: Any) -> bool:
    return value == wish if isinstance(value, str) else math.isclose(value, wish, rel_tol=1e-6)


def design_batches(
    run: Run, design: Table, sites: Array, axes: Mapping[str, Array], extra: Mapping[str, Table]
) -> Iterator[Batch]:
    """DESIGN_COLUMNS, then the variables in `extra`, for the sites at these rising positions."""
    uses_lambda = design.whole("uses_lambda").astype(bool)
    # A method without λ has its row whichever λ is asked for.
    lams = axes["lam"] if len(axes["lam"]) else np.array([0])
    for chosen in _split(sites):
        picks = {"site": chosen, **axes, "lam": lams}
        shape = [len(pick) for pick in picks.values()]
        has_lambda = uses_lambda[picks["method"]].reshape(1, -1, 1, 1, 1)
        first_lambda = (np.arange(len(lams)) == 0).reshape(1, 1, 1, -1, 1)
        keep = np.broadcast_to(np.where(has_lambda, len(axes["lam"]) > 0, first_lambda), shape)
        columns = {
            "study": np.array(run.study, dtype=object),
            "run": np.array(run.run, dtype=object),
            **{name: design.take(name, picks) for name in DESIGN_COLUMNS[2:-1]},
            "flags": _flags(design, picks),
            **{name: table.take(name, picks) for name, table in extra.items()},
        }
        columns["lam"] = np.where(has_lambda, columns["lam"], np.nan)
        yield {name: np.broadcast_to(values, shape)[keep] for name, values in columns.items()}


def site_batches(run: Run, table: Table, extra: Sequence[str]) -> Iterator[Batch]:
    """SITE_COLUMNS, then the variables in `extra`, then the study."""
    for chosen in _split(np.arange(run.sites)):
        batch = {name: table.take(name, {"site": chosen}) for name in (*SITE_COLUMNS, *extra)}
        batch["flags"] = np.frompyfunc(str.split, 1, 1)(batch["flags"].astype(object))
        yield batch | {"study": np.full(len(chosen), run.study, dtype=object)}


def _split(sites: Array) -> list[Array]:
    """Runs of positions that lie close enough to be read as one slice."""
    breaks = np.flatnonzero(np.diff(sites // _BATCH_SITES)) + 1
    return np.split(sites, breaks) if len(sites) else []


def _flags(design: Table, picks: Mapping[str, Array]) -> Array:
    """Each value's flags as a list, led by the site's status if that is why there is no value."""
    attrs = design.arrays["flag_mask"].attrs
    bits = list(zip(attrs["flag_masks"], attrs["flag_meanings"].split(), strict=True))

    def names(status: str, mask: int) -> list[str]:
        raised = [name for bit, name in bits if mask & bit] if mask else []
        return raised if status == "ok" or status in raised else [status, *raised]

    status = design.take("status", picks).astype(object)
    return np.frompyfunc(names, 2, 1)(status, design.take("flag_mask", picks))
