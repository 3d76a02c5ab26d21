"""The design wave of a run's crest, or of a crest and sea state that the user gives."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from stormcrest.catalog.layout import Root
from stormcrest.catalog.rows import DESIGN_AXES
from stormcrest.catalog.selection import Selection, axis_indices, check_axes, choose_sites
from stormcrest.core.arguments import checked_depth
from stormcrest.core.errors import InputError
from stormcrest.core.flags import ADVICE, STATUSES
from stormcrest.core.groups.design import DesignWave, SteadyDesignWave, design_wave
from stormcrest.core.headline import USUAL_HEADLINE
from stormcrest.core.seastate.jonswap import MEAN_GAMMA
from stormcrest.core.seastate.spectral_sea import SpectralSea
from stormcrest.core.seastate.spectrum import Spectrum
from stormcrest.outputs.view import RunView, SiteView

_OPTIONS = {
    "method": "--method",
    "crest_model": "--crest-model",
    "lam": "--lambda",
    "return_period": "--return-period",
}
# What a wave needs from the design table, besides the crest.
_SEA_STATE = ("sea_hs", "sea_tp", "sea_gamma", "depth", "status", "hmax", "hmax_period")
# The columns of a query that go into the wave's files.
_ORIGIN = ("study", "run", "site", "lat", "lon", "distance_km", *DESIGN_AXES, "lower", "upper")


@dataclass(frozen=True)
class LabelledWave:
    """A design wave, with where its crest comes from and the warnings on that crest."""

    wave: DesignWave
    origin: Mapping[str, Any]  # attributes for its files: the site, return period and so on
    crest_flags: Mapping[str, str]  # the advice on each flag
    root: Root | None = None  # the catalog, if it comes from one

    @property
    def flags(self) -> dict[str, str]:
        """The advice on each flag of the crest, and of the wave itself."""
        return {**self.crest_flags, **self.wave.warnings}

    @property
    def title(self) -> str:
        if "site" not in self.origin:
            return f"Design wave with a crest of {self.wave.crest:.4g} m"
        pattern = "Design wave at {site}: the {return_period:,g}-year crest by {crest_model}"
        if "below_design_crest" in self.flags:
            pattern = "Design wave at {site}: the highest steady wave, below the "
            pattern += "{return_period:,g}-year crest"
        title = pattern.format(**self.origin)
        return f"{title} (synthetic)" if "synthetic" in self.origin else title


def wave_in_sea_state(
    crest: float,
    hs: float,
    tp: float,
    gamma: float = MEAN_GAMMA,
    depth: float | None = None,
    cut_off: float | None = None,
) -> LabelledWave:
    """The wave with this crest (m) in a JONSWAP sea of `hs` (m), `tp` (s) and `gamma`.

    Without a `depth` (m) the water is taken as deep, and the wave is flagged. `cut_off` is the
    highest frequency of the free waves, in peak frequencies.
    """
    flags = {}
    if depth is None:
        flags["depth_assumed"] = "No depth was given, so deep water was assumed. Give --depth."
    water = math.inf if depth is None else checked_depth(depth)
    wave = design_wave(crest, _jonswap_sea(hs, tp, gamma, water), cut_off)
    return LabelledWave(wave, {"gamma": gamma}, flags)


def _jonswap_sea(hs: float, tp: float, gamma: float, depth: float) -> SpectralSea:
    return SpectralSea.of(Spectrum.jonswap(hs, tp, gamma), depth, 0.0)


def wave_from_run(
    view: RunView, selection: Selection, cut_off: float | None = None
) -> LabelledWave:
    """The wave of the one design crest that is selected, in its most probable sea state."""
    design = view.table("design")
    check_axes([design], selection)
    (sites,), distance = choose_sites([design], selection)
    if len(sites) != 1:
        raise InputError(
            f"That leaves {len(sites):,} sites. Choose one with --site; "
            "`stormcrest sites CATALOG` lists them."
        )
    if "sea_gamma" not in design.arrays:
        raise InputError(f"Run {view.run.run} holds no design sea states. Run the study again.")
    indices = axis_indices(design, selection)
    for axis, asked in selection.axes.items():
        if not asked:
            _check_default(view, axis)
            indices[axis] = view.headline_indices[axis]
    (batch,) = view.design_batches(sites, _SEA_STATE, indices)
    row = {name: values.tolist()[0] for name, values in batch.items()}
    row["distance_km"] = distance

    origin = {name: row[name] for name in _ORIGIN} | {"gamma": row["sea_gamma"]}
    wave = _wave_of_row(row, cut_off)
    origin |= {"design_crest": row["crest"]} | _beside_hmax(wave, row)
    if SiteView(view, int(sites[0])).source.synthetic:
        origin["synthetic"] = "true"  # netCDF has no bool
    flags = {name: ADVICE.get(name, "") for name in row["flags"]}
    return LabelledWave(wave, origin, flags, view.root)


def headline_wave(site: SiteView) -> LabelledWave:
    """The wave of a site's headline crest."""
    axes: dict[str, Any] = {axis: [label] for axis, label in asdict(site.run_view.headline).items()}
    return wave_from_run(site.run_view, Selection(site=[site.name], **axes))


