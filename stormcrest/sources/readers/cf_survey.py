"""What the CF reader would take from a store, found from its last time step alone."""

import math
from dataclasses import dataclass

import numpy as np
import xarray as xr

from stormcrest.core.constants import Array
from stormcrest.sources.readers import (
    cf,
    cf_fields,
    cf_forecast,
    cf_layout,
    cf_names,
    cf_ragged,
    cf_time,
    netcdf,
    registry,
)
from stormcrest.sources.readers.base import InputFile
from stormcrest.sources.source import Source


@dataclass(frozen=True)
class Needs:
    """The variables and points of a dataset that a source reads."""

    dataset: xr.Dataset
    main: str  # Hs, or the period or direction of a store that has none
    names: list[str]  # of every variable that the reader looks at
    layout: cf_layout.Layout  # of the last time step
    points: Array

    def boxes(self, chunks: dict[str, int], steps: int) -> list[dict[str, slice]]:
        """Boxes of whole `chunks` that cover the points, each a tile at so many `steps`."""
        time_dim, space = self.layout.time_dim, self.layout.space

        def cover(budget: int) -> list[dict[str, slice]]:
            shape = {**chunks, time_dim: steps}
            tiles = cf_layout.tiles(self.layout, self.points, range(steps), shape, budget)
            return [{dim: tile.box[dim] for dim in space} for tile in tiles]

        # Between scattered points lie chunks that nobody needs, and a wider box would read them.
        indices = np.unravel_index(self.points, tuple(space.values())) if space else ()
        numbers = [index // chunks[dim] for dim, index in zip(space, indices, strict=True)]
        around = math.prod(int(np.ptp(each)) + 1 for each in numbers)
        is_scattered = bool(numbers) and np.unique(numbers, axis=1).shape[1] < around
        return cover(1 if is_scattered else cf_layout.TILE_VALUES)


def find_needs(file: InputFile, source: Source) -> Needs | None:
    """None unless the store's variables lie on one axis of times, so that any part can be read."""
    reader = registry.reader_of(file, source)
    if reader not in (cf.WITH_HS, cf.WITHOUT_HS):
        return None
    source, (dataset,) = cf.own_source(file, source), netcdf.groups(file)
    choices = [("hs", name) for name in cf_names.find_hs(file, dataset, source)]
    if not choices and not cf_names.candidates(dataset, "density"):
        choices = [
            (role, name)
            for role, quantities in cf_fields.BESIDE_HS.items()
            for name in cf_names.chosen(dataset, source.columns, role, *quantities)
        ]
    if not choices:
        return None
    quantity, main = choices[0]
    time = cf_time.find(file, dataset, dataset[main], source.columns)
    if time.ndim != 1 or not time.size:
        return None
    last = dataset.isel({time.dims[0]: slice(-1, None)})
    for take_apart in (cf_ragged.by_station, cf_forecast.by_valid_time):
        if next(take_apart(file, last, main, source.columns)).dataset is not last:
            return None

    layout = cf_layout.describe(file, last, last[main], source)
    gridded, points = cf.points_to_read(layout, source)
    choice = cf_fields.choose(file, last, source, quantity, last[main])
    # A buoy's other measures of Hs fill the gaps of the first, with variables of their own.
    if quantity not in choice.fields or (len(choices) > 1 and not gridded) or not points.size:
        return None
    names = {usage.name for usage in choice.usage + layout.usage}
    names |= {"expver", str(time.attrs.get("bounds"))}
    return Needs(dataset, main, sorted(names & set(map(str, dataset.variables))), layout, points)
