"""The first step of the storm stage: the correction of each calibrated source's Hs."""

from dataclasses import asdict
from functools import partial
from typing import Any

from stormcrest.catalog.archive import read_records
from stormcrest.catalog.layout import Root
from stormcrest.catalog.workspace import Workspace
from stormcrest.core.calibration import Correction, fit_correction
from stormcrest.core.errors import InputError
from stormcrest.core.site import Record
from stormcrest.tasks.plan.blocks import Comparison, Plan, SiteInBlock


def find_corrections(workspace: Workspace, plan: Plan) -> dict[int, Correction]:
    """The correction of each calibrated source by its number, as given or else as fitted."""
    corrections = {}
    for block in plan.blocks:
        given = block.options.calibration
        if given and given.to is None:
            corrections[block.source] = given.as_given()
    task = partial(fit_comparison, workspace.root, workspace.force)
    fitted = workspace.map_tasks(task, plan.comparisons.values())
    corrections |= dict(zip(plan.comparisons, fitted, strict=True))
    for source, correction in sorted(corrections.items()):
        workspace.say(f"sources[{source}]: {_describe(correction, plan.comparisons.get(source))}")
    return corrections


def calibration_record(correction: Correction, comparison: Comparison | None) -> dict[str, Any]:
    """A correction as the manifest holds it."""
    return {
        **asdict(correction),
        "to": comparison.measured.name if comparison else None,
        "at": comparison.modelled.name if comparison else None,
    }


def fit_comparison(root: Root, force: bool, comparison: Comparison) -> Correction:
    """Fit a correction and keep it beside the source's summaries, unless it is there."""
    modelled, measured = comparison.modelled, comparison.measured
    assert modelled.block.summaries
    path = f"{modelled.block.summaries.rpartition('/')[0]}/correction.json"
    if not force and (known := root.read_json(path)):
        return Correction(**known)
    try:
        correction = fit_correction(_read_hs(root, modelled), _read_hs(root, measured))
    except InputError as error:
        raise InputError(
            f"sources[{modelled.block.source}].calibration of {modelled.name!r} "
            f"to {measured.name!r}: {error}"
        ) from None
    root.write_json(path, asdict(correction))
    return correction


def _read_hs(root: Root, site: SiteInBlock) -> Record:
    assert site.block.archive
    url, row = root.at(site.block.archive), site.block.start + site.offset
    records = read_records(
        url, row, row + 1, storage_options=root.storage_options, periods=False, directions=False
    )
    return next(records)


def _describe(correction: Correction, comparison: Comparison | None) -> str:
    """A correction and where it comes from, as a sentence for the user."""
    sign = "-" if correction.offset < 0 else "+"
    line = f"Hs is corrected to {correction.slope:.3f} Hs {sign} {abs(correction.offset):.3f} m"
    if comparison is None:
        return f"{line}, as given."
    return (
        f"{line}, from {correction.pairs:,} times that {comparison.modelled.name} shares with "
        f"{comparison.measured.name} (correlation {correction.correlation:.2f})."
    )
