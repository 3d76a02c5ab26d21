"""The score of a fit on storms that it never saw, from the long records in ../shared/data/records.

    python -m benchmarks.real_seas [--sites]

Each record is fitted on its odd years and scored on its even years, and the reverse. A storm counts
by its chance of a crest above the fitted R-year crest, from Borgman's integral over its samples.
Deep water, JONSWAP periods and Forristall's 3-D law are used throughout, so that only the tail and
the storm model are scored.
"""

import argparse
from collections import Counter
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from unittest import mock

import numpy as np
import pandas as pd
import xarray as xr
from scipy.stats import chi2

from benchmarks.truths import STEP, crests_per_step
from stormcrest.core.cyclones import fit, prior
from stormcrest.core.longterm import round_peaks
from stormcrest.core.site import Record
from stormcrest.core.storms.sampling import sampling_of
from stormcrest.core.summary import summarise
from tests.climates import months_flagged, results_of_record
from tests.conftest import REAL_DATA

RECORDS = REAL_DATA / "records"
SCORED = np.array([1, 10, 30, 100])  # years
SETTINGS = {"lambdas": 1, "crest_models": "forristall-3d", "return_periods": [*SCORED, 1e4]}
ESTIMATORS = {
    "**`auto`**": {},
    "`auto`, no position": {"position": False},
    "`auto`, `predictive_crest`": {"bootstrap": 200, "field": "predictive_crest"},
    "`weibull`": {"tail": "weibull"},
    "`two-population`": {"tail": "two-population"},
    "`storm-pot`": {"tail": "weibull", "methods": "storm-pot"},
}
# The settings that were chosen with sight of these records, each with values on both sides.
ORDINARY_CHOICES = {
    (round_peaks, "_LOG_FADE_YEARS"): np.log([(1, 10), (1, 30), (3, 30), (10, 300)])
}
CYCLONE_CHOICES = {
    (prior, "_SCALE_SPREAD_BELOW"): [0.2, 0.35, 0.6],
    (fit, "_MATCHED_YEARS"): [20, 100, 500],
}
_CRESTS = np.geomspace(0.5, 45, 400)  # metres


@cache
def index() -> pd.DataFrame:
    """The records. Its column `cyclones` groups the score, and never reaches the fit."""
    table = pd.read_csv(RECORDS / "index.tsv", sep="\t", index_col="site")
    partners = table.depends_on.fillna("").str.split(",")
    return table.assign(group=[min(filter(None, [n, *p])) for n, p in partners.items()])


@cache
def record_of(name: str) -> Record:
    with xr.open_dataset(RECORDS / f"{name}.nc") as data:
        seconds = data.time.to_numpy().astype("datetime64[s]").astype(np.int64)
        return Record(seconds, data.hs.to_numpy().astype(np.float32))


def years_of(record: Record) -> np.ndarray:
    return record.time.astype("datetime64[s]").astype("datetime64[Y]").astype(int) + 1970


def only(record: Record, keep: np.ndarray) -> Record:
    return replace(record, time=record.time[keep], hs=record.hs[keep])


def results_at(name: str, record: Record, position: bool = True, **settings) -> dict:
    lat, lon = index().loc[name, ["lat", "lon"]] if position else (np.nan, np.nan)
    return results_of_record(record, np.nan, lat=lat, lon=lon, **SETTINGS | settings)


@dataclass(frozen=True)
class Half:
    record: Record
    years: float
    storms_above: np.ndarray  # the sum of its storms' chances of passing each of _CRESTS

    @classmethod
    def of(cls, record: Record) -> Half:
        summary, durations = summarise(record), sampling_of(record.time).durations
        storms, total = summary.storms, np.zeros(_CRESTS.size)
        for storm in np.argsort(storms.peak)[-int(15 * summary.years) :]:
            during = slice(
                *np.searchsorted(record.time, [storms.start[storm], storms.end[storm] + 1])
            )
            waves = crests_per_step(_CRESTS[:, None], record.hs[during]) @ durations[during] / STEP
            total -= np.expm1(-waves)
        return cls(record, summary.years, total)

    def seen(self, crests: np.ndarray) -> np.ndarray:
        return np.exp(np.interp(crests, _CRESTS, np.log(self.storms_above + 1e-30)))

    def loss(self, crests: np.ndarray) -> np.ndarray:
        """The quantile loss, η T/R + Σ E[(crest − η)⁺], which the true R-year crest makes least.

        It is in units of the half's own 1-year crest, so that every site counts alike.
        """
        widths = np.gradient(_CRESTS)
        excess = (
            np.cumsum((self.storms_above * widths)[::-1])[::-1] - self.storms_above * widths / 2
        )
        unit = np.interp(-self.years, -self.storms_above, _CRESTS)
        return (crests * self.years / SCORED + np.interp(crests, _CRESTS, excess)) / unit


@cache
def halves_of(name: str) -> list[Half]:
    record = record_of(name)
    return [Half.of(only(record, years_of(record) % 2 == odd)) for odd in (0, 1)]


