"""Sum up an ingest for its user: counts, and sentences on what was rejected."""

from collections import Counter
from collections.abc import Sequence

from stormcrest.core.errors import InputError
from stormcrest.core.quality import CONFLICT_METRES, Reason
from stormcrest.sources.screening import NAMED_VALUES, SiteQuality
from stormcrest.sources.wording import timestamp

MAX_NOTES = 40

_CAUSES = {
    Reason.RANGE: "out of range",
    Reason.SPIKE: "a spike",
    Reason.FLAT_LINE: "a flat line",
    Reason.PROVIDER_FLAG: "flagged by the provider",
    Reason.INTERPOLATED: "interpolated",
}


def totals(
    from_files: Counter[str], merged: Counter[str], sites: Sequence[SiteQuality]
) -> dict[str, int]:
    """The counts of reading, merging and quality control together.

    Every record read is one of: a sample, missing, a zero, repeated or rejected.
    """
    counts = {"samples": sum(each.samples for each in sites)}
    counts["rejected"] = sum(each.rejections for each in sites)
    merged = merged + Counter(zeros=sum(each.zeros for each in sites))
    counts["missing"] = merged["read"] - merged["zeros"] - merged["repeated"] - sum(counts.values())
    counts |= {"zeros": 0, "repeated": 0, "land": 0}
    for name, count in (from_files + merged).items():
        if name != "read":
            counts[name] = counts.get(name, 0) + count
    return counts


def require_samples(counts: dict[str, int], label: str) -> None:
    """Refuse a source of which quality control has left nothing."""
    if counts["samples"]:
        return
    causes = [
        f"{count:,} {cause}"
        for reason, cause in _CAUSES.items()
        if (count := counts.get(f"rejected_{reason.name.lower()}"))
    ]
    remedy = "Give other files, or list the flags to accept in good_flags."
    if not counts.get("rejected_provider_flag"):
        remedy = (
            "Check that the column is Hs and that its unit is right. If a netCDF file declares a "
            "valid range that is wrong, set valid_range = false."
        )
    raise InputError(f"{label} has no usable Hs: all is rejected ({', '.join(causes)}). {remedy}")


def notes(
    earlier: Sequence[str],
    names: Sequence[str],
    sites: Sequence[SiteQuality],
    counts: dict[str, int],
) -> list[str]:
    """The large rejected values by name, highest first, then what else the user should know."""
    doubtful = [(name, each) for name, each in zip(names, sites, strict=True) if each.largest]
    doubtful.sort(key=lambda pair: -pair[1].largest[0][1])
    found = _capped(
        [_large_values(name, each) for name, each in doubtful], "sites have such values"
    )
    of_sites = zip(names, sites, strict=True)
    doubts = [f"{name}: {note}" for name, each in of_sites for note in each.notes]
    found += _capped(doubts, "such notes are not shown")
    if conflicts := counts.get("conflicting"):
        found.append(
            f"Files differ by over {CONFLICT_METRES} m at {conflicts:,} shared times. The "
            "first file was used: check that all are of one site."
        )
    return found + _capped(list(dict.fromkeys(earlier)), "notes are not shown")


def _large_values(name: str, site: SiteQuality) -> str:
    values = [
        f"{hs:.5g} m at {timestamp(time)} ({_CAUSES[Reason(reason)]})"
        for time, hs, reason in site.largest
    ]
    highest, in_storm = values[:NAMED_VALUES], values[NAMED_VALUES:]
    note = f"{name}: rejected, though among the site's largest values: {'; '.join(highest)}."
    if more := site.large_rejections - len(highest):
        note += f" Those are only the highest, and {more:,} more may include a real storm."
        if in_storm:
            note += f" Look first at {in_storm[0]}, which is in a run of believable values."
        note += " In Python, `stormcrest.read(FILES).hs_rejected` has them all."
    return note


def _capped(lines: list[str], rest: str) -> list[str]:
    more = len(lines) - MAX_NOTES
    return [*lines[:MAX_NOTES], f"{more:,} more {rest}."] if more > 0 else lines
