"""A storm's profile: the time that it spends at each of a few fractions of its peak Hs.

The largest wave of a storm follows from Borgman's integral, ∫ f(Hs(t)) dt (Arena & Pavone 2006,
eq. 14). The order of the sea states does not matter to it, so it equals Σ profile · f(fraction ·
peak), and the later stages never need the series.
"""

from typing import Any

import numpy as np

from stormcrest.core.compiled import any_order, compiled, inlined, single_precision
from stormcrest.core.constants import Array
from stormcrest.core.elementary import exp, log

NODES = 12
STEP = 0.05  # in ln Hs
FRACTIONS = np.exp(-STEP * np.arange(NODES))  # below the last, a sea adds no large wave

# The chance of a storm's largest wave grows about as this power of Hs.
TYPICAL_POWER = 18.0


@inlined
def share_between_nodes(x: Any, step: float) -> tuple[float, float]:
    """Split time between two nodes n and n + 1, `step` apart in ln Hs, from the position n + x.

    Borgman's integrand f is far too steep for a straight line, but f/Hs^p with p = TYPICAL_POWER
    is nearly flat. A straight line through that gives

        f(n + x) = (1 − x) exp(p step x) f(n) + x exp(p step (x − 1)) f(n + 1).
    """
    growth = exp(x * (TYPICAL_POWER * step))
    return (1.0 - x) * growth, x * growth * exp(-TYPICAL_POWER * step)


@compiled
@any_order
@single_precision
def storm_profiles(hs: Array, durations: Array, first: Array, peak: Array, last: Array) -> Array:
    """Seconds at each of FRACTIONS, storm × node, from the indices of each storm's samples.

    Each sample, in the dips too, is split between the two nodes around it.
    """
    # The samples of all storms, end to end.
    count = 0
    for storm in range(first.size):
        count += last[storm] + 1 - first[storm]
    fraction, seconds = np.empty(count, np.float32), np.empty(count, np.float32)
    cell, i = np.empty(count, np.int32), np.uintp(0)
    for storm in range(first.size):
        highest = hs[peak[storm]]
        for sample in range(np.uintp(first[storm]), np.uintp(last[storm] + 1)):
            fraction[i], seconds[i] = hs[sample] / highest, durations[sample]
            cell[i] = storm * NODES
            i += np.uintp(1)

    # Their shares. What lies below the last node is dropped.
    on_node, on_next = np.empty(count, np.float32), np.empty(count, np.float32)
    for j in range(count):
        position = min(max(log(fraction[j]) / -STEP, 0.0), np.float32(NODES))
        node = np.int32(position)
        here, lower = share_between_nodes(position - np.float32(node), -STEP)
        on_node[j] = here * seconds[j] if node < NODES else 0.0
        on_next[j] = lower * seconds[j] if node < NODES - 1 else 0.0
        cell[j] += min(node, NODES - 1)

    profiles = np.zeros(first.size * NODES + 1, np.float32)
    for j in range(count):
        profiles[np.uint32(cell[j])] += on_node[j]
        profiles[np.uint32(cell[j] + 1)] += on_next[j]
    return profiles[:-1].reshape(first.size, NODES)
