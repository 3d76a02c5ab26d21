"""Every reference value that no paper prints, with the function that makes it again.

Each `rel` is tighter than the tolerance of any test that holds stormcrest to the value, or else is
only the literal's rounding.
"""

from decimal import Decimal

from tests.papers import FEDELE_ARENA_LAMBDAS
from tests.validation.references import (
    deck,
    files,
    groups,
    high_waves,
    north_sea,
    records,
    rice,
    second_order,
    shallow,
    storms,
)
from tests.validation.references.kinds import Computed

# By crest law and return period.
CRESTS_46002 = {
    (law, years): Computed(crest, storms.crest_46002, (law, years), rel=0.001)
    for law, crests in {
        "forristall-3d": (10.63, 15.81, 20.77),
        "rayleigh": (9.74, 14.46, 18.95),
    }.items()
    for years, crest in zip((1, 100, 10_000), crests, strict=True)
}

# By field, return period and λ.
LEVELS_46006 = {
    (field, years, lam): Computed(
        level, storms.level_46006, (field, years, lam), rel=0.001, slow=lam != 1 and years != 100
    )
    for (field, years), levels in {
        ("hs", 100): (15.535, 15.572, 15.574, 15.464, 15.308),
        ("hmax", 100): (28.44, 28.74, 28.87, 29.00, 29.00),
        ("crest", 1): (10.69, 11.30, 11.54, 11.77, 11.77),
        ("crest", 100): (16.72, 16.89, 16.96, 17.03, 17.03),
        ("crest", 10_000): (22.04, 22.08, 22.10, 22.12, 22.12),
    }.items()
    for lam, level in zip(FEDELE_ARENA_LAMBDAS, levels, strict=True)
}
PEAK_GIVEN_25_M_WAVE = Computed(13.90, storms.mean_peak, (25,), rel=0.001)
PEAK_VARIATION_GIVEN_25_M_WAVE = Computed(0.111, storms.peak_variation, (25,), rel=0.0045)

# By method and return period.
NORTH_SEA_CRESTS = {
    (method, years): Computed(crest, north_sea.crest, (method, years), rel=0.001)
    for method, crests in {
        "three-hour": (14.49, 17.18, 22.67),
        "rice": (14.99, 17.48, 22.77),
    }.items()
    for years, crest in zip((10, 100, 10_000), crests, strict=True)
}

# By quantity, return period and angle in degrees.
NORTH_SEA_CONTOURS = {
    point: Computed(value, north_sea.on_contour, point, rel=0.0005)
    for point, value in {
        ("beta", 100, 0): 4.498,
        ("hs", 100, 0): 15.20,
        ("tp", 100, 0): 16.12,
        ("hs", 100, 30): 12.67,
        ("tp", 100, 30): 17.43,
        ("beta", 10_000, 0): 5.395,
        ("hs", 10_000, 0): 19.34,
    }.items()
}
# By return period and percentile.
NORTH_SEA_TOP_PERIODS = {
    (years, percent): Computed(tp, north_sea.tp_at_top, (years, percent), rel=0.0005)
    for years, periods in {100: (14.33, 16.12, 18.14), 10_000: (16.28, 18.30, 20.56)}.items()
    for percent, tp in zip((5, 50, 95), periods, strict=True)
}
# By quantity and return period, at the crests of `eps`.
NORTH_SEA_DESIGN_SEAS = {
    (what, years): Computed(value, north_sea.sea_of_crest, (what, crest), rel=0.001)
    for years, crest, sea in [(100, 16.86, (14.91, 15.79)), (10_000, 22.55, (17.73, 17.23))]
    for what, value in zip(("hs", "tp"), sea, strict=True)
}
# By γ.
HIGH_WAVE_PERIODS = {
    gamma: Computed(ratio, high_waves.median_period, (gamma,), rel=0.01)
    for gamma, ratio in {3.3: 0.92, 1: 0.87}.items()
}
# By the number of storms.
HOURLY_OVER_THREE_HOUR = {
    count: Computed(
        ratio, records.hourly_over_three_hour, (count,), rel=0.002, data="buoy/ec-benchmark"
    )
    for count, ratio in {40: 1.065, 60: 1.057}.items()
}

