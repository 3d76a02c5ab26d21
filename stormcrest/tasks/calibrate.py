"""The correction of each calibrated source, settled before its storms are found."""

from dataclasses import asdict
from functools import partial
from typing import Any

from stormcrest.catalog.archive import read_records
from stormcrest.catalog.layout import Root
from stormcrest.catalog.workspace import Workspace
from stormcrest.core.calibration import Correction, fit_correction
from stormcrest.core.errors import InputError
from stormcrest.core.site import Record
from stormcrest.tasks.plan.blocks import Comparison, Plan, SiteRef


def find_corrections(workspace: Workspace, plan: Plan) -> dict[int, Correction]:
    """By source. One that is fitted is kept beside the source's summaries."""
    corrections = {
        block.source: given.as_given()
        for block in plan.blocks
        if (given := block.options.calibration) and given.to is None
    }
    task = partial(compare, workspace.root, workspace.force)
    fitted = workspace.map_tasks(task, plan.comparisons.values())
    corrections |= dict(zip(plan.comparisons, fitted, strict=True))
    for source, correction in sorted(corrections.items()):
        workspace.say(f"sources[{source}]: {_sentence(correction, plan.comparisons.get(source))}")
    return corrections


def calibration_record(correction: Correction, comparison: Comparison | None) -> dict[str, Any]:
    """For the manifest."""
    to, at = (comparison.measured.name, comparison.modelled.name) if comparison else (None, None)
    return {**asdict(correction), "to": to, "at": at}


def compare(root: Root, force: bool, comparison: Comparison) -> Correction:
    modelled, measured = comparison.modelled, comparison.measured
    assert modelled.block.summaries
    path = f"{modelled.block.summaries.rpartition('/')[0]}/correction.json"
    if not force and (known := root.read_json(path)):
        return Correction(**known)
    try:
        correction = fit_correction(_record(root, modelled), _record(root, measured))
    except InputError as error:
        raise InputError(
            f"sources[{modelled.block.source}].calibration of {modelled.name!r} "
            f"to {measured.name!r}: {error}"
        ) from None
    root.write_json(path, asdict(correction))
    return correction


def _record(root: Root, site: SiteRef) -> Record:
    assert site.block.archive
    url, row = root.at(site.block.archive), site.block.start + site.offset
    only_hs = {"periods": False, "directions": False}
    return next(read_records(url, row, row + 1, storage_options=root.storage_options, **only_hs))


def _sentence(correction: Correction, comparison: Comparison | None) -> str:
    sign = "-" if correction.offset < 0 else "+"
    line = f"Hs is corrected to {correction.slope:.3f} Hs {sign} {abs(correction.offset):.3f} m"
    if comparison is None:
        return f"{line}, as given."
    return (
        f"{line}, from {correction.pairs:,} times that {comparison.modelled.name} shares with "
        f"{comparison.measured.name} (correlation {correction.correlation:.2f})."
    )
