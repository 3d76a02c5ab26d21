"""Every reference value that no paper prints, with the function that makes it again.

Each `rel` is tighter than the tolerance of any test that holds stormcrest to the value.
"""

from tests.papers import FEDELE_ARENA_LAMBDAS
from tests.validation.references import groups, north_sea, records, second_order, storms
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

# The tests hold these two to their rounding, so there is little room to be tighter.
DRAUPNER = "elevation/freak.data"
DRAUPNER_HIGHEST = {
    "crest": Computed(18.50, records.highest_draupner, ("crest",), rel=0.00025, data=DRAUPNER),
    "height": Computed(25.59, records.highest_draupner, ("height",), rel=0.00015, data=DRAUPNER),
}

_46026, _44005 = "buoy/ndbc/stdmet/46026", "buoy/ndbc/stdmet/44005"
MEAN_HS_46026 = Computed(1.81, records.mean_hs, (2003,), rel=0.001, slow=True, data=_46026)
STORMS_46026 = Computed(839, records.storm_count, (2003,), rel=0.002, slow=True, data=_46026)
HIGHEST_ERA5_HS = Computed(
    10.565, records.highest_era5_hs, rel=4e-5, slow=True, data="hindcast/era5_portugal_grid"
)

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


def all_computed() -> list[Computed]:
    """Every value above."""
    found = []
    for name, entry in globals().items():
        if name.isupper():
            found += entry.values() if isinstance(entry, dict) else [entry]
    return [each for each in found if isinstance(each, Computed)]
