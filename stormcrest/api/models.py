"""The waves of one sea state or storm: spectra, laws of crests and heights, and simulated seas.

    from stormcrest import models

    sea = models.sea_state(hs=12, tp=14, depth=80)
    models.crest_level(1e-4, sea, "sorm")

Lengths are in metres and times in seconds. Only the names in `__all__` are public.
"""

import math
import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from stormcrest.core import arguments
from stormcrest.core.constants import HOUR, Array
from stormcrest.core.errors import InputError
from stormcrest.core.groups import design
from stormcrest.core.groups.grid import Grid
from stormcrest.core.groups.shapes import LONGEST_LAG, SHAPES
from stormcrest.core.heights import maximum, record
from stormcrest.core.heights.crossings import empirical_exceedance, zero_crossing_waves
from stormcrest.core.heights.parameters import Parameters
from stormcrest.core.heights.registry import HEIGHT_LAWS
from stormcrest.core.heights.sea_parameters import parameters_of
from stormcrest.core.seastate.breaking import GENTLE_SLOPE
from stormcrest.core.seastate.jonswap import MEAN_GAMMA, period_ratios
from stormcrest.core.seastate.spectral_sea import SpectralSea
from stormcrest.core.seastate.spectrum import Spectrum
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.shortterm import fedele_arena, limits, simulation
from stormcrest.core.shortterm.law import Law
from stormcrest.core.shortterm.registry import CREST_LAWS
from stormcrest.core.storms.equivalent import power_storm_steps

if TYPE_CHECKING:
    import xarray as xr

__all__ = [
    "Spectrum",
    "ValidityWarning",
    "crest_exceedance",
    "crest_level",
    "design_wave",
    "empirical_exceedance",
    "expected_maximum_height",
    "height_exceedance",
    "height_level",
    "height_parameters",
    "maximum_crest_exceedance",
    "mean_shape",
    "phi_and_beta",
    "power_storm",
    "recorded_sea",
    "sea_state",
    "simulate",
    "spectral_sea",
    "zero_crossing_waves",
]

_MOST_SAMPLES = 2e8  # of one simulation, in all its records; bounds the memory
_MOST_PERIODS = 20_000  # of a second-order record, whose time grows with their square
_LEAST_SKEWNESS = -0.1  # a record below this is probably upside down


class ValidityWarning(UserWarning):
    """A law was used outside the range that it is valid for."""


def sea_state(
    hs: ArrayLike,
    *,
    tp: ArrayLike | None = None,
    tm02: ArrayLike | None = None,
    gamma: ArrayLike = MEAN_GAMMA,
    depth: float = math.inf,
    spreading: float = 10.0,
    bed_slope: float = GENTLE_SLOPE,
) -> SeaState:
    """Make a JONSWAP sea state, or many from arrays that broadcast against each other.

    Args:
        hs: Significant wave height Hm0, in metres.
        tp: Peak period, in seconds. Give this or `tm02`.
        tm02: Mean zero-crossing period, in seconds.
        gamma: JONSWAP's peak enhancement γ, from 1 to 10.
        depth: One water depth for all the seas, in metres. The default is deep water.
        spreading: s of the cos-2s spreading of directions, up to 200; 0 is long-crested.
        bed_slope: The rise of the sea bed over its run, up to 0.1, for `battjes-groenendijk`.

    Returns:
        The sea, whose other periods follow from the JONSWAP shape.
    """
    if (tp is None) == (tm02 is None):
        raise InputError("sea_state needs one period. Give either tp or tm02.")
    kind, given = ("tp", tp) if tp is not None else ("tm02", tm02)
    assert given is not None
    heights, period = arguments.checked_hs(hs), arguments.checked_period(kind, given)
    gammas = arguments.checked_gamma(gamma)
    _check_shapes({"hs": heights, kind: period, "gamma": gammas})

    # Tm01/Tp and Tm02/Tp at each γ.
    tm01_ratio, tm02_ratio = np.vectorize(
        lambda g: (period_ratios(g)["tm01"], period_ratios(g)["tm02"]), otypes=[float, float]
    )(gammas)
    peak = period if kind == "tp" else period / tm02_ratio
    heights, peak, mean_period, zero_crossing = np.broadcast_arrays(
        heights, peak, peak * tm01_ratio, peak * tm02_ratio
    )
    depth, spreading = arguments.checked_depth(depth), arguments.checked_spreading(spreading)
    slope = arguments.number("bed_slope", bed_slope, 0, 0.1, "rise over run, from 0 to 0.1")
    return SeaState(heights, peak, mean_period, zero_crossing, depth, gammas, spreading, slope)


