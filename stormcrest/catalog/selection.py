"""Which sites and values a query asks for."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np

from stormcrest.catalog.rows import DESIGN_AXES
from stormcrest.catalog.table_reader import Table
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.geography import distance_km, in_box

# Sites this much farther than the nearest are at the same place.
FAR_KM = 100.0  # more than from any place to the nearest point of a one-degree grid
_TIE_KM = 0.001


@dataclass(frozen=True)
class Selection:
    """The sites and the values along each axis that a query asks for. None asks for all."""

    site: Sequence[str] | None = None
    near: Sequence[float] | None = None  # latitude and longitude, degrees
    bbox: Sequence[float] | None = None  # west, south, east and north, degrees
    method: Sequence[str] | None = None
    crest_model: Sequence[str] | None = None
    lam: Sequence[float] | None = None
    return_period: Sequence[float] | None = None  # years

    def __post_init__(self) -> None:
        if self.near is not None and not (len(self.near) == 2 and _on_earth(*self.near)):
            raise InputError(
                f"near is {_listed(self.near)}. Give latitude (-90 to 90) and then longitude "
                "(-180 to 360), in degrees."
            )
        if self.bbox is not None and not _is_box(self.bbox):
            raise InputError(
                f"bbox is {_listed(self.bbox)}. Give west, south, east and north in degrees, "
                "with south not above north."
            )

    @property
    def axes(self) -> dict[str, Sequence[Any] | None]:
        """The values asked for along each of DESIGN_AXES."""
        return {axis: getattr(self, axis) for axis in DESIGN_AXES}


@dataclass(frozen=True)
class Match:
    """What a selection finds in several studies."""

    sites: list[Array]  # the positions in each study's tables
    distance_km: float  # to the nearest site; NaN without `near`
    # A sentence for each study that lacks some of the rows asked for, and one if no site is near.
    omissions: list[str]


def match_studies(designs: Mapping[str, Table], selection: Selection) -> Match:
    """Find the selected sites in these studies' design tables, and say which rows they lack.

    Only studies that hold a selected site count. It is an error if none of them can give a row.
    """
    chosen, distance = choose_sites(list(designs.values()), selection)
    with_sites = {
        study: design
        for (study, design), sites in zip(designs.items(), chosen, strict=True)
        if len(sites)
    }
    subject = "The results"
    if 0 < len(with_sites) < len(designs):
        subject += f" at the chosen sites (study {', '.join(map(repr, with_sites))})"
    check_axes(list((with_sites or designs).values()), selection, subject)

    omissions = []
    for study, design in with_sites.items():
        if lacking := _lacking_values(design, selection):
            left_out = "those rows are" if _has_rows(design, selection) else "it is"
            omissions.append(
                f"Study {study!r} has no {' and no '.join(lacking)}, so {left_out} left out."
            )
    if omissions and not any(_has_rows(design, selection) for design in with_sites.values()):
        raise InputError(f"No study has all that is asked for. {' '.join(omissions)} Ask for less.")
    return Match(chosen, distance, omissions + far_site_warnings(distance))


def far_site_warnings(km: float) -> list[str]:
    """A sentence if the site nearest to `near` is too far off to stand for that place."""
    if not km > FAR_KM:
        return []
    return [
        f"Warning: no site is within {FAR_KM:g} km of the place asked for. These results are for "
        f"the sea {km:,.0f} km away. Check that the latitude comes first, with south and west "
        "negative, or add a source for the place."
    ]


def is_among(label: Any, others: Iterable[Any]) -> bool:
    """Whether a name, or a number to six digits, is one of `others`."""
    if isinstance(label, str):
        return label in others
    return any(math.isclose(label, other, rel_tol=1e-6) for other in others)


def axis_indices(design: Table, selection: Selection) -> dict[str, Array]:
    """Where the selected values lie along each of DESIGN_AXES."""
    indices = {}
    for axis, asked in selection.axes.items():
        labels = design.read(axis).tolist()
        indices[axis] = np.flatnonzero([asked is None or is_among(each, asked) for each in labels])
    return indices


def check_axes(
    designs: Sequence[Table], selection: Selection, subject: str = "The results"
) -> None:
    """Refuse a value that no run has, rather than answer with fewer rows than were asked for."""
    for axis, asked in selection.axes.items():
        stored = list(dict.fromkeys(v for design in designs for v in design.read(axis).tolist()))
        for value in _absent(asked, stored):
            hint = _suggestion(value.lower(), stored) if isinstance(value, str) else ""
            raise InputError(
                f"{subject} have no {axis} {_listed([value])}. {hint}They have {_listed(stored)}. "
                "For another, add it to [analysis] in the study file and run the study again."
            )


def _absent(asked: Sequence[Any] | None, stored: Sequence[Any]) -> list[Any]:
    return [value for value in asked or () if not is_among(value, stored)]


def _lacking_values(design: Table, selection: Selection) -> list[str]:
    """What is selected and not in this table, in phrases such as "return_period 500"."""
    absent = {
        axis: _absent(asked, design.read(axis).tolist()) for axis, asked in selection.axes.items()
    }
    if absent["lam"] and not _uses_lambda(design, selection).any():
        del absent["lam"]
    return [f"{axis} {_listed(values)}" for axis, values in absent.items() if values]


def _has_rows(design: Table, selection: Selection) -> bool:
    empty = {axis for axis, found in axis_indices(design, selection).items() if not found.size}
    return not empty or (empty == {"lam"} and not _uses_lambda(design, selection).all())


def _uses_lambda(design: Table, selection: Selection) -> Array:
    """Whether each selected method has a λ. One without has its row whichever λ is asked for."""
    return design.read("uses_lambda")[axis_indices(design, selection)["method"]]


def choose_sites(designs: Sequence[Table], selection: Selection) -> tuple[list[Array], float]:
    """The positions of the selected sites in each design table, and their distance in km.

    `site` and `bbox` narrow the sites down, and `near` then keeps the nearest over all tables.
    Without `near`, the distance is NaN.
    """
    chosen = [np.ones(design.arrays["site"].shape, bool) for design in designs]
    if selection.site is not None:
        names = [design.read("site").tolist() for design in designs]
        _check_sites(selection.site, {name for each in names for name in each})
        wanted = set(selection.site)
        chosen = [np.array([name in wanted for name in each], bool) for each in names]
    if selection.bbox is not None:
        for mask, design in zip(chosen, designs, strict=True):
            mask &= in_box(design.read("lat"), design.read("lon"), selection.bbox)
    nearest = np.nan
    if selection.near is not None:
        distances = [
            np.where(mask, distance_km(d.read("lat"), d.read("lon"), *selection.near), np.nan)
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
            hint = _suggestion(name, known)
            raise InputError(
                f"There is no site {name!r}. {hint}`stormcrest sites CATALOG` lists them."
            )


def _suggestion(name: str, known: Iterable[str]) -> str:
    close = get_close_matches(name, known)
    return f"Did you mean {' or '.join(map(repr, close))}? " if close else ""


def _on_earth(lat: float, lon: float) -> bool:
    return -90 <= lat <= 90 and -180 <= lon <= 360


def _is_box(box: Sequence[float]) -> bool:
    if len(box) != 4:
        return False
    west, south, east, north = box
    return _on_earth(south, west) and _on_earth(north, east) and south <= north


def _listed(values: Iterable[Any]) -> str:
    return ", ".join(value if isinstance(value, str) else f"{value:.10g}" for value in values)
