"""Draw the figures of docs/explanation/storm-to-return-period.md, and print the numbers it quotes.

    python docs/images/storm_to_return_period.py docs/images

The record is synthetic and seeded. Every curve comes from `stormcrest.analyse` or `models`.
"""

import io
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.dates import DateFormatter, MonthLocator
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from PIL import Image

import stormcrest
from stormcrest import models
from stormcrest.core.constants import HOUR, Array
from stormcrest.core.seastate.periods import wind_sea_period
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.synthetic import synthetic_hs

SEED, DEPTH, STEP_HOURS = 1, 200.0, 3
LAMBDAS = (0.75, 1.0, 2.0)
LEVEL = 15.0  # metres: the crest whose return period the page works out

BLUE, ORANGE, GREEN, PURPLE, GREY = "#0072b2", "#d55e00", "#009e73", "#aa4499", "#59636e"
COLOUR_OF_LAMBDA = dict(zip(LAMBDAS, (GREEN, ORANGE, PURPLE), strict=True))
STYLE: dict[Any, Any] = {
    "font.size": 10,
    "axes.edgecolor": "#8a8f98",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": "medium",
    "axes.titleweight": "bold",
    "legend.frameon": False,
    "legend.fontsize": "small",
}


@dataclass(frozen=True)
class Example:
    """A record of Hs in metres, and its tables of results."""

    hs: pd.Series
    site: xr.Dataset
    storms: xr.Dataset
    fit: xr.Dataset
    curves: xr.Dataset
    design: xr.Dataset

    @property
    def largest(self) -> xr.Dataset:
        """The row of the storm with the highest peak."""
        return self.storms.isel(storm=int(self.storms.peak.argmax("storm")))

    @property
    def largest_hs(self) -> pd.Series:
        return self.hs[self.largest.start.values : self.largest.end.values]

    def mean_base(self, peak: float) -> float:
        """The model's base in hours at λ = 1. The line is not followed past the largest storm."""
        line = self.site.sel(lam=1)
        return float(line.base_k1 * np.log(min(peak, float(line.max_hs))) + line.base_k2)


def analysed_record() -> Example:
    """Forty synthetic years, analysed as in the papers: one Weibull, and wind-sea periods."""
    time = pd.date_range("1985-01-01", "2024-12-31 21:00", freq=f"{STEP_HOURS}h")
    values = synthetic_hs(np.random.default_rng(SEED), time.size, STEP_HOURS, seasonality=0.7)
    hs = pd.Series(values, time)
    tables = [
        stormcrest.analyse(
            hs,
            depth=DEPTH,
            table=name,
            lambdas=LAMBDAS,
            crest_models="forristall-3d",
            period_model="jonswap",
            tail="weibull",
        ).squeeze()
        for name in ("sites", "storms", "fit", "curves", "design")
    ]
    return Example(hs, *tables)


def wind_seas(hs: ArrayLike) -> SeaState:
    hs = np.asarray(hs)
    return models.sea_state(hs, tm02=wind_sea_period(hs), depth=DEPTH)


def chance_in_equivalent_storm(crest: ArrayLike, peak: float, base: float, lam: float) -> Array:
    """The probability that the storm's highest crest is above `crest`. `base` is in hours."""
    hs, seconds = models.power_storm(peak, base, lam)
    return models.maximum_crest_exceedance(crest, wind_seas(hs), seconds)


def chance_in_largest_storm(example: Example, crest: ArrayLike) -> Array:
    return models.maximum_crest_exceedance(crest, wind_seas(example.largest_hs), STEP_HOURS * HOUR)


def hours_from_peak(storm: pd.Series) -> Array:
    return ((storm.index - storm.idxmax()) / pd.Timedelta(hours=1)).to_numpy()


