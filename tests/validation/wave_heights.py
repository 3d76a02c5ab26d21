"""The laws of wave height against simulated seas, and against the Sydney buoy's storms."""

from functools import cache, partial

import numpy as np
import pandas as pd

from stormcrest import models
from stormcrest.core.seastate.jonswap import jonswap_shape
from stormcrest.core.site import Record
from stormcrest.core.summary import summarise
from tests.validation.check import Cause, Check
from tests.validation.references.kinds import Ideal, Printed

TITLE = "Wave heights"

TAYFUN = "Tayfun & Fedele (2006)"
SYDNEY = "buoy/nsw-mhl/sydney.csv.zip"
# Manly Hydraulics Laboratory describes its records as 34 minutes in each hour.
SYDNEY_RECORD = 34 * 60


@cache
def sea_of(name):
    if name == "mean JONSWAP":
        return models.sea_state(12, tp=14.8, spreading=0)
    # Their eq. 12, whose tail falls as ω⁻⁴ up to 4 ωp.
    u = np.linspace(0.4, 10, 961)
    shape = u * jonswap_shape(u, 3.3) * np.maximum(u / 4, 1) ** -4
    spectrum = models.Spectrum(0.467 * u, 10 * shape / np.trapezoid(shape, 0.467 * u))
    return models.spectral_sea(spectrum, spreading=0)


@cache
def simulated_heights(name, linear):
    """About 300,000 waves, of which 300 pass the 10⁻³ level: a sampling error of 0.4% in it."""
    sea = sea_of(name)
    duration, heights = 100 * float(sea.tp), []
    for seed in range(4):
        # They sample at 5 Hz.
        time, records = models.simulate(
            sea, duration, step=0.2, records=600, linear=linear, seed=seed
        )
        # Each record is periodic: start it at an upward crossing, and none of its waves is cut.
        starts = ((records <= 0) & (np.roll(records, -1, axis=1) > 0)).argmax(axis=1)
        joined = np.concatenate([np.roll(r, -s - 1) for r, s in zip(records, starts, strict=True)])
        heights.append(models.zero_crossing_waves(joined, time[1]).height)
    return np.concatenate(heights)


def over_simulated(law, name, linear=True):
    found = models.empirical_exceedance(simulated_heights(name, linear))
    level = np.interp(1e-3, found.probability, found.value)
    return models.height_level(1e-3, sea_of(name), law) / level


def significant_over_hm0():
    heights = np.sort(simulated_heights("mean JONSWAP", True))
    return heights[-heights.size // 3 :].mean() / sea_of("mean JONSWAP").hs


@cache
def sydney_storms(path, to_hm0):
    """Each storm's peak Hs, its highest measured wave, and Boccotti's expected maximum."""
    table = pd.read_csv(
        path,
        skiprows=9,
        header=0,
        usecols=range(4),
        names=["t", "hs", "hmax", "tz"],
        skipinitialspace=True,
    )
    table = table.dropna().query("hs > 0 and hmax > 0 and tz > 0")
    table.index = pd.to_datetime(table.t, format="%d-%b-%Y %H:%M").astype("datetime64[s]")
    table = table[~table.index.duplicated()].sort_index()
    time, hs, hmax, tz = table.index.asi8, *table[["hs", "hmax", "tz"]].to_numpy().T
    storms, rows = summarise(Record(time, hs)).storms, []
    hm0 = hs / significant_over_hm0() if to_hm0 else hs
    for start, end in zip(storms.start, storms.end, strict=True):
        within = slice(time.searchsorted(start), time.searchsorted(end, "right"))
        sea = models.sea_state(hm0[within], tm02=tz[within])
        expected = models.expected_maximum_height(sea, SYDNEY_RECORD, "boccotti")
        rows.append((hs[within].max(), hmax[within].max(), expected))
    return np.array(sorted(rows)).T


def sydney_ratio(to_hm0, highest, path):
    _, measured, expected = sydney_storms(path, to_hm0)[:, -highest:]
    return expected.mean() / measured.mean()


def sydney_scatter(path):
    _, measured, expected = sydney_storms(path, True)
    return np.std(expected / measured)


def simulated(law, reference, name="mean JONSWAP", linear=True, **tolerance):
    kind = "linear" if linear else "second-order"
    quantity = f"10⁻³ height by {law} over the simulated; {kind} sea, {name}"
    compute = partial(over_simulated, law, name, linear)
    return Check(TAYFUN, quantity, reference, compute, **tolerance)


sydney = partial(Check, "Sydney buoy", data=SYDNEY)
PAPERS = "their eq. 12"
AGREEMENT, RAYLEIGH_EXCESS = Ideal(1, "simulation"), Printed(1.075, "“7–8%” high, with Fig. 3")
UNSTATED_LEVEL = Cause(
    "level",
    "Tayfun & Fedele find Rayleigh's law 7–8% higher than simulated waves, but do not say at "
    "which probability. The check uses 10⁻³, where the simulation also has a sampling error of "
    "0.4%. Either may explain the difference.",
)

CHECKS = [
    *(simulated(law, AGREEMENT, rel=0.03) for law in ("boccotti", "tayfun")),
    *(simulated(law, AGREEMENT, linear=False, rel=0.03) for law in ("boccotti", "tayfun")),
    # The paper finds this the best of the second-order forms.
    simulated("naess-second-order", AGREEMENT, linear=False, rel=0.03),
    *(
        simulated(law, AGREEMENT, linear=False)
        for law in ("boccotti-second-order", "tayfun-second-order", "dawson", "mer")
    ),
    # "7–8%" high, and "about 2% or less", each with twice the sampling error.
    simulated("rayleigh", RAYLEIGH_EXCESS, abs=0.013),
    simulated("rayleigh", RAYLEIGH_EXCESS, PAPERS, abs=0.013, cause=UNSTATED_LEVEL),
    *(
        simulated(law, AGREEMENT, PAPERS, rel=0.028)
        for law in ("naess", "boccotti", "tayfun", "tayfun-t1", "tayfun-t2")
    ),
    *(
        sydney(
            f"Boccotti's expected Hmax per storm over the measured; {storms}, records of "
            f"34 minutes, Hsig taken as {taken}",
            Ideal(1, "measurement"),
            partial(sydney_ratio, to_hm0, highest),
        )
        for taken, to_hm0 in (("H₁/₃", True), ("Hm0", False))
        for storms, highest in (("all storms", 0), ("the 50 highest", 50))
    ),
    sydney(
        "Standard deviation of that ratio between storms, Hsig as H₁/₃",
        Ideal(0, "measurement"),
        sydney_scatter,
    ),
]
