"""A storm's profile: the time that it spends at each of a few fractions of its peak Hs.

The largest wave of a storm follows from Borgman's integral, ∫ f(Hs(t)) dt (Arena & Pavone 2006,
eq. 14). The order of the sea states does not matter to it, so it equals Σ profile · f(fraction ·
peak), and the later stages never need the series.
"""

import numpy as np

from stormcrest.core.constants import Array

NODES = 12
STEP = 0.05  # in ln Hs
FRACTIONS = np.exp(-STEP * np.arange(NODES))  # below the last, a sea adds no large wave

# The chance of a storm's largest wave grows about as this power of Hs.
TYPICAL_POWER = 18.0


def share_between_nodes(position: Array, step: float) -> tuple[Array, Array, Array]:
    """Split time at `position` on a grid with this `step` in ln Hs between the two nearest nodes.

    Returns the node n before the position, and the weights of n and n + 1. Borgman's integrand f
    is far too steep for a straight line, but f/Hs^p with p = TYPICAL_POWER is nearly flat. A
    straight line through that gives, at n + x,

        f(n + x) = (1 − x) exp(p step x) f(n) + x exp(p step (x − 1)) f(n + 1).
    """
    node = np.floor(position)
    x = position - node
    growth = np.exp(x * (TYPICAL_POWER * step))
    on_next = x * growth * float(np.exp(-TYPICAL_POWER * step))
    return node.astype(np.intp), (1 - x) * growth, on_next


def storm_profiles(storm: Array, fraction_of_peak: Array, durations: Array) -> Array:
    """Seconds at each of FRACTIONS, storm × node, from each sample's storm, Hs/peak and seconds."""
    steps_below_peak = np.minimum(np.log(fraction_of_peak) * (-1 / STEP), NODES)
    node, on_node, on_next = share_between_nodes(steps_below_peak, -STEP)
    width = NODES + 2  # two spare nodes catch what lies too low to matter
    flat_index = storm * width + node
    size = (storm[-1] + 1) * width
    seconds = np.bincount(flat_index, on_node * durations, size)
    seconds[1:] += np.bincount(flat_index, on_next * durations, size)[:-1]
    return seconds.reshape(-1, width)[:, :NODES].astype(np.float32)