def _check_default(view: RunView, axis: str) -> None:
    """Refuse to take the headline along `axis` if it is only a fallback among several values.

    The wave's files go on into load calculations, so a user who expects the usual crest must not
    be handed another unasked.
    """
    stored = view.axis(axis)
    is_usual = getattr(view.headline, axis) == getattr(USUAL_HEADLINE, axis)
    has_no_effect = axis == "lam" and not any(view.axis("uses_lambda"))
    is_chosen = axis == "return_period" and view.run.analysis.get("headline_return_period")
    if is_usual or is_chosen or has_no_effect or len(stored) == 1:
        return
    choices = ", ".join(value if isinstance(value, str) else f"{value:g}" for value in stored)
    raise InputError(f"Choose with {_OPTIONS[axis]} from {choices}.")


def _wave_of_row(row: dict[str, Any], cut_off: float | None) -> DesignWave:
    site, crest, hs, tp = (row[name] for name in ("site", "crest", "sea_hs", "sea_tp"))
    if row["status"] in STATUSES:
        raise InputError(
            f"Site {site!r} has no result ({row['status']}). {STATUSES[row['status']]}"
        )
    if not all(map(math.isfinite, (crest, hs, tp))):
        raise InputError(
            f"Site {site!r} has no {row['return_period']:,g}-year crest and sea state "
            f"({', '.join(row['flags'])}). Choose another site or return period."
        )
    depth = math.inf if math.isnan(row["depth"]) else row["depth"]
    try:
        sea = _jonswap_sea(hs, tp, row["sea_gamma"], depth)
        period = row["hmax_period"] if row["hmax_period"] > 0 else None
        return design_wave(crest, sea, cut_off, period=period, of_run=True)
    except InputError as error:
        raise InputError(f"Site {site!r}: {error}") from None


def _beside_hmax(wave: DesignWave, row: dict[str, Any]) -> dict[str, Any]:
    """The run's highest wave of the same return period, and why this wave is not that one."""
    hmax, period = row["hmax"], row["hmax_period"]
    if not math.isfinite(hmax + period):
        return {}
    if isinstance(wave, SteadyDesignWave) and wave.height > hmax:
        why = (
            "A steady wave's height follows from its crest and period. The crest and hmax come "
            "from separate laws, and a steady wave needs more than hmax to reach this crest. For "
            "loads, use this wave, the higher of the two."
        )
    elif isinstance(wave, SteadyDesignWave):
        why = (
            "A steady wave's height follows from its crest and period, and hmax comes from a law "
            "of heights in a random sea, where waves can pass the steady limit."
        )
    elif wave.height > hmax:
        why = (
            "This wave is the mean shape round the highest crest, and its trough is that of a "
            "long-crested group. hmax comes from a law of heights in a random sea."
        )
    else:
        why = (
            "This wave is the mean shape round the highest crest. The highest wave is another, "
            "with a lower crest and a deeper trough."
        )
    comparison = (
        f"This wave is {wave.height:.2f} m high with a period of {wave.period:.1f} s, and hmax by "
        f"{row['height_model']} is {hmax:.2f} m with {period:.1f} s. {why}"
    )
    return {name: row[name] for name in ("height_model", "hmax", "hmax_period")} | {
        "comparison": comparison
    }