# By crest law, spreading and return period.
AMERICAN_CRESTS = {
    (law, spreading, years): Computed(
        crest, second_order.american_crest, (law, spreading, years), rel=0.002, slow=spreading > 0
    )
    for (law, spreading), crests in {
        ("rayleigh", 10): (18.64, 26.21),
        ("form", 10): (20.89, 29.70),
        ("sorm", 10): (21.06, 29.93),
        ("form", 0): (21.08, 29.96),
        ("sorm", 0): (21.33, 30.31),
    }.items()
    for years, crest in zip((100, 10_000), crests, strict=True)
}

# By site and crest law, at 10,000 years.
FORMULA_CRESTS = {
    (site, law): Computed(crest, rice.crest, (site, law, 10_000), rel=0.001)
    for site, crests in {"America": (29.33, 36.62), "Europe": (40.43, 51.04)}.items()
    for law, crest in zip(("forristall-3d", "dawson"), crests, strict=True)
}

# By sea (Hs, Tp, γ, depth, spreading), law and probability per wave, on 80 frequencies.
_CASES = [("form", 1e-3), ("form", 1e-6), ("sorm", 1e-3), ("sorm", 1e-6)]
_SHALLOW = (10, 13, 3.3, 40, 0)
RELIABILITY_CRESTS = {
    (sea, *case): Computed(crest, second_order.crest, (sea, *case), rel=0.001, slow=sea[-1] > 0)
    for sea, crests in {
        (20, 16.8, 1, 500, 0): (21.43, 32.01, 21.78, 32.35),
        (20, 16.8, 1, 500, 10): (21.22, 31.58, 21.45, 31.82),
        _SHALLOW: (10.55, 15.67, 10.80, 15.92),
        (10, 13, 3.3, 40, 10): (10.88, 16.32, 10.99, 16.44),
    }.items()
    for case, crest in zip(_CASES, crests, strict=True)
}
# That grid leaves the long-crested sea at 40 m up to 0.9% high. These are its limits.
CONVERGED_CRESTS = {
    (_SHALLOW, *case): Computed(crest, second_order.converged_crest, (_SHALLOW, *case), rel=0.0002)
    for case, crest in zip(_CASES, (10.483, 15.528, 10.742, 15.786), strict=True)
}

PHI = Computed(0.0281, groups.phi, rel=0.0018)
BETA = Computed(0.995, groups.beta, rel=0.00025)
GROUP_CREST = Computed(1.112, groups.crest_over_linear, rel=0.001)
GROUP_TROUGH = Computed(0.942, groups.trough_over_linear, rel=0.001)
# By axis and order. The two in space have only three digits.
CREST_OVER_TROUGH = {
    ("time", 1): Computed(1.367, groups.crest_over_trough, ("time", 1), rel=0.001),
    ("time", 2): Computed(1.662, groups.crest_over_trough, ("time", 2), rel=0.001),
    ("space", 1): Computed(1.90, groups.crest_over_trough, ("space", 1), rel=0.002),
    ("space", 2): Computed(2.24, groups.crest_over_trough, ("space", 2), rel=0.002),
}
SIGMA_OVER_H13 = Computed(0.259, groups.sigma_over_significant_height, (13, 0.5, 6), rel=0.005)

# By which scale, and Htr/Hrms.
FORESHORE_SCALES = {
    (which, transition): Computed(scale, shallow.foreshore_scale, (which, transition), rel=0.0006)
    for which, scales in {
        1: (12.209, 1.939, 1.188, 1.033, 1.005, 1.000),
        2: (1.060, 1.062, 1.100, 1.219, 1.364, 1.630),
    }.items()
    for transition, scale in zip((0.05, 0.5, 1, 1.5, 2, 3), scales, strict=True)
}
# By figure, and Htr/Hrms.
FORESHORE_RATIOS = {
    (name, transition): Computed(ratio, shallow.foreshore_ratio, (name, transition), rel=0.0006)
    for name, ratios in {
        "H1/3": (1.280, 1.281, 1.328, 1.410, 1.416, 1.416),
        "H0.1%": (1.814, 1.816, 1.882, 2.086, 2.334, 2.628),
    }.items()
    for transition, ratio in zip((0.05, 0.5, 1, 1.5, 2, 3), ratios, strict=True)
}
# By Hs, depth, bed slope and probability per wave.
FORESHORE_HEIGHTS = {
    case: Computed(height, shallow.foreshore_height, case, rel=0.001)
    for case, height in {(4, 10, 0.01, 0.02): 5.19, (4, 10, 0.01, 0.001): 6.08}.items()
}
GULF_HEIGHTS = {
    probability: Computed(height, shallow.gulf_height, (probability,), rel=0.0005)
    for probability, height in {1e-3: 1.690, 1e-4: 1.935}.items()
}
STEADY_WAVE = (6, 10, 10)  # its height, depth and period
STEADY = {
    name: Computed(value, shallow.steady_figure, (name, *STEADY_WAVE), rel=0.00005)
    for name, value in {
        "length": 103.879,
        "crest": 4.6129,
        "u at the crest": 6.0146,
        "u at the bed": 2.5208,
    }.items()
}

