"""The empirical laws of height, and the stream-function wave, against separate code."""

from dataclasses import replace
from functools import partial

import numpy as np

from stormcrest import models
from stormcrest.core.groups.steady import steady_wave
from stormcrest.core.heights.battjes_groenendijk import composite_weibull, scales
from tests.validation.check import Check
from tests.validation.references import computed

TITLE = "Shallow water"

BATTJES = "Battjes & Groenendijk (2000)"
HEIGHT, DEPTH, PERIOD = computed.STEADY_WAVE


def scale(which, transition):
    return scales(np.array(transition))[which - 1]


def ratio(name, transition):
    """By the law as published, for Hs 1 m at the depth that gives this Htr/Hrms on a flat bed."""
    depth = np.roots([0.35 / transition, -2.69 / 4, -3.24 / 16]).max()
    sea = replace(models.sea_state(1, tp=12, bed_slope=0), depth=depth)
    over_rms = np.linspace(0, 4, 4001)
    log_chance = composite_weibull(over_rms * 0.35 * depth / transition, sea)
    if name == "H1/3":  # the mean of the highest third
        return np.trapezoid(np.minimum(3 * np.exp(log_chance), 1), over_rms)
    return np.interp(np.log(1000), -log_chance, over_rms)


def height(law, hs, depth, slope, probability):
    sea = models.sea_state(hs, tp=12, depth=depth, bed_slope=slope)
    return models.height_level(probability, sea, law)


def steady_figure(name):
    """The wave is asked for by its crest, and must come out with the reference's other figures."""
    wave = steady_wave(computed.STEADY["crest"].value, PERIOD, DEPTH)
    bed, top = wave.kinematics(np.zeros(1), np.array([-DEPTH, wave.crest]), np.zeros(1)).u.ravel()
    return {"length": wave.length, "u at the crest": top, "u at the bed": bed}[name]


CHECKS = [
    *(
        Check(
            BATTJES,
            f"H{'₁₂'[which - 1]}/Hrms at Htr/Hrms = {transition:g}",
            reference,
            partial(scale, which, transition),
            rel=0.003,
        )
        for (which, transition), reference in computed.FORESHORE_SCALES.items()
    ),
    *(
        Check(
            BATTJES,
            "{}/Hrms at Htr/Hrms = {:g}".format(*case),
            reference,
            partial(ratio, *case),
            rel=0.003,
        )
        for case, reference in computed.FORESHORE_RATIOS.items()
    ),
    *(
        Check(
            BATTJES,
            "Height (m) for Hs {:g} m, depth {:g} m and slope {:g}, at {:g} per wave".format(*case),
            reference,
            partial(height, "battjes-groenendijk", *case),
            rel=0.003,
        )
        for case, reference in computed.FORESHORE_HEIGHTS.items()
    ),
    *(
        Check(
            "Forristall (1978)",
            f"Height over Hs at {probability:g} per wave",
            reference,
            partial(height, "forristall-1978", 1, np.inf, 0, probability),
            rel=0.003,
        )
        for probability, reference in computed.GULF_HEIGHTS.items()
    ),
    *(
        Check(
            "Rienecker & Fenton (1981)",
            f"Steady wave of {HEIGHT} m and {PERIOD} s in {DEPTH} m: {name}",
            reference,
            partial(steady_figure, name),
            rel=0.0002,
        )
        for name, reference in computed.STEADY.items()
        if name != "crest"
    ),
]
