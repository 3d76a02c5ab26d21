"""What each flag and status means, and when it is raised, for docs/reference/flags.md.

The thresholds are the package's own constants, so the manual cannot fall behind them. The advice
on what to do is in stormcrest/core/flags.py. Links start at docs/reference/.
"""

from dataclasses import dataclass

from stormcrest.core import fitting, quality, resampling
from stormcrest.core.climate import ASSUMED_BASE_HOURS
from stormcrest.core.constants import HOUR, SEA_STATE
from stormcrest.core.longterm import bases, ceiling, depth_limit
from stormcrest.core.results import assessment, checks, cyclones, months_sectors, record, validity
from stormcrest.core.seastate.periods import FEWEST_PERIODS
from stormcrest.core.shortterm import limits
from stormcrest.core.storms import change, sampling, time_above
from stormcrest.core.storms.equivalent import LOWEST_REALISTIC_LAMBDA
from stormcrest.sources.checks import smoothing, units, whole_record


@dataclass(frozen=True)
class Note:
    """Two passages of Markdown on one flag or status."""

    meaning: str
    raised_when: str


_DESIGN_SEA = "[design sea state](../glossary.md#design-sea-state)"
_BASE = "[base](../glossary.md#base)"
_NEAR_DESIGN = (
    f"at some storm peak from {validity._BELOW} to {validity._ABOVE} times the Hs of the "
    f"{_DESIGN_SEA}"
)
_BELOW_TRACKS = (
    "the 10,000-year Hs that the [best tracks](../glossary.md#best-tracks) suggest is over "
    f"{cyclones.TRACKS_OVER_SITE} times the model's, at a place that they give over "
    f"{cyclones._RATE_OF_A_BASIN} cyclones a year"
)
_CHANGE = (
    f"the yearly mean of ln Hs changes by over {change.LARGE_CHANGE}, which is about "
    f"{change.LARGE_CHANGE:.0%} of Hs, and by over {change.SIGNIFICANT} standard errors. The test "
    f"needs {change.FEWEST_YEARS} years that are each over half observed"
)
_ALLOWED_MISS = f"{checks.MISS:.0%} + {checks.MISS_OF_ONE_STORM:.0%}/√n"
_MEDIANS = ", or ".join(
    f"{metres:g} m in a record of {days} day{'s' if days > 1 else ''} or more"
    for days, metres in units._HIGHEST_MEDIANS
)