def spectral_sea(
    spectrum: Spectrum, *, depth: float = math.inf, spreading: float = 10.0
) -> SeaState:
    """Make the sea state of any spectrum. The laws then use no JONSWAP shape or table.

    Args:
        spectrum: The spectrum of the sea's linear part.
        depth: Water depth, in metres. The default is deep water.
        spreading: s of the cos-2s spreading of directions, up to 200; 0 is long-crested.

    Returns:
        One sea state, with the Hs and periods of the spectrum.
    """
    if not isinstance(spectrum, Spectrum):
        raise InputError(
            f"spectrum is a {type(spectrum).__name__}. Make one with Spectrum.measured or "
            "Spectrum.jonswap."
        )
    depth, spreading = arguments.checked_depth(depth), arguments.checked_spreading(spreading)
    return SpectralSea.of(spectrum, depth, spreading)


def recorded_sea(
    elevation: ArrayLike, step: float, *, depth: float = math.inf, spreading: float = 10.0
) -> SeaState:
    """Make the sea state of a record of the surface.

    The record needs 20 waves or more, 4 samples or more to a wave, and no gap, spike or tide. One
    that seems to be upside down gets a `ValidityWarning`.

    Args:
        elevation: The surface in metres, positive upward and evenly sampled. Its mean is removed.
        step: The time between samples, in seconds.
        depth: Water depth, in metres. The default is deep water.
        spreading: s of the cos-2s spreading of directions, up to 200; 0 is long-crested.

    Returns:
        One sea state, with the record's own spectrum, skewness and kurtosis.
    """
    depth, spreading = arguments.checked_depth(depth), arguments.checked_spreading(spreading)
    sea = record.recorded_sea(elevation, step, depth, spreading)
    if sea.parameters.skewness < _LEAST_SKEWNESS:
        message = (
            f"The record's skewness is {sea.parameters.skewness:.2f}, and a sea's is positive. "
            "If it is a distance down to the water, change its sign."
        )
        warnings.warn(message, ValidityWarning, stacklevel=2)
    return sea


def crest_exceedance(crest: ArrayLike, sea: SeaState, law: str = "forristall-3d") -> Array:
    """The probability that one wave has a higher crest than `crest`.

    Args:
        crest: Height above the mean water level, in metres.
        sea: From `sea_state`, `spectral_sea` or `recorded_sea`.
        law: The name of a crest law, as in a study's `crest_models`. Outside its range it
            gives a `ValidityWarning`.

    Returns:
        The probability per wave, with `crest` broadcast against the sea's arrays.
    """
    return _exceedance("crest", crest, sea, CREST_LAWS, law)


def crest_level(probability: ArrayLike, sea: SeaState, law: str = "forristall-3d") -> Array:
    """The crest that one wave exceeds with a given probability: `crest_exceedance` inverted.

    Args:
        probability: The probability per wave, from 1e-30 to 1.
        sea: From `sea_state`, `spectral_sea` or `recorded_sea`.
        law: The name of a crest law, as in a study's `crest_models`. Outside its range it
            gives a `ValidityWarning`.

    Returns:
        Metres above the mean water level, with `probability` broadcast against the sea's arrays.
    """
    return _level(probability, sea, CREST_LAWS, law)


def height_exceedance(height: ArrayLike, sea: SeaState, law: str = "boccotti") -> Array:
    """The probability that one wave is higher than `height`.

    Args:
        height: Height from crest to trough, in metres.
        sea: From `sea_state`, `spectral_sea` or `recorded_sea`.
        law: The name of a height law, as in a study's `height_models`. Outside its range it
            gives a `ValidityWarning`.

    Returns:
        The probability per wave, with `height` broadcast against the sea's arrays.
    """
    probability = _exceedance("height", height, sea, HEIGHT_LAWS, law)
    _warn_if_series_fails(np.asarray(height), sea, law)
    return probability


def height_level(probability: ArrayLike, sea: SeaState, law: str = "boccotti") -> Array:
    """The height that one wave exceeds with a given probability: `height_exceedance` inverted.

    Args:
        probability: The probability per wave, from 1e-30 to 1.
        sea: From `sea_state`, `spectral_sea` or `recorded_sea`.
        law: The name of a height law, as in a study's `height_models`. Outside its range it
            gives a `ValidityWarning`.

    Returns:
        Metres from crest to trough, with `probability` broadcast against the sea's arrays.
    """
    height = _level(probability, sea, HEIGHT_LAWS, law)
    _warn_if_series_fails(height, sea, law)
    return height


