"""However a good netCDF file is rewritten, its series is the same or the user is told why not."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from stormcrest.core.errors import InputError
from tests.wave_files import HS, STORM, STORM_TIME, ingested, save, usage_of

DIMS = ("time", "latitude", "longitude")
HEIGHT = STORM[:, None, None] * np.array([[1.0, 0.9], [0.8, 0.7]])
TRUTH = {
    "hs": HEIGHT,
    "tp": 5.5 * np.sqrt(HEIGHT),
    "tm02": 4.0 * np.sqrt(HEIGHT),
    "direction": 200 + 20 * HEIGHT,
}
# For each role: its standard name, names that providers give it, and units with their size.
SECONDS = {"s": 1, "seconds": 1, "Sec": 1, "ms": 1e-3, "minutes": 60}
LABELS = {
    "hs": (HS, ["hs", "swh", "VHM0", "Hsig", "WSSH"], {"m": 1, "cm": 0.01, "Feet": 0.3048}),
    "tp": (
        "sea_surface_wave_period_at_variance_spectral_density_maximum",
        ["tp", "pp1d", "VTPK", "Peak_Period"],
        SECONDS,
    ),
    "tm02": ("sea_surface_wave_zero_upcrossing_period", ["t02", "mp2", "Tz", "VTM02"], SECONDS),
    "direction": (
        "sea_surface_wave_from_direction",
        ["mwd", "VMDR", "dir", "thq"],
        {"degree": 1, "Degree true": 1, "rad": np.degrees(1)},
    ),
}
# Name, long name, unit and typical size. Many bear a name that a wave variable could have.
UNRELATED = [
    ("tp", "Total precipitation", "m", 0.002),
    ("TP", "", "kg m-2", 9),
    ("hs", "Sensible heat", "W m-2", 3),
    ("HS", "Snow height", "m", 1),
    ("dp", "Dew point", "degC", 12),
    ("dpt", "", "K", 280),
    ("te", "", "degrees_C", 11),
    ("Dir", "Wind direction", "degree", 90),
    ("direction", "Current direction, going to", "degree", 90),
    ("hs_swell", "", "m", 1),
    ("swh_max", "", "m", 9),
    ("shww", "Significant height of wind waves", "m", 1),
    ("wave_height", "Maximum wave height", "m", 9),
    ("tm02_sea", "", "s", 4),
    ("ptp0", "peak period partition 0", "s", 6),
    ("fp", "", "Pa", 0.1),
    ("ssh", "Sea level", "m", 0.5),
    ("ef", "Evaporative fraction", "1", 0.4),
]


def rewritten(rng):
    """A small grid with new names, units, packing, order and company, and each role's name."""
    variables, names = {}, {}
    for role, (standard, known, units) in LABELS.items():
        names[role] = str(rng.choice(known)) if rng.random() < 0.8 else f"var{len(names)}"
        unit = str(rng.choice(list(units)))
        attrs = {"units": unit} | ({"standard_name": standard} if rng.random() < 0.6 else {})
        values = TRUTH[role] / units[unit]
        if rng.random() < 0.5:
            scale, offset = np.ptp(values) / 60_000, (values.max() + values.min()) / 2
            ends = [np.array([-32000, 32000], "i2"), np.array([0, 1.2 * values.max()])]
            attrs |= {"scale_factor": scale, "add_offset": offset}
            attrs |= {"valid_range": ends[rng.integers(2)]} if rng.random() < 0.5 else {}
            values = np.rint((values - offset) / scale).astype("i2")
        variables[names[role]] = xr.Variable(DIMS, values, attrs)
    for at in rng.choice(len(UNRELATED), rng.integers(8), replace=False):
        name, long_name, unit, size = UNRELATED[at]
        values = size * rng.uniform(0.8, 1.2, HEIGHT.shape)
        variables.setdefault(
            name, xr.Variable(DIMS, values, {"units": unit, "long_name": long_name})
        )

    shuffled = {
        str(name): variables[name].transpose(*map(str, rng.permutation(DIMS)))
        for name in rng.permutation(list(variables))
    }
    axes = {"time": STORM_TIME, "latitude": [41.0, 40.0], "longitude": [3.0, 4.0]}
    order = {dim: rng.permutation(len(values)) for dim, values in axes.items()}
    return xr.Dataset(shuffled, axes).isel(order), names


@pytest.mark.parametrize("seed", range(120))
def test_the_series_is_the_same_or_the_cause_is_named(tmp_path, seed):
    dataset, names = rewritten(np.random.default_rng(seed))
    path, keys = save(dataset, tmp_path / "a.nc"), {}
    try:
        archive = ingested(path)
    except InputError as refusal:
        is_unlabelled = names["hs"] == "var0" and "standard_name" not in dataset["var0"].attrs
        assert is_unlabelled and 'hs_variable = "var0"' in str(refusal)
        keys = {"hs_variable": "var0"}
        archive = ingested(path, **keys)

    assert_array_equal(archive.time, STORM_TIME)
    assert not {"tm01", "te"} & set(archive) and archive.depth.isnull().all()
    for role, truth in TRUTH.items():
        if role in archive:
            assert_allclose(archive[role], truth.reshape(STORM.size, -1).T, rtol=1e-4)
        else:
            assert "standard_name" not in dataset[names[role]].attrs
            assert f"{names[role]} was left out" in str(archive.notes)
    usage = usage_of(path, **keys)
    assert set(usage) == set(dataset.variables)
    assert all(each.role or each.reason for each in usage.values())
