"""Which sites and values a query asks for."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np

from stormcrest.catalog.rows import AXES, Table, axis_picks, same
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.geography import distance_km, in_box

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


@dataclass(frozen=True)
class Choice:
    """What a selection finds in several studies."""

    sites: list[Array]  # the positions in each study's tables
    distance_km: float
    omissions: list[str]  # a sentence for each study that lacks some of the rows asked for


def choose(designs: Mapping[str, Table], selection: Selection) -> Choice:
    """Choose the sites of these studies, and hold the other wishes against those that have any."""
    chosen, distance = choose_sites(list(designs.values()), selection)
    holders = {s: d for (s, d), sites in zip(designs.items(), chosen, strict=True) if len(sites)}
    whose = "The results"
    if 0 < len(holders) < len(designs):
        whose += f" at the chosen sites (study {', '.join(map(repr, holders))})"
    check_axes(list((holders or designs).values()), selection, whose)
    omissions = [
        f"Study {study!r} has no {' and no '.join(lacks)}, so "
        f"{'those rows are' if _has_rows(design, selection) else 'it is'} left out."
        for study, design in holders.items()
        if (lacks := _lacks(design, selection))
    ]
    if omissions and not any(_has_rows(design, selection) for design in holders.values()):
        raise InputError(f"No study has all that is asked for. {' '.join(omissions)} Ask for less.")
    return Choice(chosen, distance, omissions)


def check_axes(designs: Sequence[Table], selection: Selection, whose: str = "The results") -> None:
    """Refuse a value that no run has, rather than answer with fewer rows than were asked for."""
    for axis, wishes in selection.axes.items():
        stored = list(dict.fromkeys(v for design in designs for v in design.whole(axis).tolist()))
        for wish in _absent(wishes, stored):
            close = get_close_matches(wish.lower(), stored) if isinstance(wish, str) else []
            hint = f"Did you mean {' or '.join(map(repr, close))}? " if close else ""
            raise InputError(
                f"{whose} have no {axis} {_listed([wish])}. {hint}They have {_listed(stored)}. "
                "For another, add it to [analysis] in the study file and run the study again."
            )


def _absent(wishes: Sequence[Any] | None, stored: Sequence[Any]) -> list[Any]:
    return [wish for wish in wishes or () if not any(same(value, wish) for value in stored)]


def _lacks(design: Table, selection: Selection) -> list[str]:
    absent = {axis: _absent(w, design.whole(axis).tolist()) for axis, w in selection.axes.items()}
    if absent["lam"] and not _uses_lambda(design, selection).any():
        del absent["lam"]
    return [f"{axis} {_listed(values)}" for axis, values in absent.items() if values]


def _has_rows(design: Table, selection: Selection) -> bool:
    empty = {axis for axis, pick in axis_picks(design, selection.axes).items() if not pick.size}
    return not empty or (empty == {"lam"} and not _uses_lambda(design, selection).all())


def _uses_lambda(design: Table, selection: Selection) -> Array:
    """For each chosen method. One without λ has its row whichever λ is asked for."""
    return design.whole("uses_lambda")[axis_picks(design, selection.axes)["method"]]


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
