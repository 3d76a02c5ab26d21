"""A good table among unrelated columns, with its own renamed, reordered and rescaled.

Each quantity comes out as it went in, or a note or refusal names its column.
"""

import csv
import io
import math
import random

import numpy as np
import pytest

from stormcrest.core.errors import InputError
from tests.tables import HS, TIMES, read, seconds

TP = 4 * np.sqrt(HS) + 3
TRUTH = {
    "hs": np.array(HS),
    "tp": TP,
    "tm02": 0.75 * TP,
    "direction": np.linspace(200, 320, len(HS)),
}

# Headings that say all that is needed, each with the way from SI units to its own.
PLAIN = {
    "hs": {
        "Hs (m)": lambda hs: hs,
        "Significant Wave Height [ft]": lambda hs: hs / 0.3048,
        "hm0_cm": lambda hs: 100 * hs,
        "VHM0": lambda hs: hs,
    },
    "tp": {
        "Tp": lambda tp: tp,
        "Dominant (peak) wave period (s)": lambda tp: tp,
        "pp1d": lambda tp: tp,
        "fp (Hz)": lambda tp: 1 / tp,
        "Peak frequency (rad/s)": lambda tp: 2 * math.pi / tp,
    },
    "tm02": dict.fromkeys(["Tz", "T02 [sec]", "meanZeroCrossingPeriod"], lambda tz: tz),
    "direction": {
        "MWD": lambda angle: angle,
        "Wave direction (going to)": lambda angle: (angle + 180) % 360,
        "Mean wave direction (rad)": np.radians,
        "Dmean (Cartesian)": lambda angle: (270 - angle) % 360,
    },
}
# Headings that leave something out, or whose values belie them.
DOUBTFUL = {
    "hs": {"Hsig": lambda hs: hs / 0.3048, "swh": lambda hs: 100 * hs, "Height": lambda hs: hs},
    "tp": {"Tpeak": lambda tp: 100 * tp, "Tp_radar": lambda tp: tp, "fp": lambda tp: 6.28 / tp},
    "tm02": {"Mean period": lambda tz: tz, "Tm02": lambda tz: 1 / tz},
    "direction": {"Wave dir": lambda angle: angle - 180, "thq": lambda angle: 100 * angle},
}
# With the range of their values.
UNRELATED = {
    "tp": (0, 0.004), "Te (degC)": (5, 15), "Hmax (m)": (4, 8), "Hs_swell": (0.2, 0.9),
    "Swell period": (12, 18), "Tp wind sea": (4, 6), "Wind direction": (0, 360),
    "Wind speed (m/s)": (0, 20), "Current Dir": (0, 360), "Directional spread": (15, 40),
    "T2m": (270, 290), "MSLP": (980, 1030), "Battery (V)": (11, 13), "Hs std": (0, 0.2),
    "Sampling period (s)": (1, 2), "Tmax": (8, 14), "SST": (5, 15), "Water level (m)": (-1, 1),
    "dp (hPa)": (-3, 3), "Heading": (0, 360), "Distance (ft)": (10, 90), "wind_qc": (0, 4),
}  # fmt: skip


def disguised(seed, doubtful=None):
    """A table's text, its header, and the heading of each quantity."""
    draw = random.Random(seed)
    columns, headings = {"Time (UTC)": TIMES}, {}
    for role, values in TRUTH.items():
        spellings = (DOUBTFUL if role == doubtful else PLAIN)[role]
        name = draw.choice(list(spellings))
        headings[role] = draw.choice([str, str.upper, str.lower])(name)
        columns[headings[role]] = spellings[name](values)
    for name in draw.sample(list(UNRELATED), draw.randint(0, 12)):
        columns.setdefault(name, [draw.uniform(*UNRELATED[name]) for _ in TIMES])
    header = draw.sample(list(columns), len(columns))
    text = io.StringIO()
    writer = csv.writer(text, delimiter=draw.choice(",;\t"))
    writer.writerows([header, *zip(*(columns[name] for name in header), strict=True)])
    return text.getvalue(), header, headings


def is_true(series, role):
    return role in series.values and np.allclose(series.values[role], TRUTH[role])


@pytest.mark.parametrize("seeds", [range(100), range(100, 200)])
def test_plain_headings_give_the_same_series(seeds):
    for seed in seeds:
        content, header, headings = disguised(seed)
        series = read(content)
        assert (series.time == seconds(TIMES)).all(), seed
        assert set(series.values) == set(TRUTH), seed
        assert all(is_true(series, role) for role in TRUTH), seed
        roles = {name: role for role, name in headings.items()} | {"Time (UTC)": "time"}
        assert [(u.name, u.role) for u in series.usage] == [(n, roles.get(n)) for n in header], seed
        assert all(usage.role or usage.reason for usage in series.usage), seed


@pytest.mark.parametrize("doubtful", TRUTH)
def test_a_doubtful_heading_is_named(doubtful):
    for seed in range(50):
        content, _, headings = disguised(seed, doubtful)
        try:
            series = read(content)
        except InputError as refusal:
            assert doubtful == "hs" and "hs_" in str(refusal), seed
            continue
        assert any(headings[doubtful] in note for note in series.notes), seed
        for role in set(TRUTH) - {doubtful}:
            assert is_true(series, role) or any(headings[role] in n for n in series.notes), seed
