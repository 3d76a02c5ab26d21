"""A linear correction of a hindcast's Hs, given or fitted to measurements."""

from dataclasses import dataclass, replace

import numpy as np

from stormcrest.core.constants import HOUR, Array
from stormcrest.core.errors import InputError
from stormcrest.core.site import Record

VERSION = 1

FEWEST_PAIRS = 200
LONGEST_INTERVAL = 6 * HOUR  # of the hindcast, across which it is interpolated
WEAKEST_CORRELATION = 0.6

# Matching quantiles, unlike regressing pairs, does not flatten the line when storms are mistimed.
# They are even in −ln P, from the median to the level that ten pairs exceed.
_QUANTILES = 30
_FEWEST_ABOVE = 10
# Of the uncorrected Hs. A negative offset must not turn calm seas into missing ones.
_LEAST_SHARE = 0.1


@dataclass(frozen=True)
class Correction:
    """Corrected Hs = slope × Hs + offset."""

    slope: float = 1.0
    offset: float = 0.0  # m
    pairs: int = 0  # of hindcast and measured Hs in the fit; 0 where the correction was given
    correlation: float | None = None

    def apply(self, record: Record) -> Record:
        """The record with its Hs corrected."""
        corrected = self.slope * record.hs + self.offset
        return replace(record, hs=np.maximum(corrected, _LEAST_SHARE * record.hs))


def fit_correction(hindcast: Record, measured: Record) -> Correction:
    """The line through the upper quantiles of both series, at the times that they share."""
    modelled, observed = _pairs(hindcast, measured)
    if observed.size < FEWEST_PAIRS:
        _check_interpolable(hindcast)
        raise InputError(
            f"The two sites share {observed.size} times, and a calibration needs {FEWEST_PAIRS}. "
            "Choose a site that overlaps for longer, or give slope and offset."
        )
    correlation = float(np.corrcoef(modelled, observed)[0, 1])
    if not correlation >= WEAKEST_CORRELATION:
        raise InputError(
            f"Hs at the two sites correlates by only {correlation:.2f}, so they do not see the "
            "same sea. Choose a nearer site with `at`, and check both time zones."
        )
    probabilities = 1 - np.geomspace(0.5, _FEWEST_ABOVE / observed.size, _QUANTILES)
    quantiles = np.quantile(modelled, probabilities), np.quantile(observed, probabilities)
    slope, offset = np.polyfit(*quantiles, deg=1)
    return Correction(float(slope), float(offset), observed.size, correlation)


def _check_interpolable(hindcast: Record) -> None:
    """Refuse a series whose samples lie too far apart, which no longer overlap would mend."""
    steps = np.diff(hindcast.time[hindcast.hs > 0])
    if steps.size and (step := np.median(steps)) > LONGEST_INTERVAL:
        samples = "altimeter passes" if hindcast.passes else "samples"
        raise InputError(
            f"This source's {samples} are typically {step / HOUR:.0f} h apart, and Hs cannot be "
            f"interpolated to the other site's times across more than {LONGEST_INTERVAL / HOUR:g} "
            "h. Give slope and offset. Or, to correct the other site by this one, move "
            "`calibration` to its source, with `to` naming this site."
        )


def _pairs(hindcast: Record, measured: Record) -> tuple[Array, Array]:
    """The hindcast's Hs interpolated to each measurement's time, and the measured Hs, in m."""
    time, hs = hindcast.time[hindcast.hs > 0], hindcast.hs[hindcast.hs > 0]
    at, observed = measured.time[measured.hs > 0], measured.hs[measured.hs > 0]
    if time.size < 2:
        return hs[:0], observed[:0]
    after = np.clip(np.searchsorted(time, at), 1, time.size - 1)
    shared = (
        (at >= time[0]) & (at <= time[-1]) & (time[after] - time[after - 1] <= LONGEST_INTERVAL)
    )
    return np.interp(at[shared], time, hs), observed[shared]
