"""The headline: the one crest that stands for a site in flags, summaries, maps and reports."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Headline:
    """A point on the four axes of the design table."""

    method: str
    crest_model: str
    lam: float
    return_period: float  # years


USUAL_HEADLINE = Headline(method="eps", crest_model="forristall-3d", lam=1.0, return_period=1e4)


def choose_headline(
    methods: Sequence[str],
    crest_models: Sequence[str],
    lambdas: Sequence[float],
    return_periods: Sequence[float],
    chosen_period: float | None = None,
) -> Headline:
    """The headline of an analysis that asks for these values along each axis.

    It is the usual value where that was asked for. Otherwise it is the longest return period, and
    the first listed of anything else. A study's `chosen_period`, in years, goes before both.
    """
    usual = USUAL_HEADLINE
    period = usual.return_period if usual.return_period in return_periods else max(return_periods)
    return Headline(
        method=usual.method if usual.method in methods else methods[0],
        crest_model=usual.crest_model if usual.crest_model in crest_models else crest_models[0],
        lam=usual.lam if usual.lam in lambdas else lambdas[0],
        return_period=chosen_period or period,
    )