# The tests hold these two to their rounding, so there is little room to be tighter.
DRAUPNER = "elevation/freak.data"
DRAUPNER_HIGHEST = {
    "crest": Computed(18.50, records.highest_draupner, ("crest",), rel=0.00025, data=DRAUPNER),
    "height": Computed(25.59, records.highest_draupner, ("height",), rel=0.00015, data=DRAUPNER),
}

_46026, _44005 = "buoy/ndbc/stdmet/46026", "buoy/ndbc/stdmet/44005"
MEAN_HS_46026 = Computed(1.81, records.mean_hs, (2003,), rel=0.001, slow=True, data=_46026)
STORMS_46026 = Computed(839, records.storm_count, (2003,), rel=0.002, slow=True, data=_46026)

# By the record's name in tests/real.py, and return period.
RECORD_CRESTS = {
    (name, years): Computed(
        crest, records.record_crest, (last_year, depth, years), rel=0.002, slow=True, data=folder
    )
    for name, folder, last_year, depth, crests in [
        ("46026 to 2003", _46026, 2003, 52.1, (6.63, 8.40)),
        ("44005", _44005, 9999, 180, (7.88, 10.24)),
        ("benchmark A", "buoy/ec-benchmark", 9999, 49, (6.40, 9.27)),
    ]
    for years, crest in zip((1, 10), crests, strict=True)
}


def _counted(text, function, path, reading):
    half_digit = 0.5 * 10.0 ** Decimal(text).as_tuple().exponent
    return Computed(
        float(text), function, reading, rel=half_digit / float(text), slow=True, data=path
    )


_ERA5, _ERDDAP = "hindcast/era5_portugal_grid", "buoy/ireland-erddap/buoy_data_raw.csv.gz"
_SOURCES = {
    "46026": (_46026, ("ndbc",), "278477 1.841 8.60"),
    "46026 to 2003": (_46026, ("ndbc", 2003), "162771 1.809 7.95"),
    "44005": (_44005, ("ndbc",), "265039 1.539 11.57"),
    "42040": ("buoy/ndbc/stdmet/42040", ("ndbc",), "160307 0.994 16.91"),
    "51004": ("buoy/ndbc/stdmet/single/51004h2024.txt.gz", ("ndbc_rows",), "17559 2.365 5.62"),
    "Draugen": (
        "buoy/copernicus/AR_TS_MO_Draugen_202307.nc",
        ("netcdf", "VAVH"),
        "2952 1.155 3.62",
    ),
    "61198": ("buoy/copernicus/IR_201511_TS_MO_61198.nc", ("netcdf", "VTDH"), "668 0.828 4.22"),
    "ERA5": (_ERA5, ("netcdf", "swh"), "5479200 2.090 10.565"),
    "ERA5 cell": (_ERA5, ("netcdf", "swh", 39.5, -10), "73056 2.310 9.461"),
    "Colombia": (
        "hindcast/era5_newcds_colombia",
        ("netcdf", "swh", 12.05, -74.1),
        "14592 1.650 4.312",
    ),
    "Sula": ("hindcast/met_norway/NORA3_SULA.nc", ("netcdf", "hs"), "8760 2.284 9.567"),
    "Biscay": ("satellite/imos_biscay", ("imos_passes", 44, -3.5, 50), "2541 2.07 10.54"),
    "MEDS": ("buoy/canada-meds/meds210.csv", ("meds",), "2311 2.662 8.42"),
    "Bideford": ("buoy/uk-cco", ("bideford",), "50933 1.257 7.50"),
    "Sydney": ("buoy/nsw-mhl/sydney.csv.zip", ("sydney",), "165807 1.621 8.43"),
    "benchmark A": ("buoy/ec-benchmark", ("ndbc",), "175320 0.941 11.7976"),
    "NORAC": ("hindcast/met_norway/NORAC_test.csv", ("norac",), "17520 0.388 2.43"),
    "M2": (_ERDDAP, ("erddap", "M2"), "1594 - 6.211"),
    "M3": (_ERDDAP, ("erddap", "M3"), "2155 - 10.430"),
    "M4": (_ERDDAP, ("erddap", "M4"), "2155 - 12.539"),
    "M5": (_ERDDAP, ("erddap", "M5"), "2155 - 8.594"),
    "M6": (_ERDDAP, ("erddap", "M6"), "2156 - 12.070"),
}
# By source and figure. Each must round to its text.
FILE_FIGURES = {
    (name, function.__name__): _counted(text, function, path, reading)
    for name, (path, reading, texts) in _SOURCES.items()
    for function, text in zip((files.count, files.mean, files.highest), texts.split(), strict=True)
    if text != "-"
}


