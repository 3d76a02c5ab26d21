"""A design wave from a catalog or from a crest and sea state, and its files."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from stormcrest.catalog.layout import Root
from stormcrest.catalog.rows import AXES, HEADLINE, Table, axis_picks, design_batches, same
from stormcrest.catalog.selection import Selection, check_axes, choose_sites
from stormcrest.core.arguments import checked_depth
from stormcrest.core.errors import InputError
from stormcrest.core.flags import FLAGS
from stormcrest.core.groups.design import DesignWave
from stormcrest.core.seastate.jonswap import MEAN_GAMMA
from stormcrest.core.seastate.spectral_sea import SpectralSea
from stormcrest.core.seastate.spectrum import Spectrum
from stormcrest.outputs.view import RunView, SiteView

_OPTIONS = {"method": "--method", "crest_model": "--crest-model", "lam": "--lambda"}


@dataclass(frozen=True)
class LabelledWave:
    """A design wave, where it comes from, and the flags of the crest with their advice."""

    wave: DesignWave
    origin: Mapping[str, Any]
    inherited: Mapping[str, str]
    root: Root | None = None  # the catalog, if it comes from one

    @property
    def flags(self) -> dict[str, str]:
        return {**self.inherited, **self.wave.warnings}

    @property
    def title(self) -> str:
        if "site" not in self.origin:
            return f"Design wave with a crest of {self.wave.crest:.4g} m"
        title = "Design wave at {site}: the {return_period:,g}-year crest by {crest_model}"
        return title.format(**self.origin) + " (synthetic)" * ("synthetic" in self.origin)


def wave_in_sea_state(
    crest: float,
    hs: float,
    tp: float,
    gamma: float = MEAN_GAMMA,
    depth: float | None = None,
    cut_off: float | None = None,
) -> LabelledWave:
    """Without a depth the water is taken as deep, and the wave is flagged."""
    water = math.inf if depth is None else checked_depth(depth)
    sea = SpectralSea.of(Spectrum.jonswap(hs, tp, gamma), water, 0.0)
    assumed = {"depth_assumed": "No depth was given, so deep water was assumed. Give --depth."}
    wave = DesignWave.of(crest, sea, cut_off)
    return LabelledWave(wave, {"gamma": gamma}, assumed if depth is None else {})


def wave_from_run(
    view: RunView, selection: Selection, cut_off: float | None = None
) -> LabelledWave:
    """The wave of one design crest. An axis with no wish takes its headline value, or its only."""
    root, run = view.root, view.run
    design, sites = Table(root, run, "design"), Table(root, run, "sites")
    check_axes([design], selection)
    (chosen,), distance = choose_sites([design], selection)
    if len(chosen) != 1:
        raise InputError(
            f"That leaves {len(chosen):,} sites. Choose one with --site; `stormcrest sites` "
            "lists them."
        )
    homes: dict[str, Table] = {
        name: table
        for name in ("sea_hs", "sea_tp", "sea_gamma", "depth", "status")
        for table in (sites, design)
        if name in table.arrays
    }
    if "sea_gamma" not in homes:
        raise InputError(f"Run {run.run} holds no design sea states. Run the study again.")
    wanted = {axis: selection.axes[axis] or [_default(design, axis)] for axis in AXES}
    (batch,) = design_batches(run, design, chosen, axis_picks(design, wanted), homes)
    row = {name: values.tolist()[0] for name, values in batch.items()}
    case = _case_of(row | {"distance_km": distance}, cut_off)
    source = SiteView(RunView(root, run), int(chosen[0])).source
    mark = {"synthetic": "true"} if source["options"].get("synthetic") else {}  # netCDF has no bool
    return replace(case, origin={**case.origin, **mark}, root=root)


def headline_wave(site: SiteView) -> LabelledWave:
    results = site.results
    axes: dict[str, Any] = {axis: [value] for axis, value in results.headline.items()}
    return wave_from_run(results, Selection(site=[site.name], **axes))


def _default(design: Table, axis: str) -> Any:
    stored = design.whole(axis).tolist()
    if any(same(value, HEADLINE[axis]) for value in stored):
        return HEADLINE[axis]
    if len(stored) == 1 or (axis == "lam" and not design.whole("uses_lambda").any()):
        return stored[0]
    choices = ", ".join(value if isinstance(value, str) else f"{value:g}" for value in stored)
    raise InputError(f"Choose with {_OPTIONS.get(axis, '--return-period')} from {choices}.")


def _case_of(row: dict[str, Any], cut_off: float | None) -> LabelledWave:
    site, flags = row["site"], list(row["flags"])
    if not all(math.isfinite(row[name]) for name in ("crest", "sea_hs", "sea_tp")):
        raise InputError(
            f"Site {site!r} has no {row['return_period']:,g}-year crest and sea state "
            f"({', '.join(flags) or row['status']}). Choose another site or return period."
        )
    gamma = row["sea_gamma"]
    depth = math.inf if math.isnan(row["depth"]) else row["depth"]
    try:
        case = wave_in_sea_state(row["crest"], row["sea_hs"], row["sea_tp"], gamma, depth, cut_off)
    except InputError as error:
        raise InputError(f"Site {site!r}: {error}") from None
    kept = ("study", "run", "site", "lat", "lon", "distance_km", *AXES, "lower", "upper")
    origin = {name: row[name] for name in kept} | {"gamma": gamma}
    return replace(case, origin=origin, inherited={name: FLAGS.get(name, "") for name in flags})