def draw_record(figure: Figure, example: Example) -> None:
    """Step 1: the winter of the largest storm, with the threshold and the storms."""
    site, peak_time = example.site, example.hs.idxmax()
    reach, threshold = pd.Timedelta(days=45), float(site.threshold)
    hs = example.hs[peak_time - reach : peak_time + reach]
    storms = example.storms[["start", "peak_time", "end", "peak"]].to_pandas()
    storms = storms[(storms.end > hs.index[0]) & (storms.start < hs.index[-1])]

    axes, half_step = figure.subplots(), pd.Timedelta(hours=STEP_HOURS / 2)
    for storm in storms.itertuples():
        span = axes.axvspan(storm.start - half_step, storm.end + half_step, color="#dcebf5", lw=0)
    span.set_label("storms")
    axes.plot(hs, color=BLUE, lw=1)
    axes.plot(storms.peak_time, storms.peak, "o", color=ORANGE, ms=4, label="their peaks")
    axes.axhline(threshold, color="black", lw=1, ls="--", label=f"threshold, {threshold:.1f} m")
    axes.set(title="Three months of the record", ylabel="Hs (m)", ylim=(0, 15))
    axes.set_xlim(hs.index[0], hs.index[-1])
    axes.xaxis.set(major_locator=MonthLocator(), major_formatter=DateFormatter("1 %b"))
    axes.legend(loc="upper left", ncols=3, frameon=True, edgecolor="white", framealpha=1)

    print(f"1. {site.years:.0f} years, mean Hs {site.mean_hs:.2f} m, threshold {threshold:.2f} m")
    print(f"   {site.storms:d} storms, the largest with a peak of {site.max_hs:.1f} m")


def draw_one_storm(figure: Figure, example: Example) -> None:
    """Step 2: which hours of a storm bring a high crest, and the chance of one."""
    storm, crests = example.largest_hs, np.linspace(9, 18, 91)
    seas, hours = wind_seas(storm), hours_from_peak(storm)
    per_wave, waves = models.crest_exceedance(LEVEL, seas), STEP_HOURS * HOUR / seas.tm02
    above, chance = per_wave * waves, chance_in_largest_storm(example, LEVEL)

    axes = figure.subplot_mosaic([["hs", "chance"], ["waves", "chance"]])
    axes["hs"].plot(hours, storm, color=BLUE)
    axes["hs"].set(title="The largest storm", ylabel="Hs (m)", ylim=(0, 14))
    axes["waves"].sharex(axes["hs"])
    axes["waves"].bar(hours, above, width=0.9 * STEP_HOURS, color=ORANGE)
    axes["waves"].set(title=f"Crests above {LEVEL:g} m", xlabel="hours from the peak")
    axes["waves"].set_ylabel("expected number")
    axes["chance"].plot(crests, chance_in_largest_storm(example, crests), color=BLUE)
    mark(axes["chance"], LEVEL, chance, f"{chance:.1%} at {LEVEL:g} m")
    axes["chance"].set(title="Chance that its highest crest passes η", xlabel="crest η (m)")
    axes["chance"].set_ylabel("probability")

    top, near_peak = storm.argmax(), storm.to_numpy() > 0.9 * storm.max()
    print(f"2. it lasts {storm.size * STEP_HOURS} h; at its peak Tz is {seas.tm02[top]:.1f} s,")
    print(f"   with {waves[top]:.0f} waves, of which 1 in {1 / per_wave[top]:.0f} passes the level")
    print(f"   N = {above.sum():.3f}, chance {chance:.1%}; of N,", end=" ")
    print(f"{above[near_peak].sum() / above.sum():.0%} is from {near_peak.sum() * STEP_HOURS} h")