def height_parameters(sea: SeaState) -> Parameters:
    """The numbers on which the laws of height depend, in Tayfun & Fedele's (2006) notation.

    Args:
        sea: From `sea_state`, `spectral_sea` or `recorded_sea`.

    Returns:
        `a`, `b`, `r`, `beta`, `beta_r`, `alpha_d`, `mu_d`, `skewness`, `kurtosis` and `cumulants`,
        as attributes. None has a unit, and `Parameters` defines each.
    """
    return parameters_of(_checked_sea(sea))


def expected_maximum_height(sea: SeaState, duration: ArrayLike, law: str = "boccotti") -> float:
    """The mean of the highest wave in a sea state, or in a storm made of many.

    Args:
        sea: One sea state, or many that are taken as one storm.
        duration: How long each sea state lasts, in seconds: one number, or one for each.
        law: The name of a height law, as in a study's `height_models`. Outside its range it
            gives a `ValidityWarning`.

    Returns:
        One height from crest to trough, in metres.
    """
    seconds = _checked_duration(duration, sea)
    height = maximum.expected_maximum(_law_named(HEIGHT_LAWS, law), sea, seconds)
    # Only the storm's highest seas can hold that wave, so each is checked at its own share of it.
    heights = height * sea.hs / sea.hs.max()
    _warn_outside_range(HEIGHT_LAWS[law], law, heights, sea)
    _warn_if_series_fails(heights, sea, law)
    return height


def maximum_crest_exceedance(
    crest: ArrayLike, sea: SeaState, duration: ArrayLike, law: str = "forristall-3d"
) -> Array:
    """The probability that the highest crest of a sea state, or of a storm, is above `crest`.

    The waves are taken as independent, as in Borgman's integral; Arena & Pavone (2006), eq. 14.

    Args:
        crest: Heights above the mean water level, in metres.
        sea: One sea state, or many that are taken as one storm, such as those of `power_storm`.
        duration: How long each sea state lasts, in seconds: one number, or one for each.
        law: The name of a crest law, as in a study's `crest_models`. Outside its range it
            gives a `ValidityWarning`.

    Returns:
        The probability for the whole storm, in the shape of `crest`.
    """
    crest_law, seconds = _law_named(CREST_LAWS, law), _checked_duration(duration, sea)
    crests = arguments.numbers("crest", crest, 0, 1e4, "a crest in metres, of 0 or more")
    # As for the expected maximum, each sea is checked at its own share of the highest crest.
    _warn_outside_range(crest_law, law, crests.max(initial=0) * sea.hs / sea.hs.max(), sea)
    return maximum.maximum_exceedance(crest_law, crests, sea, seconds)[()]


def power_storm(peak: float, base_hours: float, lam: float = 1.0) -> tuple[Array, Array]:
    """Divide the power storm Hs = peak (1 − |2t/base|^λ) into sea states.

    Fedele & Arena (2010), eq. 4. The `storms` table has each real storm's peak and bases.

    Args:
        peak: The storm's largest Hs, in metres.
        base_hours: The time from its start to its end, at both of which Hs is 0, in hours.
        lam: Its shape λ, from 0.5 to 5, with no unit: 1 is a triangle, and 2 a parabola.

    Returns:
        Each sea state's Hs in metres, rising to the peak, and the seconds that the storm spends
        in it, on the rise and the fall together.
    """
    peak = arguments.number("peak", peak, 0.1, 50, "the largest Hs in metres, from 0.1 to 50")
    hours = arguments.number("base_hours", base_hours, 0.1, 2e4, "hours, from 0.1 to 20,000")
    lam = arguments.number("lam", lam, 0.5, 5, "the storm's shape λ, from 0.5 to 5")
    fractions, shares = power_storm_steps(lam)
    return peak * fractions, hours * HOUR * shares


def phi_and_beta(sea: SeaState) -> tuple[Array, Array]:
    """φ and β of Arena & Fedele (2005), eqs. 43 and 45, on which the law `fedele-arena` rests.

    Second-order waves raise a linear crest u σ to (u + φ u²) σ, and the standard deviation of the
    surface from σ to σ/β. The theory is of deep water, so other seas get a `ValidityWarning`.

    Args:
        sea: From `sea_state`, `spectral_sea` or `recorded_sea`. Its spectrum is cut as for
            all second-order waves, as a rule at 3 peak frequencies: β falls with the cut-off.

    Returns:
        φ and β, with no unit, each in the shape of the sea's arrays.
    """
    phi, beta = fedele_arena.phi_and_beta_of(_checked_sea(sea))
    _warn_outside_range(fedele_arena.FEDELE_ARENA, "fedele-arena", sea.hs, sea)
    return phi, beta