def figures(source):
    """A real source's count of Hs values, their mean where one is given, and the highest."""
    return tuple(each.value for (name, _), each in FILE_FIGURES.items() if name == source)


def _of_deck(function, values, arguments=lambda *key: key):
    return {
        key: Computed(value, function, arguments(*key), rel=0.001) for key, value in values.items()
    }


# By name and spreading.
WAVE_SCALES = _of_deck(
    deck.scale,
    {
        **{("T", "cos-2s"): 11.475, ("Lx", "cos-2s"): 181.9, ("Ly", "cos-2s"): 418.2},
        **{("α", "cos-2s"): 0.9326, ("μ", "cos-2s"): 0.0668},
        **{("Lx", "cos²"): 192.6, ("Ly", "cos²"): 333.6, ("α", "cos²"): 0.9220},
    },
)
# By order and side, then by side and order, then by side.
WAVE_COUNTS = _of_deck(deck.wave_count, {(3, 50): 70.1, (2, 50): 516.2, (1, 50): 941.5})
AREA_MAXIMA = _of_deck(
    deck.mean_maximum,
    {(0, 1): 11.52, (50, 1): 12.66, (0, 2): 13.06, (20, 2): 13.76, (50, 2): 14.51, (100, 2): 15.33},
)
WAVEWATCH_MAXIMA = _of_deck(deck.wavewatch_maximum, {(20,): 10.63, (50,): 13.06, (100,): 14.58})
AREA_CRESTS = _of_deck(
    deck.crest_of_one_sea, {(0,): 14.20, (20,): 14.83, (50,): 15.48, (100,): 16.18}
)
# By side and cut-off.
DECK_CRESTS = _of_deck(
    deck.north_sea,
    {
        **{(0, 3): 22.00, (20, 3): 22.59, (50, 3): 23.25, (100, 3): 24.06},
        **{(50, 2): 22.95, (20, 6): 22.84, (50, 6): 23.70, (100, 6): 24.66},
    },
    lambda side, cut: (10_000, side, cut),
)
# By return period, the tide's amplitude, and the surge's slope and deviation.
TOTAL_LEVELS = _of_deck(
    deck.north_sea,
    {
        (years, *water): level
        for water, levels in {
            (0, 0, 0): (17.00, 22.00),
            (1.5, 0, 0): (17.49, 22.46),
            (0, 0.05, 0.15): (17.77, 22.90),
            (1.5, 0.05, 0.15): (18.25, 23.35),
        }.items()
        for years, level in zip((100, 10_000), levels, strict=True)
    },
    lambda years, *water: (years, 0, 3, *water),
)
RISE = Computed(1.0188, deck.rise_of_exponential, (1.5, 0.5, 0.2), rel=0.0001)


def all_computed() -> list[Computed]:
    """Every value above."""
    found = []
    for name, entry in globals().items():
        if name.isupper():
            found += entry.values() if isinstance(entry, dict) else [entry]
    return [each for each in found if isinstance(each, Computed)]
