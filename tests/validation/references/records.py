"""Facts about the real records, read line by line with no quality control."""

import gzip
from datetime import datetime, timedelta
from functools import cache
from itertools import pairwise

import numpy as np

from tests import plain

HOUR = timedelta(hours=1)


def rows_of(path):
    """The time and Hs of each row of an NDBC standard file, or of the benchmark's."""
    with gzip.open(path, "rt") as file:
        header, *rows = file.read().splitlines()
    for row in rows:
        if ";" in row:
            time, hs, _ = row.split(";")
            yield datetime(*map(int, time.split("-"))), float(hs)
        elif not row.startswith("#"):
            cells = row.split()
            year, month, day, hour = map(int, cells[:4])
            hs = float(cells[header.split().index("WVHT")])
            minute = int(cells[4]) if "mm" in header.split() else 0
            yield datetime(year + 1900 * (year < 100), month, day, hour, minute), hs


@cache
def series(folder, last_year):
    found = {
        time: hs
        for path in sorted(folder.glob("*.gz"))
        for time, hs in rows_of(path)
        if 0 < hs < 99 and time.year <= last_year
    }
    return dict(sorted(found.items()))


def mean_hs(folder, last_year):
    return np.mean(list(series(folder, last_year).values()))


@cache
def storms(folder, last_year):
    """Each storm's hourly Hs. An hour with no value counts as calm here, and as unobserved time."""
    hs = {time.replace(minute=0): value for time, value in series(folder, last_year).items()}
    first, threshold = min(hs), 1.5 * mean_hs(folder, last_year)
    hours = range((max(hs) - first) // HOUR + 1)
    return plain.find_storms([hs.get(first + n * HOUR, 0) for n in hours], 3600, threshold)


def storm_count(folder, last_year):
    return len(storms(folder, last_year))


def hourly_over_three_hour(folder, count):
    """The mean, over the highest storms, of the hourly peak over that of the 3-hour mean."""
    hs = series(folder, 9999)

    def running_mean(time):
        return np.mean([hs[each] for each in (time - HOUR, time, time + HOUR) if each in hs])

    ratios, peak_times = [], []
    for time in sorted(hs, key=hs.get, reverse=True):
        if all(abs(time - other) > 48 * HOUR for other in peak_times):
            peak_times.append(time)
            around = [at for hours in range(-24, 25) if (at := time + hours * HOUR) in hs]
            ratios.append(hs[time] / max(map(running_mean, around)))
        if len(ratios) == count:
            break
    return np.mean(ratios)


def record_crest(folder, last_year, depth, years):
    """Eq. 14 of Arena & Pavone (2006), summed over the storms as observed."""
    law, found = cache(plain.forristall_3d(depth)), storms(folder, last_year)
    observed = len(series(folder, last_year)) * 3600 / plain.YEAR

    def rate(crest):
        return sum(plain.record_exceedance(law, crest, storm, 3600) for storm in found) / observed

    return plain.level_at(rate, years, 5, 15)


def crests_and_heights(eta):
    """Of the waves between upward crossings of zero."""
    crossings = np.flatnonzero((eta[:-1] <= 0) & (eta[1:] > 0)) + 1
    waves = [eta[start:end] for start, end in pairwise(crossings)]
    return np.array([(wave.max(), wave.max() - wave.min()) for wave in waves]).T


def highest_draupner(path, what):
    """The highest "crest" or "height". The file holds the distance down to the sea."""
    distance = np.loadtxt(path)
    crests, heights = crests_and_heights(distance.mean() - distance)
    return (crests if what == "crest" else heights).max()
