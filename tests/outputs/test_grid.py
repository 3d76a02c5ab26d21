import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.path import Path

from stormcrest.core.geography import wrap
from stormcrest.outputs.figures.coast import shores
from stormcrest.outputs.grid import grid_to_draw, unwrapped


@given(st.floats(-180, 180), st.sampled_from([1 / 36, 1 / 12, 0.1, 1.25]), st.integers(3, 200))
def test_a_grid_with_land_is_found_anywhere_on_the_globe(west, step, count):
    row, column = np.indices((3, count)).reshape(2, -1)[:, 1:]
    lon = wrap(west + step * column).astype("float32").astype(float)
    grid = grid_to_draw(np.arange(lon.size), 10 + step * row, unwrapped(lon))
    assert grid.lon.of_site.tolist() == column.tolist()
    assert grid.lat.of_site.tolist() == row.tolist()
    assert np.diff(grid.lon.edges) == pytest.approx(step, abs=1e-4)


def test_a_global_grid_keeps_its_longitudes():
    lon = np.arange(-180, 180, 1 / 12).round(4)
    assert unwrapped(lon).tolist() == lon.tolist()


@pytest.mark.parametrize(
    ("lon", "lat"),
    [([0, 1.3, 2, 4.1], [0, 1, 2, 3]), (range(20), range(20)), ([0, 1, 2, 3], [5, 5, 5, 5])],
)
def test_scattered_sites_and_lines_are_no_grid(lon, lat):
    assert grid_to_draw(np.arange(len(lon)), np.array(lat, float), np.array(lon, float)) is None


@pytest.mark.parametrize("reach", [2, 30, 100])
@pytest.mark.parametrize(
    ("place", "is_land"),
    [((-3.7, 40.4), True), ((-4, 45), False), ((184, 67), True), ((51, 42), False)],
    ids=["Madrid", "Biscay", "Chukotka, past the date line", "the Caspian"],
)
def test_the_shores_enclose_the_land(place, is_land, reach):
    found = shores(*np.subtract(place, reach), *np.add(place, reach))
    around = [land for outline, land in found if Path(outline).contains_point(place)]
    assert [False, *around][-1] is is_land
