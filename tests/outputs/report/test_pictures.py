"""The short cuts in drawing a report leave its pictures as they would be."""

import pickle

import numpy as np
import pytest
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from matplotlib.quiver import Quiver

from stormcrest.api.catalog import open_view
from stormcrest.core.groups.design import ORIGIN, design_wave
from stormcrest.outputs.design_wave import _jonswap_sea
from stormcrest.outputs.figures.wave import draw_history, draw_section


def test_a_view_goes_to_a_worker_without_what_it_has_read(mixed):
    view = open_view(mixed, None, None)
    unread = pickle.dumps(view)
    crests = view.values("design", "crest")
    assert len(pickle.dumps(view)) == len(unread)
    np.testing.assert_array_equal(pickle.loads(unread).values("design", "crest"), crests)


@pytest.mark.parametrize(
    ("depth", "theory"), [(200, "second-order group"), (18, "stream function")]
)
def test_both_sides_of_the_crest_are_the_waves_own(depth, theory):
    if theory == "stream function":
        pytest.importorskip("raschii")
    wave = design_wave(7, _jonswap_sea(7, 13, 3.3, depth))
    assert wave.theory == theory
    history, section = Figure().subplots(2)

    draw_history(history, wave)
    lines = {line.get_label(): line.get_data() for line in history.lines}
    time, surface = lines[theory]
    np.testing.assert_allclose(time, np.linspace(-26, 26, 401), atol=1e-9)
    np.testing.assert_allclose(surface, wave.group.surface(time, ORIGIN)[:, 0], atol=1e-9)
    if depth == 200:
        for label, name in ("narrow-band shape", "narrow-band"), ("Jensen's shape", "jensen"):
            np.testing.assert_allclose(lines[label][1], wave.mean_shape(name, time), atol=1e-9)

    draw_section(section, wave)
    (mesh,), (arrows,) = section.findobj(QuadMesh), section.findobj(Quiver)
    corners = mesh.get_coordinates()
    x, z = np.asarray(corners[0, :, 0]), np.asarray(corners[:, 0, 1])
    flow = wave.group_over(ORIGIN, x).kinematics(ORIGIN, z, x)
    np.testing.assert_allclose(mesh.get_array(), flow.u[0], atol=1e-9)
    deep = -wave.trough - 1 > arrows.Y  # where every arrow is in the water
    upward = flow.w[0, np.searchsorted(z, arrows.Y), np.searchsorted(x, arrows.X)]
    np.testing.assert_allclose(arrows.V[deep], upward[deep], atol=1e-9)
