"""A storm's profile: the time that it spends at each of a few fractions of its peak Hs.

The largest wave of a storm follows from Borgman's integral, ∫ f(Hs(t)) dt (Arena & Pavone 2006,
eq. 14). The order of the sea states does not matter to it, so it equals Σ profile · f(fraction ·
peak), and the later stages never need the series.
"""

import numpy as np

from stormcrest.core.compiled import any_order, compiled, inlined
from stormcrest.core.constants import Array
from stormcrest.core.elementary import exp

NODES = 12
STEP = 0.05  # in ln Hs
FRACTIONS = np.exp(-STEP * np.arange(NODES))  # below the last, a sea adds no large wave

# The chance of a storm's largest wave grows about as this power of Hs.
TYPICAL_POWER = 18.0


@inlined
def share_between_nodes(x: float, step: float) -> tuple[float, float]:
    """Split time between two nodes n and n + 1, `step` apart in ln Hs, from the position n + x.

    Borgman's integrand f is far too steep for a straight line, but f/Hs^p with p = TYPICAL_POWER
    is nearly flat. A straight line through that gives

        f(n + x) = (1 − x) exp(p step x) f(n) + x exp(p step (x − 1)) f(n + 1).
    """
    growth = exp(x * (TYPICAL_POWER * step))
    return (1 - x) * growth, x * growth * exp(-TYPICAL_POWER * step)


@compiled
@any_order
def storm_profiles(
    log_hs: Array, durations: Array, first: Array, peak: Array, last: Array
) -> Array:
    """Seconds at each of FRACTIONS, storm × node, from the indices of each storm's samples.

    Each sample, in the dips too, is split as in `share_between_nodes`.
    """
    half_step = TYPICAL_POWER * STEP / 2
    down, up = np.exp(-half_step), np.exp(half_step)
    seconds = np.zeros((first.size, NODES + 2), np.float32)  # two nodes for what is too low
    for storm in range(first.size):
        log_peak = log_hs[peak[storm]]
        for sample in range(np.uintp(first[storm]), np.uintp(last[storm] + 1)):
            position = (log_peak - log_hs[sample]) * (1 / STEP)
            position = max(position, 0) if position < NODES else NODES
            node, x = np.uint32(position), position - np.floor(position)
            midway = durations[sample] * exp(half_step * (1 - 2 * x))
            seconds[storm, node] += np.float32((1 - x) * down * midway)
            seconds[storm, node + np.uint32(1)] += np.float32(x * up * midway)
    profiles = np.empty((first.size, NODES), np.float32)
    for storm in range(first.size):
        for index in range(NODES):
            profiles[storm, index] = seconds[storm, index]
    return profiles