def draw_equivalent_storms(figure: Figure, example: Example) -> None:
    """Step 3: the same storm beside its equivalent storms."""
    storm, peak, crests = example.largest_hs, float(example.largest.peak), np.linspace(9, 18, 91)
    shapes, chances = figure.subplots(1, 2)
    shapes.plot(hours_from_peak(storm), storm, color=BLUE, lw=2.5, label="the storm")
    chances.semilogy(crests, chance_in_largest_storm(example, crests), color=BLUE, lw=3.5)

    print(f"3. expected highest wave {example.largest.expected_hmax:.1f} m")
    for lam, colour in COLOUR_OF_LAMBDA.items():
        base, x = float(example.largest.base.sel(lam=lam)), np.linspace(-1, 1, 401)  # x = 2t/b
        label = f"λ = {lam:g}, b = {base:.0f} h"
        shapes.plot(x * base / 2, peak * (1 - np.abs(x) ** lam), color=colour, lw=1.2, label=label)
        chances.plot(crests, chance_in_equivalent_storm(crests, peak, base, lam), colour, lw=1.2)
        print(f"   {label}: chance {chance_in_equivalent_storm(LEVEL, peak, base, lam):.1%}")
    shapes.set(title="Three equivalent storms", xlabel="hours from the peak", ylabel="Hs (m)")
    shapes.set_ylim(0, 17)
    shapes.legend(loc="upper left")
    chances.set(title="Chance that the highest crest passes η", xlabel="crest η (m)")
    chances.set_ylabel("probability")


def draw_frequency(figure: Figure, example: Example) -> None:
    """Step 4: the tail of Hs, the mean base, and the storms a year that follow from the two."""
    site, fit, storms = example.site.sel(lam=1), example.fit, example.storms.sel(lam=1)
    tail, bases, rates = figure.subplots(1, 3)

    tail.semilogy(fit.fit_level, fit.observed_exceedance, ".", color=BLUE, label="record")
    tail.plot(fit.fit_level, fit.fitted_exceedance, color=ORANGE, label="Weibull fit")
    tail.set(title="The tail of Hs", xlabel="level h (m)", ylabel="share of time above h")
    tail.legend()

    peaks = np.linspace(float(site.threshold), 18)
    bases.plot(storms.peak, storms.base, ".", color=BLUE, ms=2, alpha=0.4)
    bases.plot(peaks, [example.mean_base(peak) for peak in peaks], color=ORANGE, label="mean base")
    bases.set(title="The bases at λ = 1", xlabel="peak a (m)", ylabel="base b (h)")
    bases.legend()

    ranked = np.sort(storms.peak)[::-1]
    seen = np.arange(1, ranked.size + 1) / float(site.years)
    rates.semilogy(ranked, seen, ".", color=BLUE, ms=4, label="record")
    rates.plot(fit.peak_level, fit.ordinary_storm_rate, color=ORANGE, label="model")
    rates.set(title="How often storms come", xlabel="peak a (m)", ylabel="storms a year above a")
    rates.set(xlim=(3, 18), ylim=(5e-5, 200))
    rates.legend()

    print(f"4. u = {site.weibull_u:.2f}, w = {site.weibull_w:.2f} m, hl = {site.weibull_hl:.2f} m")
    print(f"   mean base of the highest storms {example.mean_base(np.inf):.0f} h")
    print(f"   storms a year: {seen[-1]:.0f} seen, {fit.ordinary_storm_rate[0]:.0f} in the model")
    print("   peaks of", example.design.hs.sel(lam=1).to_series().round(1).to_dict())


