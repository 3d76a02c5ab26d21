"""The group of Arena & Fedele (2005), and the Draupner wave of Tayfun & Fedele (2006)."""

from functools import cache, partial

import numpy as np

from stormcrest import models
from stormcrest.core.constants import GRAVITY
from stormcrest.core.groups.group import SEA_WATER_DENSITY, WaveGroup
from stormcrest.core.groups.shapes import narrow_band_linear_crest
from tests.validation.check import Check
from tests.validation.references import computed
from tests.validation.references.kinds import Ideal, Printed
from tests.validation.spectra import CUT_OFF, FITTING_CUT, phillips_sea

TITLE = "Wave groups"

FEDELE, TAYFUN = "Arena & Fedele (2005)", "Tayfun & Fedele (2006)"
DRAUPNER, DRAUPNER_STEP = computed.DRAUPNER, 0.46875
ORIGIN = np.zeros(1)


@cache
def profiles(gamma, axis, cut=3):
    """The linear and the second-order profile round a linear crest of 4σ; α = 0.01, `cut` in ωp."""
    sea = phillips_sea(gamma, cut=cut)
    group = WaveGroup.of_linear_crest(sea.omega[::2], sea.density[::2], 4 * sea.sigma)
    reach = np.linspace(0, 2 * np.pi, 301)
    where = (reach, ORIGIN) if axis == "time" else (ORIGIN, GRAVITY * reach)
    return group.free.surface(*where).ravel(), group.surface(*where).ravel()


def amplification(extreme):
    linear, second_order = profiles(3.3, "space")
    return extreme(second_order) / extreme(linear)


def crest_over_trough(axis, order, gamma=3.3, cut=3):
    profile = profiles(gamma, axis, cut)[order - 1]
    return profile.max() / -profile.min()


def surface_residuals(crest, depth):
    """The largest misfit of the exact kinematic and dynamic conditions on the group's own surface.

    All derivatives are differences of the potential and the elevation, at ωp = 1 rad/s.
    """
    sea, h = phillips_sea(cut=3), 1e-4
    group = WaveGroup.of_crest(sea.omega[::8], sea.density[::8], crest, depth)
    around, worst = h * np.array([-1.0, 0, 1]), np.zeros(2)
    for t, x in [(0.3, 0), (-0.9, 3), (1.4, -5), (2.6, 1), (-4.1, -12), (0, 6)]:
        eta = group.surface(t + around, x + around)
        phi = group.potential(t + around, eta[1, 1] + around, x + around)
        eta_t, eta_x = (slope[1, 1] for slope in np.gradient(eta, h))
        phi_t, w, u = (slope[1, 1, 1] for slope in np.gradient(phi, h))
        kinematic = eta_t + u * eta_x - w
        dynamic = phi_t + (u * u + w * w) / 2 + GRAVITY * eta[1, 1]
        worst = np.maximum(worst, np.abs([kinematic, dynamic]))
    return worst


@cache
def residual_orders(depth):
    return np.log2(surface_residuals(0.2, depth) / surface_residuals(0.1, depth))


def residual_order(condition, depth):
    return residual_orders(depth)[condition]


@cache
def small_wave():
    sea, near = models.sea_state(14, tp=16), 0.01 * np.array([-1, 0, 1])
    return models.design_wave(18, sea, t=[0, 1.3], x=[*near, *(near + 25)], z=[*(near - 5), 18])


def laplace_residual():
    phi = small_wave().potential.isel(t=1, z=[0, 1, 2], x=[3, 4, 5]).to_numpy()
    phi_zz, phi_xx = np.diff(phi[:, 1], 2).item(), np.diff(phi[1], 2).item()
    return (phi_xx + phi_zz) / phi_xx


def head_at_crest():
    pressure = small_wave().pressure.sel(t=0, x=0, z=18)
    return pressure / (SEA_WATER_DENSITY * GRAVITY * 18)


@cache
def steady_crest_velocity(crest):
    """Under a regular deep-water wave with ω = g = 1, by collocation of its stream function."""
    from scipy.optimize import fsolve

    j, phase = np.arange(1, 13), np.linspace(0, np.pi, 13)[:, None]

    def flow(eta, b, k):
        growth = b * np.exp(j * k * eta[:, None])
        cos, sin = growth * np.cos(j * phase), growth * np.sin(j * phase)
        return cos.sum(axis=1) - eta / k, k * cos @ j, k * sin @ j

    def misfit(unknown):
        eta, b, (k, flux, head) = np.split(unknown, [13, 25])
        psi, u, w = flow(eta, b, k)
        bernoulli = ((u - 1 / k) ** 2 + w**2) / 2 + eta - head
        return [*(psi - flux), *bernoulli, np.trapezoid(eta), eta[0] - crest]

    start = [*(crest * np.cos(phase[:, 0])), crest, *np.zeros(11), 1, 0, 0.5]
    eta, b, (k, _, _) = np.split(found := fsolve(misfit, start), [13, 25])
    assert np.abs(misfit(found)).max() < 1e-8
    return flow(eta, b, k)[1][0]


def over_steady_wave(crest):
    group = WaveGroup.of_crest(np.ones(1), np.ones(1), crest * GRAVITY)
    u = group.kinematics(ORIGIN, np.array([crest * GRAVITY]), ORIGIN).u.item()
    return u / GRAVITY / steady_crest_velocity(crest)


