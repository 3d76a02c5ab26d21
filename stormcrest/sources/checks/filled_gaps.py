"""Find the gaps in a record that someone has filled with straight lines.

A real sea can also run straight for a while: when it is calm, smoothly modelled or coarsely
rounded. So a line is a filled gap only if the record around it shows that it is no chance.
"""

import numpy as np

from stormcrest.core.compiled import compiled, single_precision
from stormcrest.core.constants import HOUR, Array
from stormcrest.core.storms.sampling import LONGEST_STEP

# Float32 and six printed decimals bend a straight line by less than this.
EXACT = 4e-6  # m
ROUNDINGS = (0.1, 0.01, 0.001)  # m
# A line must be less likely than exp(−this), by the share of straight samples around it.
SURPRISE = 22.0
AROUND = 48  # samples on each side
# A smooth hindcast runs straight from hour to hour, but not over steps of this length.
COARSE_STEP = 6 * HOUR
# Lines that only chance speaks against are left as they are, unless they can move a crest: they
# make up this share of the record, or one starts or ends in this top share of its values.
SHARE_THAT_MATTERS, STORM_SHARE = 0.005, 0.01

_FEWEST_ROUNDED = 9  # straight samples; fewer are never that surprising
_SAMPLE = 256
_ROUNDINGS = np.array(ROUNDINGS, np.float32)[:, None]
_NONE = np.empty((0, 2), np.intp)


def filled_gaps(time: Array, hs: Array, step: float) -> Array:
    """The indices of the two observed ends of each filled gap, as (gap, 2), in order of time.

    `time` (seconds, rising) and `hs` (m, float32, none missing) are one site's, and `step` is its
    usual step. A line no longer than the steps that still resolve storms does no harm, and is not
    listed.
    """
    straight = _is_straight(hs, EXACT)
    rounding = _rounding(hs, straight)

    # Lines through values that the instrument cannot give are certain.
    certain = _NONE
    exact = _lines(time, hs, straight, EXACT, fewest=max(int(LONGEST_STEP // step), 2))
    if rounding and exact.size:
        certain = exact[_between_roundings(hs, exact, rounding)]
    if certain.size and _is_resampled(straight):
        certain = _NONE

    # Others, such as those that were rounded afterwards, must be too long to be chance.
    likely = [_surprising(hs, straight, exact, EXACT)]
    tolerance = rounding + EXACT
    for stride in {1, max(round(COARSE_STEP / step), 1)} if rounding else ():
        if hs.size > stride * _FEWEST_ROUNDED:
            coarse_time, coarse = time[::stride], hs[::stride]
            straight = _is_straight(np.ascontiguousarray(coarse), tolerance)
            lines = _lines(coarse_time, coarse, straight, tolerance, _FEWEST_ROUNDED)
            likely.append(stride * _surprising(coarse, straight, lines, tolerance))
    if not any(lines.size for lines in likely):
        return certain
    found = _joined(certain, np.concatenate(likely))
    return found if _matter(hs, found) else certain


@compiled
@single_precision
def _is_straight(hs: Array, tolerance: float) -> Array:
    """Whether the second difference is this small, at each sample but the two at the ends."""
    straight = np.empty(hs.size - 2, np.bool_)
    for i in range(straight.size):
        straight[i] = abs((hs[i + 2] - hs[i + 1]) - (hs[i + 1] - hs[i])) <= tolerance
    return straight


def _rounding(hs: Array, straight: Array) -> float:
    """The decimal step in m to which the observed values are rounded, or 0 if they are not."""
    some = slice(None, None, straight.size // _SAMPLE + 1)
    observed = hs[1:-1][some][~straight[some]]
    multiples = np.count_nonzero(_is_multiple(observed, _ROUNDINGS), axis=1)
    fits = multiples > 0.9 * observed.size
    return ROUNDINGS[fits.argmax()] if fits.any() else 0.0


def _is_multiple(hs: Array, step: Array | float) -> Array:
    return np.abs(hs - step * np.rint(hs / step)) <= EXACT


def _lines(time: Array, hs: Array, straight: Array, tolerance: float, fewest: int) -> Array:
    """The ends of each long, sloping run of `fewest` straight samples or more, as (line, 2)."""
    first, last = _runs(straight, fewest)
    if not first.size:
        return _NONE
    last = last + 2  # `straight` leaves out the first sample, and an end is not straight
    # A level line is a stuck sensor or a calm, which the test for flat lines tells apart.
    slopes = np.abs(hs[last] - hs[first]) > 5 * tolerance
    return np.column_stack([first, last])[slopes & (time[last] - time[first] > LONGEST_STEP)]


def _surprising(hs: Array, straight: Array, lines: Array, tolerance: float) -> Array:
    """The lines that are too long for the share of straight samples around them."""
    if not lines.size:
        return lines
    first, stop = lines[:, 0], lines[:, 1] - 1
    before, after = np.maximum(first - AROUND, 0), np.minimum(stop + AROUND, straight.size)
    bounds = np.searchsorted(np.flatnonzero(straight), [before, after])
    length = stop - first
    share = (bounds[1] - bounds[0] - length + 1) / (after - before - length + 2)
    lines = lines[-length * np.log(share) > SURPRISE]

    def is_a_line(values: Array) -> bool:
        """Bends that are each too small to see can add up to a curve."""
        chord = np.linspace(values[0], values[-1], values.size)
        return bool(np.abs(values - chord).max() <= 1.5 * tolerance + EXACT)

    return lines[np.array([is_a_line(hs[start : end + 1]) for start, end in lines], bool)]


def _runs(holds: Array, fewest: int) -> tuple[Array, Array]:
    """The first and last index of each run of `fewest` True values or more."""
    length = 1
    while length < fewest:  # leaves True where `length` values in a row are
        shift = min(length, fewest - length)
        holds, length = holds[:-shift] & holds[shift:], length + shift
    windows = np.flatnonzero(holds)
    if not windows.size:
        return windows, windows
    breaks = np.flatnonzero(np.diff(windows) > 1)
    return windows[np.append(0, breaks + 1)], windows[np.append(breaks, -1)] + fewest - 1


def _between_roundings(hs: Array, lines: Array, rounding: float) -> Array:
    """Which lines join two rounded values through values that the instrument cannot give."""
    return _is_multiple(hs[lines], rounding).all(axis=1) & ~_is_multiple(
        hs[lines[:, 0] + 1], rounding
    )


def _is_resampled(straight: Array) -> bool:
    """Whether a series was interpolated throughout to a finer step, so that its bends are lone."""
    bent = ~straight
    return bool(np.count_nonzero(bent[1:] & bent[:-1]) < 0.5 * np.count_nonzero(bent))


def _joined(certain: Array, likely: Array) -> Array:
    """All the lines in order of time. Of those that overlap, the first listed stands."""
    kept = certain
    for line in likely[~_overlaps(likely, certain)]:
        if not _overlaps(line[None], kept)[0]:
            kept = np.insert(kept, np.searchsorted(kept[:, 0], line[0]), line, axis=0)
    return kept


def _overlaps(lines: Array, others: Array) -> Array:
    """Which lines share more than an end with one of `others`, which are in order of time."""
    ended_before = np.searchsorted(others[:, 1], lines[:, 0], side="right")
    return np.asarray(np.searchsorted(others[:, 0], lines[:, 1]) > ended_before)


def _matter(hs: Array, lines: Array) -> bool:
    is_much = (lines[:, 1] - lines[:, 0] - 1).sum() >= SHARE_THAT_MATTERS * hs.size
    return bool(is_much or np.count_nonzero(hs > hs[lines].max()) <= STORM_SHARE * hs.size)