def draw_sum(figure: Figure, example: Example) -> None:
    """Step 5: the storms a year in classes of peak, times the chance of the crest in each."""
    fit, edges = example.fit, np.arange(9, 20.1, 0.5)
    peaks = (edges[:-1] + edges[1:]) / 2
    storms = -np.diff(np.exp(np.interp(edges, fit.peak_level, np.log(fit.ordinary_storm_rate))))
    chances = np.array(
        [chance_in_equivalent_storm(LEVEL, peak, example.mean_base(peak), 1) for peak in peaks]
    )
    rate = storms @ chances

    left, middle, right = figure.subplots(1, 3, sharex=True)
    left.bar(peaks, storms, width=0.45, color=BLUE, log=True)
    left.set(title="Storms a year", xlabel="peak a (m)", xticks=range(10, 21, 2))
    middle.bar(peaks, chances, width=0.45, color=BLUE)
    middle.set(title=f"× chance of a crest > {LEVEL:g} m", xlabel="peak a (m)")
    right.bar(peaks, storms * chances, width=0.45, color=ORANGE)
    right.set(title="= such storms a year", xlabel="peak a (m)")
    right.text(1, 0.95, f"sum: {rate:.4f}", ha="right", va="top", transform=right.transAxes)

    curve, largest = example.curves.sel(lam=1), (storms * chances).argmax()
    of_package = np.exp(np.interp(LEVEL, curve.eta, np.log(curve.return_period)))
    print(f"5. sum {rate:.4f} a year, R = {1 / rate:.0f} years; stormcrest has {of_package:.0f}")
    print(
        f"   largest class: peak {peaks[largest]} m, {storms[largest]:.4f} storms a year,", end=""
    )
    print(f" chance {chances[largest]:.1%}")


def draw_return_periods(figure: Figure, example: Example) -> None:
    """Step 6: R(η) with its interval, beside the record's own."""
    curve, design = example.curves.sel(lam=1), example.design.sel(lam=1)
    axes, top = figure.subplots(), design.sel(return_period=1e4)
    bounds = curve.return_period_lower, curve.return_period_upper
    axes.fill_betweenx(curve.eta, *bounds, color=ORANGE, alpha=0.18, lw=0, label="90% interval")
    axes.semilogx(curve.return_period, curve.eta, color=ORANGE, label="model")
    axes.plot(curve.record_return_period, curve.eta, "o", color=BLUE, ms=4, label="record")
    axes.vlines(1e4, top.lower, top.upper, color="black", lw=1)
    label = f"{top.crest:.1f} m ({top.lower:.1f} to {top.upper:.1f})"
    mark(axes, 1e4, float(top.crest), label, offset=(-118, 22))
    axes.set(title="The return period of each crest", xlim=(0.5, 1e5), ylim=(8, 25))
    axes.set(xlabel="return period R (years)", ylabel="crest η (m)")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.grid(color="#e6e8eb")
    axes.legend(loc="upper left")

    shown = ["crest", "lower", "upper", "record_crest", "sea_hs", "storm_peak"]
    print("6.", design[shown].to_pandas()[shown].round(1), sep="\n")
    print(example.design.crest.to_pandas().round(1), f"flags: {design.flags.item()!r}", sep="\n")


def mark(axes: Axes, x: float, y: ArrayLike, text: str, offset: tuple[int, int] = (6, 8)) -> None:
    axes.plot(x, y, "o", color="black", ms=5)
    axes.annotate(text, (x, float(np.asarray(y))), offset, textcoords="offset points")


def save(figure: Figure, path: Path) -> None:
    """As a PNG with a palette, which takes a third of the bytes."""
    figure.savefig(picture := io.BytesIO(), format="png", dpi=140)
    palette = Image.open(picture).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE, kmeans=2)
    palette.save(path, optimize=True)


def main(folder: Path) -> None:
    example = analysed_record()
    drawings = {
        "record": (draw_record, 3.0),
        "one-storm": (draw_one_storm, 3.8),
        "equivalent": (draw_equivalent_storms, 3.5),
        "frequency": (draw_frequency, 3.2),
        "sum": (draw_sum, 3.0),
        "return-period": (draw_return_periods, 3.8),
    }
    for step, (name, (draw, height)) in enumerate(drawings.items(), 1):
        with rc_context(STYLE):
            figure = Figure(figsize=(8.5, height), layout="constrained")
            draw(figure, example)
            figure.supxlabel("Synthetic data", x=0.99, ha="right", size="small", color=GREY)
            save(figure, folder / f"step-{step}-{name}.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