@dataclass(frozen=True)
class Score:
    """Arrays are site × scored return period."""

    seen: np.ndarray
    expected: np.ndarray
    loss: np.ndarray
    halves: np.ndarray  # their 10⁻⁴ crests, site × 2

    @classmethod
    def of(cls, names: list[str], field: str = "crest", **settings) -> Score:
        rows = []
        for name in names:
            halves = halves_of(name)
            crests = np.array(
                [results_at(name, h.record, **settings)[field].ravel() for h in halves]
            )
            pairs = list(zip(crests[:, :-1], halves[::-1], strict=True))
            seen = sum(other.seen(fitted) for fitted, other in pairs)
            loss = sum(other.loss(fitted) for fitted, other in pairs)
            rows.append((seen, sum(h.years for h in halves) / SCORED, loss, crests[:, -1]))
        return cls(*map(np.array, zip(*rows, strict=True)))

    def at(self, sites: np.ndarray) -> Score:
        return Score(self.seen[sites], self.expected[sites], self.loss[sites], self.halves[sites])

    @property
    def ratio(self) -> np.ndarray:
        """Storms seen over storms expected. Above 1 is unsafe."""
        return self.seen.sum(axis=0) / self.expected.sum(axis=0)

    @property
    def noise(self) -> float:
        """The scatter of one half's 10⁻⁴ crest."""
        return float(np.sqrt(np.mean(np.log(self.halves[:, 0] / self.halves[:, 1]) ** 2) / 2))

    def poisson_range(self) -> np.ndarray:
        """The 90% range of the ratio, were the storms independent: 2 × return period."""
        seen = self.seen.sum(axis=0)
        counts = np.array([chi2.ppf(0.05, 2 * seen), chi2.ppf(0.95, 2 * seen + 2)]) / 2
        return counts / self.expected.sum(axis=0)


def names_of(cyclones: bool) -> list[str]:
    return index().index[(index().cyclones == "yes") == cyclones].tolist()


def print_scores(names: list[str], by_site: bool) -> None:
    scores = {label: Score.of(names, **settings) for label, settings in ESTIMATORS.items()}
    default, weibull = next(iter(scores.values())), scores["`weibull`"]
    print(f"\n{len(names)} sites, {default.expected[:, 0].sum():.0f} years\n")
    print(
        "| Fit | 1 y | 10 y | 30 y | 100 y | Noise | Loss over `weibull`'s |\n" + "|---" * 7 + "|"
    )
    for label, score in scores.items():
        ratios = " | ".join(f"{ratio:.2f}" for ratio in score.ratio)
        losses = " / ".join(f"{x:.3f}" for x in score.loss.sum(axis=0) / weibull.loss.sum(axis=0))
        print(f"| {label} | {ratios} | {score.noise:.1%} | {losses} |")

    def print_range(label: str, low: np.ndarray, high: np.ndarray) -> None:
        cells = " | ".join(f"{a:.2f}–{b:.2f}" for a, b in zip(low, high, strict=True))
        print(f"| {label} | {cells} | | |")

    print_range("`auto`: 90% Poisson range", *default.poisson_range())
    groups = index().group[names].to_numpy()
    left_out = np.array([default.at(groups != group).ratio for group in set(groups)])
    print_range(f"`auto`: less each of {len(left_out)} groups", left_out.min(0), left_out.max(0))
    for site, name in enumerate(names if by_site else ()):
        for score in (default, weibull):
            print(name, score.at([site]).ratio.round(2), score.halves[site].round(1))


def print_held_out(names: list[str], choices: dict) -> None:
    """Choose the settings by their loss on all groups but one, and score them on that one."""
    scores = []
    for values in product(*choices.values()):
        with ExitStack() as patches:
            for (module, setting), value in zip(choices, values, strict=True):
                patches.enter_context(mock.patch.object(module, setting, value))
            scores.append(Score.of(names))
    groups = index().group[names].to_numpy()
    seen = sum(
        min(scores, key=lambda score, g=group: score.at(groups != g).loss.sum())
        .at(groups == group)
        .seen.sum(axis=0)
        for group in set(groups)
    )
    ratios = " | ".join(f"{ratio:.2f}" for ratio in seen / scores[0].expected.sum(axis=0))
    print(f"| `auto`, settings chosen on the other groups | {ratios} | | |")


def print_the_gulf() -> None:
    whole = record_of("ndbc_42040")
    missed = only(whole, ~np.isin(years_of(whole), (2004, 2005)))
    print(
        "\n| 42040 | `tail` | 100 years | 10,000 years | Predictive | Grade |\n" + "|---" * 6 + "|"
    )
    for label, record in (("All years", whole), ("Without 2004 and 2005", missed)):
        for tail in ("auto", "weibull"):
            found = results_at("ndbc_42040", record, tail=tail, bootstrap=200)
            ends = zip(
                *(found[f"crest{e}"].ravel()[-2:] for e in ("", "_lower", "_upper")), strict=True
            )
            cells = " | ".join("{:.1f} ({:.1f}–{:.1f})".format(*each) for each in ends)
            predictive = found["predictive_crest"].flat[-1]
            print(f"| {label} | `{tail}` | {cells} | {predictive:.1f} | {found['grade']} |")


def print_flags(by_site: bool) -> None:
    print()
    for label, names in (("Ordinary", names_of(False)), ("Cyclone", names_of(True))):
        counts = Counter()
        for name in names:
            found = results_at(name, record_of(name))
            flags = [flag for flag in found["flags"].split() if flag != "depth_assumed"]
            counts.update(flags)
            counts["months below_record"] += int(months_flagged(found).sum())
            if by_site:
                print(name, found["crest"].ravel().round(1), *flags, "|", found["tail_reason"])
        print(f"{label} seas, {len(names)} records:", dict(counts.most_common()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sites", action="store_true", help="Also print each site.")
    by_site = parser.parse_args().sites
    for cyclones in (False, True):
        print_scores(names_of(cyclones), by_site)
        print_held_out(names_of(cyclones), CYCLONE_CHOICES if cyclones else ORDINARY_CHOICES)
    print_the_gulf()
    print_flags(by_site)


if __name__ == "__main__":
    main()
