"""The fitted parameters of a site, and the table of its storms."""

import numpy as np

from stormcrest.core.constants import HOUR, Array
from stormcrest.core.numerics import TINY
from stormcrest.core.resampling import ESTIMATE
from stormcrest.core.results.assessment import Assessment, Fields
from stormcrest.core.results.periods import tp_source
from stormcrest.core.results.record import largest_storms
from stormcrest.core.storms.equivalent import best_lambda


def parameter_fields(assessment: Assessment) -> Fields:
    """The estimate's tail and bases, the record's trend, and the shape of its storms."""
    sea, model = assessment.sea, assessment.sea.model
    fields = {name: values[ESTIMATE, 0] for name, values in model.tail.parameters().items()}
    fields |= {"threshold": model.threshold, "tp_source": tp_source(assessment)}
    if sea.observed is not None:
        fields["averaging_time"] = sea.observed.storms.averaging.step / HOUR
    fields["base_k1"], fields["base_k2"] = model.bases.lines(assessment.analysis.lambdas)

    hours = _mean_base(assessment) / HOUR
    fields |= {"base_hours": hours[sea.triangle], "mean_base": hours[assessment.requested_lams]}
    if (change := assessment.change) is not None:
        fields |= {"trend": change.percent_per_decade, "step_year": change.step_year}
    return fields | _shapes_of_storms(assessment)


def _mean_base(assessment: Assessment) -> Array:
    """The mean base in seconds for each λ: of the record's storms, or else of the model's.

    Fedele & Arena (2010), eq. 29.
    """
    sea = assessment.sea
    if sea.observed is not None:
        return assessment.observed_bases.sum(axis=0) / len(assessment.observed_bases)
    storms = sea.estimated_storms
    return (storms * sea.base[:, ESTIMATE]).sum(axis=1) / np.maximum(storms.sum(axis=1), TINY)


def _shapes_of_storms(assessment: Assessment) -> Fields:
    """How the observed storms' bases go with their peaks, and the λ that suits the largest."""
    if assessment.sea.observed is None:
        return {}
    storms = assessment.sea.observed.storms
    triangle_bases = assessment.observed_bases[:, assessment.sea.triangle]
    large = largest_storms(storms)
    lam = best_lambda(storms.peak[large], storms.profile[large], storms.maximum[large])
    return {"peak_base_correlation": _correlation(storms.peak, triangle_bases), "best_lambda": lam}


def _correlation(x: Array, y: Array) -> float:
    """Pearson's coefficient, or 0 if either is constant; Arena & Pavone (2006), eq. 34."""
    x, y = x - x.sum(dtype=float) / x.size, y - y.sum() / y.size
    return x @ y / max(np.sqrt((x @ x) * (y @ y)), 1e-30)


def storm_fields(assessment: Assessment) -> Fields:
    """Each observed storm, with its expected largest wave and its equivalent bases in hours."""
    if assessment.sea.observed is None:
        return {}
    storms = assessment.sea.observed.storms
    copied = ("start", "peak_time", "end", "peak", "direction", "hs_at_gap")
    fields = {name: getattr(storms, name) for name in copied}
    if (record_fit := assessment.climate.record_fit) and record_fit.cyclone_fit:
        fields["cyclone_chance"] = record_fit.cyclone_fit.chances
    return fields | {
        "expected_hmax": assessment.heights.ceiling.hold(storms.maximum * storms.peak),
        "base": assessment.observed_bases[:, assessment.requested_lams] / HOUR,
    }
