"""Flat rows from a run's tables, read with zarr alone: importing xarray would double a query."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, cached_property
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

HEADLINE = {"method": "eps", "crest_model": "forristall-3d", "lam": 1.0, "return_period": 1e4}

_BATCH_SITES = 1024


class _WholeStore(WrapperStore[Store]):
    """Every chunk of a table is written, so one that is absent is damage, not missing values."""

    async def get(self, key: str, *args: Any, **kwargs: Any) -> Any:
        found = await super().get(key, *args, **kwargs)
        if found is None and ("/c." in key or key == "zarr.json"):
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

    @property
    def attrs(self) -> Mapping[str, Any]:
        return self._group.attrs

    def dims(self, name: str) -> tuple[str, ...]:
        return tuple(self.arrays[name].metadata.dimension_names or ())

    def is_axis(self, name: str) -> bool:
        return name in self.arrays and self.dims(name) == (name,)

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


def headline_picks(design: Table) -> dict[str, Array]:
    """Where HEADLINE lies, or else the longest return period and the first of anything else."""
    picks = axis_picks(design, {axis: [value] for axis, value in HEADLINE.items()})
    spare = dict.fromkeys(AXES, 0) | {"return_period": design.whole("return_period").argmax()}
    return {
        axis: pick[:1] if pick.size else np.array([spare[axis]]) for axis, pick in picks.items()
    }


def same(value: Any, wish: Any) -> bool:
    return value == wish if isinstance(value, str) else math.isclose(value, wish, rel_tol=1e-6)


def design_batches(
    run: Run, design: Table, sites: Array, axes: Mapping[str, Array], extra: Mapping[str, Table]
) -> Iterator[Batch]:
    """DESIGN_COLUMNS, then `added_columns(extra)`, for the sites at these rising positions."""
    uses_lambda = design.whole("uses_lambda").astype(bool)
    # A method without λ has one row, whichever λ is asked for. Its added columns are for λ near 1.
    lams = axes["lam"] if len(axes["lam"]) else np.arange(len(design.whole("lam")))
    stand_in = lams[np.argmin(np.abs(design.whole("lam")[lams] - 1))]
    added = added_columns(extra)
    more_axes = {n: np.arange(len(t.whole(n))) for n, t in added.items() if t.is_axis(n)}
    for chosen in split_sites(sites):
        picks = {"site": chosen, **axes, "lam": lams, **more_axes}
        has_lambda = _along(picks, "method", uses_lambda[picks["method"]])
        keep = np.where(has_lambda, len(axes["lam"]) > 0, _along(picks, "lam", lams == stand_in))
        columns = {name: design.take(name, picks) for name in DESIGN_COLUMNS[2:-1]}
        columns["lam"] = np.where(has_lambda, columns["lam"], np.nan)
        columns["flags"] = _flags(design, "flag_mask", picks)
        for name, table in added.items():
            stored = name in table.arrays
            columns[name] = table.take(name, picks) if stored else _flags(table, _mask(name), picks)
        yield _flatten(run, picks, columns, keep)


def added_columns(extra: Mapping[str, Table]) -> dict[str, Table]:
    """The variables in `extra`, led by any axis that they add and followed by their own flags."""
    added: dict[str, Table] = {}
    for name, table in extra.items():
        added |= {dim: table for dim in table.dims(name) if dim not in ("site", *AXES)}
        added[name] = table
    for name, table in extra.items():
        if _mask(flags := f"{name.partition('_')[0]}_flags") in table.arrays:
            added[flags] = table
    return added


def part_model(run: Run) -> dict[str, Any]:
    """The one method, crest model and λ for which a run has months and sectors."""
    laws, usual = run.analysis["crest_models"], HEADLINE["crest_model"]
    return {"method": "eps", "crest_model": usual if usual in laws else laws[0], "lam": 1.0}


def breakdown_columns(part: str) -> tuple[str, ...]:
    return (*DESIGN_COLUMNS[:8], part, *DESIGN_COLUMNS[8:-1], "storms", "reason", "flags")


def part_batches(
    run: Run, table: Table, part: str, sites: Array, return_periods: Array
) -> Iterator[Batch]:
    """The crests of each month or sector, with the site's flags."""
    attrs, model = table.arrays["reason"].attrs, part_model(run)
    reasons = dict(zip(attrs["flag_values"], attrs["flag_meanings"].split(), strict=True))
    for chosen in split_sites(sites):
        every_part = np.arange(len(table.whole(part)))
        picks = {"site": chosen, part: every_part, "return_period": return_periods}
        columns = {
            name: np.array(model[name]) if name in model else table.take(name, picks)
            for name in breakdown_columns(part)[2:]
        }
        columns["reason"] = np.vectorize(reasons.get, [object])(columns["reason"])
        raised = np.frompyfunc(str.split, 1, 1)(columns["flags"].astype(object))
        columns["flags"] = _with_status(table, picks, raised)
        yield _flatten(run, picks, columns, np.array(True))


def site_batches(run: Run, table: Table, extra: Sequence[str]) -> Iterator[Batch]:
    """SITE_COLUMNS, then the variables in `extra`, then the study."""
    for chosen in split_sites(np.arange(run.sites)):
        batch = {name: table.take(name, {"site": chosen}) for name in (*SITE_COLUMNS, *extra)}
        batch["flags"] = np.frompyfunc(str.split, 1, 1)(batch["flags"].astype(object))
        yield batch | {"study": np.full(len(chosen), run.study, dtype=object)}


def split_sites(sites: Array) -> list[Array]:
    """Runs of positions that lie close enough to be read as one slice."""
    breaks = np.flatnonzero(np.diff(sites // _BATCH_SITES)) + 1
    return np.split(sites, breaks) if len(sites) else []


def _along(picks: Mapping[str, Array], dim: str, values: Array) -> Array:
    return values.reshape([-1 if name == dim else 1 for name in picks])


def _flatten(run: Run, picks: Mapping[str, Array], columns: Batch, keep: Array) -> Batch:
    shape = [len(pick) for pick in picks.values()]
    names = {"study": np.array(run.study, dtype=object), "run": np.array(run.run, dtype=object)}
    keep = np.broadcast_to(keep, shape)
    return {name: np.broadcast_to(each, shape)[keep] for name, each in (names | columns).items()}


def _mask(flags: str) -> str:
    return f"{flags.removesuffix('flags')}flag_mask"


def _flags(table: Table, mask: str, picks: Mapping[str, Array]) -> Array:
    """Decoded by the table's own legend, which may be of another release."""
    attrs = table.arrays[mask].attrs
    bits = list(zip(attrs["flag_masks"], attrs["flag_meanings"].split(), strict=True))
    decode = cache(lambda value: [name for bit, name in bits if value & bit])
    return _with_status(table, picks, np.frompyfunc(decode, 1, 1)(table.take(mask, picks)))


def _with_status(table: Table, picks: Mapping[str, Array], flags: Array) -> Array:
    """Lists of flags, led by the site's status where that is why there is no value."""

    def join(status: str, raised: list[str]) -> list[str]:
        return [*raised] if status == "ok" else [status, *raised]

    return np.frompyfunc(join, 2, 1)(table.take("status", picks).astype(object), flags)