@cache
def draupner(path):
    # The file holds the distance down to the sea.
    return models.recorded_sea(-np.loadtxt(path), DRAUPNER_STEP, depth=70)


def sigma(path):
    return draupner(path).hs / 4


def xi(path):
    return draupner(path).elevation.max() / sigma(path)


def mu(path):
    return models.height_parameters(draupner(path)).skewness / 3


def highest(path, what):
    waves = models.zero_crossing_waves(draupner(path).elevation, DRAUPNER_STEP)
    return getattr(waves, what).max()


def shape_misfit(shape, path):
    """The rms difference from the measured profile within 15 s of the crest, over the crest."""
    sea, steps = draupner(path), np.arange(-32, 33)
    measured, crest = sea.elevation[sea.elevation.argmax() + steps], sea.elevation.max()
    mean = models.mean_shape(steps * DRAUPNER_STEP, crest, sea, shape)
    return np.sqrt(np.mean((mean - measured) ** 2)) / crest


def both(quantity, printed, at_cut_off, compute):
    """A printed value, which the cut-off moves, and the one computed at 3 ωp."""
    return [
        Check(FEDELE, quantity, printed, compute, rel=0.02),
        Check(FEDELE, quantity, at_cut_off, compute, rel=0.003),
    ]


def ratio(axis, order, gamma=3.3, cut=3):
    return partial(crest_over_trough, axis, order, gamma, cut)


in_space = partial(Printed, where="text on the space domain")
in_time = partial(Printed, where="text on the time domain")
with_figure_9 = partial(Printed, where="with Fig. 9")
of_draupner = partial(Check, TAYFUN, data=DRAUPNER)

CHECKS = [
    *both(
        "Group's crest over the linear",
        in_space(1.11),
        computed.GROUP_CREST,
        partial(amplification, np.max),
    ),
    *both(
        "Group's trough in space over the linear",
        in_space(0.94),
        computed.GROUP_TROUGH,
        partial(amplification, np.min),
    ),
    *both(
        "Crest/trough in time, linear",
        in_time(1.37),
        computed.CREST_OVER_TROUGH["time", 1],
        ratio("time", 1),
    ),
    *both(
        "Crest/trough in time, second order",
        in_time(1.67),
        computed.CREST_OVER_TROUGH["time", 2],
        ratio("time", 2),
    ),
    *both(
        "Crest/trough in space, linear",
        in_space(1.87),
        computed.CREST_OVER_TROUGH["space", 1],
        ratio("space", 1),
    ),
    *both(
        "Crest/trough in space, second order",
        in_space(2.22),
        computed.CREST_OVER_TROUGH["space", 2],
        ratio("space", 2),
    ),
    *(
        Check(
            FEDELE,
            f"Crest/trough in time, {name}, Pierson–Moskowitz",
            in_time(value),
            ratio("time", order, 1),
            abs=0.005,
            cause=CUT_OFF,
            with_cause=ratio("time", order, 1, FITTING_CUT),
        )
        for name, order, value in (("linear", 1, 1.49), ("second order", 2, 1.85))
    ),
    Check(
        FEDELE,
        "Design wave: its crest (m), Hs 14 m, Tp 16 s",
        Ideal(18, "theory"),
        lambda: small_wave().elevation.max(),
        rel=1e-9,
    ),
    Check(FEDELE, "Design wave: ∇²φ over φₓₓ", Ideal(0, "theory"), laplace_residual, abs=1e-5),
    Check(
        FEDELE,
        "Design wave: pressure head at the crest, over it",
        Ideal(0, "theory"),
        head_at_crest,
    ),
    *(
        Check(
            FEDELE,
            f"Power of the steepness in the {name} surface residual, {water}",
            Ideal(3, "theory"),
            partial(residual_order, condition, depth),
            abs=0.1,
        )
        for water, depth in (("deep", np.inf), ("kd = 1.2", 10.0))
        for condition, name in enumerate(("kinematic", "dynamic"))
    ),
    *(
        Check(
            "Stream function",
            f"Crest velocity of a regular deep wave over the exact one, ω²η/g = {crest}",
            Ideal(1, "theory"),
            partial(over_steady_wave, crest),
            rel=tolerance,
        )
        for crest, tolerance in ((0.05, 0.005), (0.3, None), (0.45, None))
    ),
    of_draupner("Draupner: σ (m)", with_figure_9(2.981), sigma, abs=5e-4),
    of_draupner("Draupner: crest over σ", with_figure_9(6.204), xi, abs=5e-4),
    of_draupner("Draupner: μ", with_figure_9(0.137), mu, abs=5e-4),
    of_draupner(
        "Draupner: linear crest over σ",
        with_figure_9(4.733),
        lambda path: narrow_band_linear_crest(xi(path), mu(path)),
        abs=5e-4,
    ),
    *(
        Check(
            "Draupner record",
            f"Highest {what} (m), between upward crossings",
            value,
            partial(highest, what=what),
            abs=0.005,
            data=DRAUPNER,
        )
        for what, value in computed.DRAUPNER_HIGHEST.items()
    ),
    *(
        Check(
            "Draupner record",
            f"Rms misfit of the {shape} mean shape within 15 s, over the crest",
            Ideal(0, "measurement"),
            partial(shape_misfit, shape),
            data=DRAUPNER,
        )
        for shape in ("linear", "second-order", "narrow-band", "jensen")
    ),
]
