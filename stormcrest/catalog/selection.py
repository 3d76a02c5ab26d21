"""Which sites and values a query asks for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np

from stormcrest.catalog.places import distance_km, in_box
from stormcrest.catalog.rows import AXES, Table, same
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError

# Sites this much farther than the nearest are at the same place.
_TIE_KM = 0.001


@dataclass(frozen=True)
class Selection:
    """None stands for no wish."""

    site: Sequence[str] | None = None
    near: Sequence[float] | None = None
    bbox: Sequence[float] | None = None
    method: Sequence[str] | None = None
    crest_model: Sequence[str] | None = None
    lam: Sequence[float] | None = None
    return_period: Sequence[float] | None = None

    def __post_init__(self) -> None:
        if self.near is not None and not (len(self.near) == 2 and _on_earth(*self.near)):
            raise InputError(
                f"near is {_listed(self.near)}. Give latitude (-90 to 90) and then longitude "
                "(-180 to 360), in degrees."
            )
        box = self.bbox
        if box is not None and not (
            len(box) == 4
            and _on_earth(box[1], box[0])
            and _on_earth(box[3], box[2])
            and box[1] <= box[3]
        ):
            raise InputError(
                f"bbox is {_listed(box)}. Give west, south, east and north in degrees, "
                "with south not above north."
            )

    @property
    def axes(self) -> dict[str, Sequence[Any] | None]:
        return {axis: getattr(self, axis) for axis in AXES}


def check_axes(designs: Sequence[Table], selection: Selection) -> None:
    """Refuse a value that no run has, rather than answer with fewer rows than were asked for."""
    for axis, wishes in selection.axes.items():
        stored = list(dict.fromkeys(v for design in designs for v in design.whole(axis).tolist()))
        for wish in wishes or ():
            if not any(same(value, wish) for value in stored):
                raise InputError(
                    f"The results have no {axis} {_listed([wish])}. They have {_listed(stored)}. "
                    "Add it to [analysis] in the study file and run the study again."
                )


def choose_sites(designs: Sequence[Table], selection: Selection) -> tuple[list[Array], float]:
    """Each table's chosen positions, and for `near` the distance to them in km."""
    chosen = [np.ones(design.arrays["site"].shape, bool) for design in designs]
    if selection.site is not None:
        names = [design.whole("site").tolist() for design in designs]
        _check_sites(selection.site, {name for each in names for name in each})
        wanted = set(selection.site)
        chosen = [np.array([name in wanted for name in each], bool) for each in names]
    if selection.bbox is not None:
        for mask, design in zip(chosen, designs, strict=True):
            mask &= in_box(design.whole("lat"), design.whole("lon"), selection.bbox)
    nearest = np.nan
    if selection.near is not None:
        distances = [
            np.where(mask, distance_km(d.whole("lat"), d.whole("lon"), *selection.near), np.nan)
            for mask, d in zip(chosen, designs, strict=True)
        ]
        nearest = float(np.fmin.reduce(np.concatenate([[np.nan], *distances])))
        if np.isnan(nearest):
            raise InputError("None of these sites has a position. Choose one by its name.")
        chosen = [distance <= nearest + _TIE_KM for distance in distances]
    return [np.flatnonzero(mask) for mask in chosen], nearest


def _check_sites(wanted: Iterable[str], known: set[str]) -> None:
    for name in wanted:
        if name not in known:
            close = get_close_matches(name, known, n=3)
            hint = f"Did you mean {' or '.join(map(repr, close))}? " if close else ""
            raise InputError(f"There is no site {name!r}. {hint}`stormcrest sites` lists them.")


def _on_earth(lat: float, lon: float) -> bool:
    return -90 <= lat <= 90 and -180 <= lon <= 360


def _listed(values: Iterable[Any]) -> str:
    return ", ".join(value if isinstance(value, str) else f"{value:.10g}" for value in values)
