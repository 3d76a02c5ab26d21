"""The design wave: its history at the crest, its section, and the velocity beneath it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import CenteredNorm

from stormcrest.core.groups.design import ORIGIN, DesignWave, SteadyDesignWave
from stormcrest.outputs.figures.layers import Paint, draw_arrows, draw_field
from stormcrest.outputs.figures.style import MUTED, SEA, finish

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BED = "#b9a684"
_SHAPES = {"narrow-band": ("narrow-band shape", "#d55e00"), "jensen": ("Jensen's shape", "#009e73")}


def draw_history(axes: Axes, wave: DesignWave) -> None:
    """The surface in time at the place of the crest, beside the other mean shapes."""
    after = float(wave.sea.tp) * np.linspace(0, 2, 201)
    time = _mirrored(after, sign=-1)
    surface = _mirrored(wave.group.surface(after, ORIGIN)[:, 0])
    linear = _mirrored(wave.group.linear_surface(after, ORIGIN)[:, 0])
    axes.axhline(0, color=MUTED, linewidth=0.6)
    axes.plot(time, surface, color=SEA, linewidth=2, label=wave.theory, zorder=3)
    is_steady = isinstance(wave, SteadyDesignWave)
    part = "its first harmonic" if is_steady else "its linear part"
    axes.plot(time, linear, "--", color=MUTED, linewidth=1.2, label=part)
    if not is_steady:
        for name, (label, colour) in _SHAPES.items():
            shape = _mirrored(wave.mean_shape(name, after))
            axes.plot(time, shape, color=colour, linewidth=0.9, label=label)
    _mark(axes, 0, wave.crest, f"{wave.crest:.2f} m")
    axes.set(xlabel="time from the crest (s)", ylabel="elevation (m)", xlim=time[[0, -1]])
    axes.set_ylim(top=1.5 * wave.crest)  # room for the legend
    axes.legend(loc="upper left", ncols=2, frameon=False, fontsize="small")
    finish(axes, "Surface at the place of the crest")


def draw_section(axes: Axes, wave: DesignWave) -> None:
    """The surface and the flow at the instant of the crest. Colours are the horizontal velocity."""
    ahead, z = wave.wavelength * np.linspace(0, 1, 101), _levels(wave, 61)
    section = wave.group_over(ORIGIN, ahead).section(z, ahead)
    x, surface = _mirrored(ahead, sign=-1), _mirrored(section.surface)
    horizontal, vertical = _mirrored(section.u), _mirrored(section.w, sign=-1)
    u, w = (np.where(z[:, None] <= surface, field, np.nan) for field in (horizontal, vertical))

    fastest = np.nanmax(np.abs(u))
    norm = CenteredNorm(halfrange=max(fastest, wave.crest_velocity))
    water = np.array([(x[0], z[0]), *zip(x, surface, strict=True), (x[-1], z[0])])
    paint = Paint(colormaps["RdBu_r"], norm)
    draw_field(axes, x, z, horizontal, water, paint, "horizontal velocity (m/s)")

    rows, columns = slice(3, None, 5), slice(4, None, 8)
    draw_arrows(axes, x[columns], z[rows], u[rows, columns], w[rows, columns], scale=18 * fastest)
    axes.plot(x, surface, color=SEA, linewidth=1.6)
    axes.axhline(0, color=MUTED, linewidth=0.6)
    axes.set(xlabel="distance in the direction of travel (m)", xlim=x[[0, -1]])
    _vertical_axis(axes, wave, z[0])
    finish(axes, "Flow at the instant of the crest")


def draw_profile(axes: Axes, wave: DesignWave) -> None:
    """The horizontal velocity under the crest."""
    z = np.union1d(_levels(wave, 81), ORIGIN)
    u = wave.group.section(z, ORIGIN).u.ravel()
    axes.axhline(0, color=MUTED, linewidth=0.6)
    if isinstance(wave, SteadyDesignWave):
        axes.plot(u, z, color=SEA, linewidth=2, label=wave.theory)
    else:
        axes.plot(u[z <= 0], z[z <= 0], color=SEA, linewidth=2)
        axes.plot(u[z >= 0], z[z >= 0], "--", color=SEA, linewidth=2, label="Taylor series")
    _mark(axes, u[-1], wave.crest, f"{u[-1]:.1f} m/s")
    axes.set(xlabel="horizontal velocity (m/s)", xlim=(min(u.min(), 0), 1.55 * u.max()))
    axes.legend(loc="center right", frameon=False, fontsize="small")
    _vertical_axis(axes, wave, z[0])
    finish(axes, "Under the crest")


VIEWS = {"history": draw_history, "section": draw_section, "profile": draw_profile}


def wave_figure(wave: DesignWave, title: str, flags: Sequence[str] = ()) -> Figure:
    """All three views on one page. It needs no display, and leaves pyplot's state alone."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 7.5), layout="constrained")
    panels = figure.add_gridspec(2, 2, width_ratios=(3.2, 1), height_ratios=(1, 1.25))
    history, section, profile = map(figure.add_subplot, (panels[0, :], panels[1, 0], panels[1, 1]))
    draw_history(history, wave)
    draw_section(section, wave)
    draw_profile(profile, wave)
    depth = "deep water" if np.isinf(wave.sea.depth) else f"depth {wave.sea.depth:g} m"
    lines = [
        title,
        f"Hs {float(wave.sea.hs):.2f} m, Tp {float(wave.sea.tp):.1f} s, {depth}; "
        f"wave height {wave.height:.1f} m, period {wave.period:.1f} s",
    ]
    figure.suptitle("\n".join(lines), parse_math=False, wrap=True)
    if flags:
        figure.supxlabel(f"Flags: {', '.join(flags)}", color="#b3261e", size="medium", wrap=True)
    return figure


def _mirrored(half: np.ndarray, sign: int = 1) -> np.ndarray:
    """Extend the last axis, which starts at the crest, to the crest's other side.

    The wave is symmetric about its crest, so half of it is enough to compute. `sign` is −1 for
    what is odd: the time, the distance and the vertical velocity.
    """
    return np.concatenate([sign * half[..., :0:-1], half], axis=-1)


def _levels(wave: DesignWave, count: int) -> np.ndarray:
    """Heights z in m, up to the crest from the bed, or from where the motion has died out."""
    return np.linspace(-min(wave.sea.depth, wave.wavelength / 3), wave.crest, count)


def _vertical_axis(axes: Axes, wave: DesignWave, bottom: float) -> None:
    """Label the axis of z, and show the sea bed if the figure reaches it."""
    margin = 0.05 * (wave.crest - bottom)
    if bottom == -wave.sea.depth:
        axes.axhspan(bottom - margin, bottom, color=_BED, linewidth=0)
        bottom -= margin
    axes.set(ylabel="height above mean water level (m)", ylim=(bottom, wave.crest + margin))


def _mark(axes: Axes, x: float, y: float, text: str) -> None:
    axes.plot(x, y, "o", color=SEA, markersize=4)
    axes.annotate(text, (x, y), xytext=(8, 0), textcoords="offset points", va="center", color=SEA)
