"""Decide which times an update stores, and which stores of an earlier archive it shares."""

from dataclasses import dataclass

import numpy as np

from stormcrest.catalog.archive import Archive
from stormcrest.catalog.layout import CatalogDamaged, Root
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.series import union_of
from stormcrest.sources.wording import timestamp

# What Zarr and Blosc raise on a store that is missing or damaged.
DAMAGE = (CatalogDamaged, KeyError, ValueError, RuntimeError)

# An update takes in those before it that are not this much longer. Each store is then longer than
# the one above it, so a thousand updates leave about ten stores.
_LONGER = 1.5
# An update of more than this share of the times is written as a whole archive.
_MOST_OF_TIMES = 0.5


@dataclass(frozen=True)
class Earlier:
    """An archive of the same sites and variables, from which an update starts."""

    path: str  # relative to the catalog
    stores: list[str]  # relative to its folder, the newest first
    store_times: list[Array]  # of each store, in seconds since 1970
    sized_for: int  # the number of times for which its chunks and blocks were chosen

    @property
    def time(self) -> Array:
        return union_of(self.store_times)


@dataclass(frozen=True)
class Update:
    """What a new archive writes, and what it shares."""

    written: Array  # (time,) True at the times that its own store has
    shared: list[str]  # stores, as in Earlier


def open_earlier(root: Root, path: str, names: list[str], variables: list[str]) -> Earlier | None:
    """The archive at `path`, if it is there and has these very sites and variables."""
    try:
        archive = Archive(root.at(path), root.storage_options)
        if archive.per_site("site").tolist() != names or archive.attrs["variables"] != variables:
            return None
        sized_for = archive.attrs.get("sized_for", archive.time.size)
        return Earlier(path, archive.stores, archive.store_times, sized_for)
    except (*DAMAGE, InputError):
        return None


def plan_update(time: Array, earlier: Earlier, changed: Array) -> Update | None:
    """The update that has every new time and every `changed` one. None if it would save little.

    `changed` is on (time,).
    """
    written = changed | ~np.isin(time, earlier.time, assume_unique=True)
    stores = list(zip(earlier.stores, earlier.store_times, strict=True))

    def has_lost_times() -> bool:
        """A store can overrule an older one's values, but cannot take a time away."""
        return not all(np.isin(times, time, assume_unique=True).all() for _, times in stores)

    while len(stores) > 1 and (stores[0][1].size <= _LONGER * written.sum() or has_lost_times()):
        _, taken_in = stores.pop(0)
        written |= np.isin(time, taken_in, assume_unique=True)
    if has_lost_times() or written.sum() > _MOST_OF_TIMES * time.size:
        return None
    return Update(written, [store for store, _ in stores])


def describe_revision(time: Array, earlier: Earlier, changed: Array) -> str | None:
    """A sentence on all that is different, other than times added at the end."""
    before = earlier.time
    added_or_lost = np.setxor1d(time[time <= before[-1]], before, assume_unique=True)
    revised = np.union1d(time[changed], added_or_lost)
    if not revised.size:
        return None
    when = timestamp(revised[0])
    if revised.size > 1:
        when = f"{revised.size:,} times, from {when} to {timestamp(revised[-1])}"
    return f"Old data has been revised: the series differs from the last ingest's at {when}."
