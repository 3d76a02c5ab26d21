"""One axis of a chart: its limits, its ticks, and where a value lies on the page."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.ticker import (
    Formatter,
    FuncFormatter,
    Locator,
    MaxNLocator,
    NullLocator,
    ScalarFormatter,
)
from numpy.typing import ArrayLike

from stormcrest.core.constants import Array
from stormcrest.outputs.svg.marks import Line
from stormcrest.outputs.svg.text import FONT_SIZE

_MOST_STEPS = 9


@dataclass
class Axis:
    """Its limits follow the data until they are set. matplotlib's locators choose the ticks."""

    start: float  # where the lower limit lies on the page
    end: float
    tick_room: float  # the least length for a tick's label
    label: str = ""
    label_size: float = FONT_SIZE
    is_log: bool = False
    margin: float = 0.05  # beside the data, as a share of their range
    grid: Line | None = None
    fixed_ticks: list[tuple[float, str]] | None = None
    _locator: Locator = field(init=False)
    _formatter: Formatter = field(init=False)
    _limits: tuple[float, float] | None = None
    _lowest: float = math.inf
    _highest: float = -math.inf

    def __post_init__(self) -> None:
        steps = np.clip(abs(self.end - self.start) // self.tick_room, 1, _MOST_STEPS)
        self._locator = MaxNLocator(int(steps), steps=[1, 2, 2.5, 5, 10])
        # Each label is the whole number, with no common offset or power of ten.
        self._formatter = ScalarFormatter(useOffset=False)
        self._formatter.set_scientific(False)

    def set(self, *, major_locator: Locator, major_formatter: Formatter) -> None:
        self._locator, self._formatter = major_locator, major_formatter

    def set_major_locator(self, locator: Locator) -> None:
        self._locator = locator

    def set_major_formatter(self, label: Callable[..., str]) -> None:
        self._formatter = FuncFormatter(label)

    def set_minor_locator(self, locator: NullLocator) -> None:
        """There are never minor ticks."""

    def include(self, values: Array) -> None:
        """Make room for these finite values."""
        self._lowest = values.min(initial=self._lowest)
        self._highest = values.max(initial=self._highest)

    @property
    def limits(self) -> tuple[float, float]:
        if self._limits is not None:
            return self._limits
        if self.is_log:
            raise ValueError("Set the limits of a logarithmic axis.")
        low, high = self._locator.nonsingular(self._lowest, self._highest)
        return low - self.margin * (high - low), high + self.margin * (high - low)

    def set_limits(self, low: float | None, high: float | None) -> None:
        """Fix both limits. One that is None stays where it is now."""
        low = self.limits[0] if low is None else float(low)
        high = self.limits[1] if high is None else float(high)
        if not math.isfinite(low + high):
            raise ValueError(f"An axis cannot run from {low} to {high}.")
        self._limits = self._locator.nonsingular(low, high) if low == high else (low, high)

    def on_page(self, values: ArrayLike) -> Array:
        low, high = self._scaled(self.limits)
        return self.at_share((self._scaled(values) - low) / (high - low))

    def at_share(self, shares: ArrayLike) -> Array:
        """The places on the page at these shares of the axis's length."""
        return self.start + np.asarray(shares) * (self.end - self.start)

    def shrink_to(self, length: float) -> None:
        """Make it this long on the page, if it is longer, about its middle."""
        share = min(length / abs(self.end - self.start), 1)
        self.start, self.end = self.at_share([0.5 - share / 2, 0.5 + share / 2]).tolist()

    def holds(self, places: Array) -> Array:
        """Which places on the page lie between the axis's ends."""
        return np.abs(places - self.at_share(0.5)) <= abs(self.end - self.start) / 2 + 1e-7

    def ticks(self) -> list[tuple[float, str]]:
        """The place on the page and the label of each tick in view."""
        ticks = self._located_ticks() if self.fixed_ticks is None else self.fixed_ticks
        places = self.on_page([value for value, _ in ticks])
        return [(places[at], ticks[at][1]) for at in np.flatnonzero(self.holds(places))]

    def _located_ticks(self) -> list[tuple[float, str]]:
        helper: Any
        for helper in (self._locator, self._formatter):
            helper.create_dummy_axis()
            helper.axis.set_view_interval(*self.limits)
        values = list(self._locator())
        return list(zip(values, self._formatter.format_ticks(values), strict=True))

    @property
    def offset_label(self) -> str:
        """What the labels of the last `ticks` leave out, such as the year of an axis in days."""
        return self._formatter.get_offset()

    def _scaled(self, values: ArrayLike) -> Array:
        values = np.asarray(values, float)
        return np.log(np.maximum(values, 1e-300)) if self.is_log else values
