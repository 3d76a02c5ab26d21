"""What a team would look for after an update: old data, revised files and crests that moved."""

import datetime as dt
import math
import shlex
import time
from collections.abc import Iterator, Sequence

import numpy as np

from stormcrest.catalog.archive import Archive, read_series
from stormcrest.catalog.attempts import EventKind, latest_attempts
from stormcrest.catalog.layout import Root, slug
from stormcrest.catalog.runs import Run, headline_of, read_run, run_ids, stores_of
from stormcrest.catalog.selection import Selection
from stormcrest.catalog.upkeep.diff import changed_inputs, crest_moves
from stormcrest.flows.study import Study
from stormcrest.outputs.formatting import counted
from stormcrest.sources.wording import listing
from stormcrest.tasks.plan.study_sources import IngestedSource

_DAY = 86_400


def stale_sources(study: Study, sources: Sequence[IngestedSource]) -> Iterator[str]:
    """A sentence for each source that was not reached, or whose newest Hs is too old."""
    for number, (source, days) in enumerate(zip(sources, study.stale_after_days, strict=True)):
        if source.stale:
            yield f"sources[{number}] is stale: it was not reached, and its last data stand in."
        if source.archive and days:
            limit = time.time() - days * _DAY
            if (newest := _newest_hs(study.root, source.archive.path, limit)) < limit:
                day = dt.date(1970, 1, 1) + dt.timedelta(seconds=newest)
                yield (
                    f"sources[{number}] is stale: its newest Hs is of {day}, and stale_after_days "
                    f"is {days:g}. Check what delivers its files."
                )


def _newest_hs(root: Root, archive: str, enough: float) -> float:
    """When an archive last has Hs, in seconds since 1970. The search ends at a time past `enough`.

    The time axis alone would not show a dead sensor, whose files go on with missing values.
    """
    url, options = root.at(archive), root.storage_options
    sites = Archive(url, options).attrs["sites"]
    newest = -math.inf
    for series in read_series(
        url, 0, sites, periods=False, directions=False, storage_options=options
    ):
        with_hs = series.time[np.isfinite(series.array("hs")).any(axis=0)]
        newest = max(newest, float(with_hs[-1])) if with_hs.size else newest
        if newest >= min(enough, series.time[-1]):
            break
    return newest


def news_of(study: Study, run: Run, is_new: bool) -> Iterator[tuple[EventKind, str]]:
    """How a run differs from the one that the team last heard of."""
    before = _last_heard_of(study.root, run, is_new)
    if before is None:
        return
    if revisions := _revisions(before, run):
        yield "revised", revisions
    if headline_of(run) != headline_of(before):
        yield "not_compared", f"Run {before.run} had another headline, so no crest is compared."
    elif moved := _moved_crests(study.root, before, run, study.notify_crest_change):
        yield "crest_moved", moved


def _revisions(before: Run, run: Run) -> str:
    """What has changed in data that an earlier run had. A file that only grew is no revision."""
    known = {archive["path"] for archive in before.archives}
    new = [archive for archive in run.archives if archive["path"] not in known]
    sentences = [archive["revised"] for archive in new if archive.get("revised")]
    # An archive that was written whole may not have been compared with any.
    doubted = [each for each in new if each.get("revised") or len(stores_of(each)) == 1]
    urls = {file["url"] for archive in doubted for file in archive["inputs"]}
    if changed := [url for url in changed_inputs(before, run) if url in urls]:
        files = counted(len(changed), "file")
        sentences.insert(0, f"Since run {before.run}, {files} changed: {listing(changed, 5)}.")
    return " ".join(sentences)


def _last_heard_of(root: Root, run: Run, is_new: bool) -> Run | None:
    """The run to compare with, if any.

    It is not always the one before: an attempt can be killed between its manifest and its news.
    """
    folder = slug(run.study)
    ids = run_ids(root, folder)
    known = next((each.run for each in latest_attempts(root, folder) if each.is_good), None)
    if known not in ids:
        known = ids[-2] if is_new and len(ids) > 1 else run.run
    return None if known == run.run else read_run(root, folder, str(known))


def _moved_crests(root: Root, before: Run, after: Run, share: float) -> str | None:
    """Sentences on the sites whose headline crest moved by more than `share`, or was lost."""
    headline = headline_of(after)
    selection = Selection(
        method=[headline.method],
        crest_model=[headline.crest_model],
        lam=[headline.lam],
        return_period=[headline.return_period],
    )
    moves = crest_moves(root, before, after, selection).to_frame()
    moved = moves[moves["percent"].abs() > 100 * share]
    lost = moves[moves["new"].isna()]
    crest = f"{headline.return_period:,g}-year crest"
    sentences = []
    if len(moved):
        most = moved.loc[moved["percent"].abs().idxmax()]
        sentences.append(
            f"The {crest} moved by more than {100 * share:g}% at {counted(len(moved), 'site')}, "
            f"most at {most['site']}: from {most['old']:.2f} to {most['new']:.2f} m "
            f"({most['percent']:+.1f}%)."
        )
    if len(lost):
        sentences.append(f"There is no longer a {crest} at {listing(list(lost['site']), 5)}.")
    if not sentences:
        return None
    command = ["stormcrest", "diff", str(root), before.run, after.run, "--study", after.study]
    return " ".join([*sentences, f"`{shlex.join(command)}` compares the two runs."])