def mean_shape(time: ArrayLike, crest: float, sea: SeaState, shape: str = "narrow-band") -> Array:
    """The mean surface before and after a high crest, at the same place.

    Args:
        time: Seconds from the crest, within 30 peak periods on either side.
        crest: The crest's height above the mean water level, in metres.
        sea: One sea state.
        shape: "linear", "second-order", "narrow-band" or "jensen".

    Returns:
        The elevation in metres above the mean water level, in the shape of `time`.
    """
    if not isinstance(shape, str) or shape not in SHAPES:
        raise InputError(f"shape is {shape!r}. Choose from {', '.join(SHAPES)}.")
    spectral = _as_spectral_sea(sea)
    longest, sigma = LONGEST_LAG * float(spectral.tp), spectral.spectrum.sigma
    what = f"seconds from the crest, within ±{longest:.0f}"
    lag = arguments.numbers("time", time, -longest, longest, what)
    return sigma * SHAPES[shape](lag, design.checked_crest(crest) / sigma, spectral)


def design_wave(
    crest: float,
    sea: SeaState,
    *,
    t: ArrayLike | None = None,
    x: ArrayLike | None = None,
    z: ArrayLike | None = None,
    cut_off: float | None = None,
) -> "xr.Dataset":
    """The wave with a given crest at x = 0, t = 0, and the flow beneath it.

    It is a second-order group, or in shallow water a steady stream-function wave: the attribute
    `theory` says which. Both are long-crested, whatever the sea's spreading. A wave near the limits
    of its theory gets a `ValidityWarning`, and one beyond them is refused.

    Args:
        crest: The crest's height above the mean water level, in metres.
        sea: One sea state.
        t: Seconds from the crest. By default two peak periods on either side.
        x: Metres from the crest in the direction of travel. By default one peak wavelength on
            either side.
        z: Metres above the mean water level, negative below it. By default from the sea bed, or
            one wavelength down, to the crest.
        cut_off: The highest frequency of the free waves, from 2 to 6 peak frequencies. By default
            3, or more where the peak is a swell's under a wind sea.

    Returns:
        A Dataset over `t`, `z` and `x`, with the elevation (m), velocities (m/s), accelerations
        (m/s²) and pressures (Pa), and their first-order parts as `linear_u` and so on. The flow is
        NaN above the surface.
    """
    from stormcrest.outputs.wave_dataset import wave_dataset

    wave = design.design_wave(crest, _as_spectral_sea(sea), cut_off)
    origin = {} if isinstance(sea, SpectralSea) else {"gamma": np.asarray(sea.gamma).item()}
    dataset = wave_dataset(wave, Grid.of(wave, t, z, x), origin, wave.warnings)
    for message in wave.warnings.values():
        warnings.warn(message, ValidityWarning, stacklevel=2)
    return dataset


def simulate(
    sea: SeaState,
    duration: float,
    *,
    step: float | None = None,
    records: int | None = None,
    linear: bool = False,
    seed: int | None = None,
) -> tuple[Array, Array]:
    """Simulate the surface of a random sea at one point.

    Args:
        sea: One sea state.
        duration: The length of a record in seconds, after which it repeats. At least 10 peak
            periods, and to second order at most 20,000.
        step: The time between samples in seconds, at most Tp/2. By default Tp/40.
        records: A number of independent records. Many short ones are far quicker than one as long
            as all of them.
        linear: Leave out the second-order waves. One seed gives the same linear waves either way.
        seed: A whole number that makes the result repeatable.

    Returns:
        The times in seconds, and the elevation in metres above the mean level. With `records`
        the elevation is record × time.
    """
    spectrum = _spectrum_of(sea)
    tp = spectrum.tp
    shortest, longest = 10 * tp, math.inf if linear else _MOST_PERIODS * tp
    what = f"seconds, 10 peak periods or more, and at most {_MOST_PERIODS:,} to second order"
    duration = arguments.number("duration", duration, shortest * (1 - 1e-9), longest, what)
    step = tp / 40 if step is None else step
    step = arguments.number("step", step, 1e-6, tp / 2, "seconds, above 0 and at most Tp/2")
    count = 1 if records is None else arguments.whole_number("records", records, 1)
    if count * duration / step > _MOST_SAMPLES:
        raise InputError(
            f"That is {count * duration / step:.3g} samples, and {_MOST_SAMPLES:.0e} is the most. "
            "Simulate them in parts, each with its own seed."
        )
    rng = np.random.default_rng(None if seed is None else arguments.whole_number("seed", seed, 0))
    samples = round(duration / step)
    if not linear:
        _warn_beyond_second_order(sea)
    elevation = simulation.simulate(
        spectrum,
        samples,
        step,
        rng,
        records=count,
        depth=sea.depth,
        spreading=sea.spreading,
        linear=linear,
    )
    return step * np.arange(samples), elevation[0] if records is None else elevation


