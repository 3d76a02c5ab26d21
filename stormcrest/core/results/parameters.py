"""The fitted parameters of a site, and the table of its storms."""

import numpy as np

from stormcrest.core.constants import HOUR
from stormcrest.core.numerics import TINY
from stormcrest.core.resampling import ESTIMATE
from stormcrest.core.results.assessment import Assessment, Fields
from stormcrest.core.results.record import largest_storms
from stormcrest.core.storms.equivalent import best_lambda


def parameter_fields(assessment: Assessment) -> Fields:
    sea, model = assessment.sea, assessment.sea.model
    fields = {name: values[ESTIMATE, 0] for name, values in model.tail.parameters().items()}
    fields["threshold"] = model.threshold
    fields["base_k1"], fields["base_k2"] = model.bases.lines(assessment.analysis.lambdas)
    if (change := assessment.change) is not None:
        fields |= {"trend": change.percent_per_decade, "step_year": change.step_year}

    # The mean duration, Fedele & Arena (2010), eq. 29: of the record's storms, or the model's.
    if sea.observed is None:
        storms = sea.storms_per_year[:, ESTIMATE]
        mean = (storms * sea.base[:, ESTIMATE]).sum(axis=1) / np.maximum(storms.sum(axis=1), TINY)
    else:
        mean = assessment.observed_bases.mean(axis=0)
        fields |= _shapes_of_storms(assessment)
    return fields | {
        "base_hours": mean[sea.triangle] / HOUR,
        "mean_base": mean[assessment.requested_lams] / HOUR,
    }


def _shapes_of_storms(assessment: Assessment) -> Fields:
    assert assessment.sea.observed is not None
    storms, triangles = (
        assessment.sea.observed.storms,
        assessment.observed_bases[:, assessment.sea.triangle],
    )
    peak, base = storms.peak - storms.peak.mean(), triangles - triangles.mean()
    large = largest_storms(storms)
    return {
        # Arena & Pavone (2006), eq. 34.
        "peak_base_correlation": peak @ base / max(np.sqrt((peak @ peak) * (base @ base)), 1e-30),
        "best_lambda": best_lambda(
            storms.peak[large], storms.profile[large], storms.maximum[large]
        ),
    }


def storm_fields(assessment: Assessment) -> Fields:
    if assessment.sea.observed is None:
        return {}
    storms = assessment.sea.observed.storms
    copied = ("start", "peak_time", "end", "peak", "direction", "hs_at_gap")
    return {name: getattr(storms, name) for name in copied} | {
        "expected_hmax": storms.maximum * storms.peak,
        "base": assessment.observed_bases[:, assessment.requested_lams] / HOUR,
    }