NOTES = {
    # Do not design
    "averaged": Note(
        "The values of Hs are averages over many hours, not single sea states. Averaging flattens "
        "the peaks of storms, so the crest comes out too low.",
        f"the file states means over more than {SEA_STATE / HOUR:g} hours, or the series "
        f"shows signs of smoothing over {smoothing.SHORTEST_WINDOW / HOUR:g} hours or more: the "
        "echo that a running mean leaves in the second differences, a value held or a line drawn "
        "from day to day, or less change within a day than any real sea has.",
    ),
    "below_record": Note(
        "The storms that were observed in one month or direction sector had higher crests than "
        "the model gives that month or sector. The crest of the whole year and all directions is "
        "not affected.",
        f"the month's or sector's own crest is over {_ALLOWED_MISS} above the model's, where n "
        f"storms exceed it, and those storms are over {months_sectors._SURPRISE:g} standard "
        "deviations more than the model expects. The crests compared are those of "
        "[`tail_misfit`](#tail_misfit).",
    ),
    "cyclones_left_out": Note(
        "The site is exposed to [tropical cyclones](../explanation/cyclones.md), but this result "
        "comes from a model of one kind of storm. Its crest can be far too low.",
        f'`tail` is not `"auto"` or `cyclones` is false, and {_BELOW_TRACKS}. A result of the '
        "method `storm-pot` also has it wherever [cyclones govern](#cyclones_govern).",
    ),
    "implausible": Note(
        "The extrapolation has reached a sea that is beyond anything observed on Earth. That "
        "usually comes from a wrong unit or a poor fit.",
        f"the {_DESIGN_SEA} has an Hs over {quality.MAX_HS:g} m, or a peak period over "
        f"{validity.LONGEST_PEAK_PERIOD:g} s.",
    ),
    "needs_storms": Note(
        "There is no number for this [long-term method](../glossary.md#long-term-method) at this "
        "site. The study's other methods are not affected.",
        "the method is `ets-bases` or `storm-pot`, and the site is a published climate or has only "
        "samples too far apart to show storms, such as altimeter passes.",
    ),
    "out_of_range": Note(
        "The model counts only the seas of [storms](../glossary.md#storm). A crest that comes "
        "very often also comes from calmer seas, so the model cannot give it.",
        f"the storm threshold is over {validity._BELOW} of the Hs of the {_DESIGN_SEA}, or no "
        "level in the computed range has this return period.",
    ),
    "tail_misfit": Note(
        "The fitted [tail](../glossary.md#tail) does not reproduce the storms that were observed. "
        "A model that is wrong within the record cannot be trusted beyond it.",
        "any of these holds:\n\n"
        f"- The model's crest and the record's own differ by over {_ALLOWED_MISS}, where n storms "
        "exceed that crest. They are compared at 1 year, and at the level that "
        f"{checks.FEWEST_EXCEEDING} of the record's storms exceed. The model may be another "
        f"{100 * checks.MISS_OF_SHAPE:g} percentage points low, to allow for storms with round "
        "peaks.\n"
        "- Where cyclones are fitted, this test is used instead: the expected and the observed "
        f"numbers of storms above those crests differ by over {checks.MISCOUNT} standard "
        "deviations.\n"
        "- Where the samples show no storms, the model's Hs misses the highest level of the fit "
        f"by over {checks.MISS_OF_HS:.0%}.\n"
        f"- The model gives a record of this length under a {checks.CHANCE_OF_LARGEST:.0%} chance "
        "of reaching the largest Hs that was observed.",
    ),
    "too_shallow": Note(
        "The law of crests or of wave heights is being used in water that is too "
        "[shallow](../explanation/shallow-water.md) for the theory behind it.",
        f"the Hs of the {_DESIGN_SEA} is over {validity.DEEPEST_SEA} of the depth, or the wave "
        f"passes Miche's breaking limit (for a crest, {validity._CREST_SHARE} of that height), or "
        "the sea is outside the law's own range. For the default "
        "crest law that means an [Ursell number](../glossary.md#ursell-number) over "
        f"{limits.MAX_URSELL}; see the ranges of the [crest laws](../explanation/crest-laws.md) "
        "and the [height laws](../explanation/wave-heights.md). `battjes-groenendijk` allows for "
        "breaking, and never has this flag.",
    ),
    "unit_doubtful": Note(
        "The wave heights are probably not in metres, whatever the file says. "
        "[Not every such record is caught](sources.md#series-that-are-not-what-they-seem).",
        "any of these holds:\n\n"
        f"- Over {units.BREAKING_SHARE:.0%} of the higher seas have a steepness 2π Hs/(g Tz²) "
        f"above {units.BREAKING_STEEPNESS}, which no real sea reaches.\n"
        f"- The median Hs is over {_MEDIANS}.\n"
        f"- In a record of about a year or more, 1% of Hs is over "
        f"{units._HIGHEST_PERCENTILE_99:g} m.",
    ),
    "unrealistic_bases": Note(
        "This result is for a [storm shape](../glossary.md#storm-shape) with so sharp a peak that "
        "its equivalent storms must last far longer than real ones.",
        f"λ is below {LOWEST_REALISTIC_LAMBDA}.",
    ),
    # Caution
    "base_floor": Note(
        f"The line that gives a storm's {_BASE}, or duration, falls as the peak rises. By the "
        "design storm it has fallen so far that a minimum was used in its place.",
        f"the line is under {bases.FLOOR:.0%} of an ordinary storm's base {_NEAR_DESIGN}.",
    ),
    "bases_assumed": Note(
        f"The model needs each storm's {_BASE}, or duration. This site has no observed storms to "
        "take it from, as with altimeter passes, so a typical value was used.",
        "the site has no storms of its own, and none of `base_hours`, `bases_from` and `bases` "
        f"supplies the bases. {ASSUMED_BASE_HOURS:g} hours are then used. A site that takes its "
        "bases from such a site has the flag too.",
    ),
    "bases_not_lent": Note(
        f"The site was to take its storms' durations from another site, and could not. Its own "
        f"were used, or else {ASSUMED_BASE_HOURS:g} hours.",
        "the site that `bases_from` names has a [status](#statuses) other than `ok`.",
    ),
    "breaking_limited": Note(
        "The number was lowered, because a wave so high would break in this depth. It then "
        "depends on the [breaking limit](../explanation/shallow-water.md) as much as on the "
        "statistics of the sea.",
        f"the value, or the upper end of its interval, is over {ceiling.ONSET} of that limit.",
    ),
    "cyclones_govern": Note(
        "The design crest comes from [tropical cyclones](../explanation/cyclones.md). This is "
        "normal in a hurricane sea, but the result is less certain than one from ordinary storms.",
        "cyclones are over half of the storms that exceed the 10,000-year crest. `cyclone_share` "
        "in the table `sites` has the share.",
    ),
    "cyclones_weak": Note(
        "Cyclones were allowed for, but the data shows much weaker ones than the storm tracks of "
        "the region would lead you to expect.",
        f'`tail` is `"auto"`, `cyclones` is not false, and {_BELOW_TRACKS}.',
    ),
    "daily_values": Note(
        "The series has at most one value a day, which is too few to catch the peak of a storm. "
        "At that step, daily means cannot be told from single readings.",
        f"the usual time between values is {whole_record.DAILY_STEP / HOUR:g} hours or more. "
        "Altimeter passes are not tested.",
    ),
    "deck_below_range": Note(
        "A result for the [deck](../explanation/deck.md) is missing, because waves would reach "
        "that level even outside storms.",
        "the deck's `height`, or a level that is worked out for it, is below the lowest level "
        "that the model computes, or so near it that lower waves on a surge would matter.",
    ),
    "depth_assumed": Note(
        "The result is for deep water. If the site is not deep, its crests are more nonlinear "
        "than this, and may be limited by breaking.",
        "neither the study nor the files give the site a depth.",
    ),
    "dominant_storms": Note(
        "The design crest depends strongly on the record's largest storms. Another record of the "
        "same length could give quite a different answer.",
        "leaving out the two largest storms lowers the 10,000-year crest by over "
        f"{checks.DOMINANCE:.0%}.",
    ),
    "h_one_third": Note(
        "There are two definitions of [significant wave height]"
        "(../glossary.md#significant-wave-height). The crest laws expect the spectral one, Hm0, "
        "and the file has the mean of the highest third of the waves.",
        "the name or description of Hs in the file says that it is H₁/₃, and the source has no "
        "`calibration`.",
    ),
    "interval_open": Note(
        "The estimate exists, but one end of its [interval](../glossary.md#interval) is NaN.",
        "that end lies outside the range of crests or heights that is computed for the site.",
    ),
    "large_value_rejected": Note(
        "[Quality control](sources.md#quality-control) removed a very high Hs as an error. If it "
        "was a real storm peak, the design crest is too low.",
        f"a rejected value would have been in the site's top {quality.LARGEST_SHARE:.1%}, or "
        f"among its {quality.LARGEST_COUNT} largest.",
    ),
    "laws_disagree": Note(
        "Crests and wave heights come from separate laws, and here no wave could have both. It "
        "happens in [shallow water](../explanation/shallow-water.md#when-crest-and-height-disagree)"
        ", where `battjes-groenendijk` lowers heights for breaking and no crest law does. Both "
        "numbers carry the flag.",
        "for any crest law and height law of the study, `hmax` less the crest by `eps` is a "
        f"smaller share of `hmax` than {validity.LEAST_TROUGH} of the trough's share in the "
        "highest steady wave. A `too_steep` crest does not flag a height, unless its law is the "
        "headline's. Months and sectors are tested on their own crests and heights.",
    ),
    "methods_disagree": Note(
        "Every fit is checked against `storm-pot`, a [method](../explanation/methods.md) that "
        "fits the largest storms directly and shares no fit with `eps`. Here the two are far "
        "apart, so the extrapolation depends on the method.",
        f"their crests differ by over {checks.DISAGREEMENT[0]:.0%} at 100 years, or by over "
        f"{checks.DISAGREEMENT[1]:.0%} at 10,000 years. It is not raised where "
        "[cyclones govern](#cyclones_govern). The crests are compared before the breaking limit "
        "is applied, so in shallow water the printed ones may agree.",
    ),
    "negative_density": Note(
        "The distribution of storm peaks is derived from the tail of Hs. For some "
        "[storm shapes](../glossary.md#storm-shape) the formula turns negative at low peaks, "
        "where it is replaced by zero.",
        f"the formula is negative {_NEAR_DESIGN}.",
    ),
    "periods_assumed": Note(
        "The wave period sets a sea's steepness and its number of waves, and both affect the "
        "crest. This site's periods come from a formula for a wind sea, not from its data.",
        f"under {FEWEST_PERIODS} storm peaks have a usable period, or a published climate gives "
        'none. It is not raised if you chose a `period_law`, or `period_model = "jonswap"`.',
    ),
    "short_directions": Note(
        "The crests by direction sector rest on fewer years than the site's other results. Only "
        "the table `sectors` has this flag.",
        f"under {months_sectors.MOSTLY_DIRECTED:.0%} of the storms have a direction, and those "
        f"that do make up under {months_sectors.DIRECTED_YEARS} years of the record.",
    ),
    "short_record": Note(
        "The record holds few large storms, so the extrapolation to long return periods is "
        "uncertain.",
        f"under {record.SHORT_RECORD_YEARS} years are observed. Gaps do not count.",
    ),
    "sparse_samples": Note(
        "Much of the record cannot show the rise and fall of a storm. Every altimeter site has "
        "this flag.",
        f"for over {1 - record.MOSTLY_RESOLVED:.0%} of the observed time, the samples are over "
        f"{sampling.LONGEST_STEP / HOUR:g} hours apart.",
    ),
    "stale": Note(
        "The result does not include any data that has arrived since the source was last read.",
        'the source was unreachable after all retries, and the study has `if_unreachable = "stale"`'
        ". Data that is merely older than `stale_after_days` does not raise it.",
    ),
    "step": Note(
        "The level of Hs changes abruptly part-way through the record, so the earlier and the "
        "later years may not be comparable. `step_year` in the table `sites` says when.",
        f"{_CHANGE}. A step must fit the years better than a [trend](#trend) does.",
    ),
    "storm_cut": Note(
        "The record stops during a great storm, as when a buoy fails in high seas. The true peak "
        "may have been higher than any value that was recorded.",
        f"one of the {record.DECISIVE_STORMS} largest storms has a gap of "
        f"{sampling.SHORTEST_GAP / HOUR:g} hours or more, beside an Hs of at least "
        f"{record.NEAR_PEAK} of its peak.",
    ),
    "too_steep": Note(
        "The waves are so high for their length that the law of crests or of wave heights may no "
        "longer hold. Periods that are too short are a common cause.",
        f"the {_DESIGN_SEA} is outside the law's range. For the default crest law that means a "
        f"[steepness](../glossary.md#steepness) over {limits.MAX_STEEPNESS}; see the ranges of the "
        "[crest laws](../explanation/crest-laws.md) and the "
        "[height laws](../explanation/wave-heights.md).",
    ),
    # Note
    "deck_above_range": Note(
        "The [deck](../explanation/deck.md) is so high that its return period is only a lower "
        "bound.",
        "the deck is above the highest level that the model computes, or its return period is "
        f"over {assessment.LONGEST_RETURN_PERIOD:,.0f} years.",
    ),
    "depth_limited": Note(
        "Breaking keeps Hs under a limit, usually "
        f"{depth_limit.HS_OVER_DEPTH} of the depth. The design sea is at or near it, so a longer "
        "return period can bring little more Hs.",
        f"the Hs of the {_DESIGN_SEA} is at least {validity._NEAR_LIMIT} of `hs_limit` in the "
        "table `sites`. A month's or a sector's `hs`, or a contour, has it where it reaches the "
        "limit.",
    ),
    "interpolated": Note(
        "Some values in the file were not observed, but drawn across gaps by the provider. "
        "stormcrest treats those times as gaps again.",
        f"Hs runs along a sloping straight line for over {sampling.LONGEST_STEP / HOUR:g} hours, "
        "in a record that bends around it.",
    ),
    "local_time": Note(
        "The file's clock seems to change for summer time, which UTC does not.",
        "hours are skipped or repeated on the Sundays when clocks change.",
    ),
    "no_interval": Note(
        "The [interval](../glossary.md#interval) is found by drawing whole years at random from "
        "the record, and this record has too few. `lower` and `upper` are NaN.",
        f"the record has under {resampling.FEWEST_YEARS} calendar years to draw from, and "
        "`bootstrap` is not 0.",
    ),
    "position_unknown": Note(
        "stormcrest uses a site's position to tell whether "
        "[tropical cyclones](../explanation/cyclones.md) can reach it. Without one, it can go "
        "only by the record, which cyclones may have missed.",
        'the site has no position, `tail` is `"auto"`, `cyclones` is not set, and cyclones do not '
        "[govern](#cyclones_govern) the record.",
    ),
    "season_undersampled": Note(
        "The record has much less data in some month than in the others, as when a buoy is taken "
        "in for the winter. If that is a stormy month, the tail rests on few of its storms.",
        f"a calendar month has under {record.UNDER_SAMPLED:.0%} of the observed time that even "
        "coverage would give it.",
    ),
    "trend": Note(
        "Hs rises or falls steadily over the record, and the result is for the climate of all its "
        "years together. `trend` in the table `sites` has the rate.",
        f"from the first year to the last, {_CHANGE}. A trend must fit the years better than a "
        "[step](#step) does.",
    ),
    # Statuses
    "no_data": Note(
        "The site has no record to analyse.",
        "every value of Hs is missing, rejected, or outside `start` and `end`.",
    ),
    "too_short": Note(
        "The record does not cover one round of the seasons.",
        f"under {fitting.FEWEST_YEARS} years are observed. Gaps do not count.",
    ),
    "too_few_storms": Note(
        "The record has too few high seas to fit a tail to.",
        f"there are under {fitting.FEWEST_STORMS} storms, or under {time_above.FEWEST_ABOVE} "
        "samples above the storm threshold.",
    ),
    "no_fit": Note(
        "No distribution can be fitted to the high values of Hs.",
        "from the storm threshold to the highest level of the fit, the share of time above the "
        f"level does not halve, or falls in under {fitting.FEWEST_STEPS} steps. For a published "
        "climate, it is raised when Hs hardly ever passes the storm threshold.",
    ),
    "hs_exceeds_depth": Note(
        "The wave heights and the depth [contradict each other](../explanation/shallow-water.md): "
        "seas so high would have broken in water so shallow.",
        f"the record's largest Hs is over {limits.MAX_HS_OVER_DEPTH} of the depth, after allowing "
        "for any tide, surge and bed slope that the study gives. For a published climate, the Hs "
        "that is exceeded for 3 hours in 10 years stands in for the largest.",
    ),
}