def _exceedance(
    noun: str, level: ArrayLike, sea: SeaState, laws: Mapping[str, Law], name: str
) -> Array:
    """Check the arguments and apply the law `name`. `noun` is "crest" or "height", for errors."""
    law = _law_named(laws, name)
    levels = arguments.numbers(noun, level, 0, 1e4, f"a {noun} in metres, of 0 or more")
    _check_shapes({noun: levels, "sea": _checked_sea(sea).hs})
    _warn_outside_range(law, name, levels, sea, stacklevel=4)
    return np.exp(law.log_exceedance(levels, sea))


def _level(probability: ArrayLike, sea: SeaState, laws: Mapping[str, Law], name: str) -> Array:
    """Check the arguments and invert the law `name`."""
    law = _law_named(laws, name)
    what = "a probability per wave, from 1e-30 to 1"
    probabilities = arguments.numbers("probability", probability, 1e-30, 1, what)
    _check_shapes({"probability": probabilities, "sea": _checked_sea(sea).hs})
    levels = law.level(probabilities, sea)
    _warn_outside_range(law, name, levels, sea, stacklevel=4)
    return levels


def _law_named(laws: Mapping[str, Law], name: str) -> Law:
    if not isinstance(name, str) or name not in laws:
        raise InputError(f"law is {name!r}. Choose from {', '.join(laws)}.")
    return laws[name]


def _checked_sea(sea: SeaState) -> SeaState:
    if not isinstance(sea, SeaState):
        raise InputError(f"sea is a {type(sea).__name__}. Make one with sea_state or spectral_sea.")
    return sea


def _checked_duration(duration: ArrayLike, sea: SeaState) -> Array:
    """The seconds that each sea state of a storm lasts."""
    seconds = arguments.numbers("duration", duration, 0, 1e10, "seconds, 1 or more in all")
    _check_shapes({"duration": seconds, "sea": _checked_sea(sea).hs})
    if not (seconds.size and sea.hs.size):
        raise InputError("There is no sea state. Give one or more, and their duration.")
    if (total := seconds.sum()) < 1:
        raise InputError(f"duration is {total:g}. Give seconds, 1 or more in all.")
    return seconds


def _spectrum_of(sea: SeaState) -> Spectrum:
    """The spectrum of a single sea state: its own, or else JONSWAP's."""
    if isinstance(sea, SpectralSea):
        return sea.spectrum
    if (count := _checked_sea(sea).hs.size) != 1:
        raise InputError(f"sea holds {count} sea states. Give one.")
    return Spectrum.jonswap(sea.hs.item(), sea.tp.item(), np.asarray(sea.gamma).item())


def _as_spectral_sea(sea: SeaState) -> SpectralSea:
    if isinstance(sea, SpectralSea):
        return sea
    return SpectralSea.of(_spectrum_of(sea), sea.depth, sea.spreading)


def _warn_if_series_fails(height: Array, sea: SeaState, law: str) -> None:
    if HEIGHT_LAWS[law].series_fails(height, sea).any():
        message = f"The series of {law} is not a distribution at this kurtosis and height."
        warnings.warn(message, ValidityWarning, stacklevel=3)


def _check_shapes(arrays: Mapping[str, Array]) -> None:
    try:
        np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(f"The shapes differ: {shapes}. Give arrays that broadcast.") from None


def _warn_outside_range(
    law: Law, name: str, levels: Array, sea: SeaState, stacklevel: int = 3
) -> None:
    for fault, outside in (("steep", law.too_steep), ("shallow", law.too_shallow)):
        if outside(levels, sea).any():
            message = f"The sea is too {fault} for {name}. Its range: {law.validity}"
            warnings.warn(message, ValidityWarning, stacklevel=stacklevel)


def _warn_beyond_second_order(sea: SeaState) -> None:
    for fault, outside in (("steep", limits.too_steep), ("shallow", limits.too_shallow)):
        if outside(sea.hs, sea).any():
            message = f"The sea is too {fault} for a second-order simulation. Its range: "
            warnings.warn(message + limits.SECOND_ORDER_RANGE, ValidityWarning, stacklevel=3)
