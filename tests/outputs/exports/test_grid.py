import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stormcrest.core.geography import position_name, wrap
from stormcrest.outputs.grid import grid_to_export


def grid_of(lat, lon):
    lat, lon = np.ravel(lat).astype(float), np.ravel(lon).astype(float)
    return grid_to_export(list(map(position_name, lat, lon, strict=True)), lat, lon)


@given(
    west=st.sampled_from([-180, -11.25, -0.1, 178.5, 179.9]),
    step=st.sampled_from([1 / 36, 1 / 12, 0.2, 0.5, 30]),
    seed=st.integers(0, 1000),
)
def test_every_wet_cell_goes_back_to_its_place(west, step, seed):
    rng = np.random.default_rng(seed)
    lat, lon = np.meshgrid(-60 + step * np.arange(5), west + step * np.arange(8), indexing="ij")
    wet = rng.random(lat.shape) < 0.6
    wet[0] = wet[:, 0] = True
    wet[2] = wet[:, 3] = False  # land right across
    order = rng.permutation(wet.sum())
    grid = grid_of(lat[wet][order].round(4), wrap(lon[wet][order]).round(4))
    np.testing.assert_allclose(grid.lat.centres, lat[:, 0], atol=1e-4)
    np.testing.assert_allclose(grid.lon.centres, lon[0], atol=1e-4)
    np.testing.assert_array_equal(grid.site_of_cell >= 0, wet)
    np.testing.assert_array_equal(order[grid.site_of_cell[wet]], np.arange(wet.sum()))


def test_a_global_grid_starts_at_the_date_line():
    grid = grid_of(*np.meshgrid([0, 1], np.arange(-180, 180, 7.2)))
    assert (grid.lon.centres[0], len(grid.lon.centres)) == (-180, 50)


def test_uneven_latitudes_stay_as_they_are():
    assert grid_of(*np.meshgrid([50, 50.7, 51.5, 53.9], [1, 2])).lat.centres.tolist() == [
        50,
        50.7,
        51.5,
        53.9,
    ]


@pytest.mark.parametrize("size", [2, 30])
def test_a_rotated_grid_is_no_grid(size):
    x, y = np.meshgrid(np.arange(size) * 0.03, np.arange(size) * 0.03)
    assert grid_of((60 + 0.813 * y + 0.582 * x).round(4), (0.813 * x - 0.582 * y).round(4)) is None


def test_one_site_named_sites_and_repeated_cells_are_no_grid():
    assert grid_of([50], [1]) is None
    assert grid_of([50, 50, 50, 50], [1, 2, 1, 2]) is None
    assert grid_to_export(["a", "b"], np.array([50.0, 50]), np.array([1.0, 2])) is None
