"""Checks that the workers of someone else's cluster can do the work, before any is sent."""

import pickle
import re
import uuid
from functools import partial

from stormcrest.catalog import storage
from stormcrest.catalog.layout import WORK, Root, create
from stormcrest.flows import worker
from stormcrest.flows.cluster import Cluster
from stormcrest.flows.failures import RunFailed
from stormcrest.flows.study import Study
from stormcrest.tasks.plan.keys import algorithm_versions

_Place = tuple[str, storage.Options]  # a URL, and what it takes to reach it
_PATHS_TRIED_PER_SOURCE = 3


def check_workers(cluster: Cluster, study: Study) -> None:
    """Fail, naming them, if any workers lack this stormcrest or access to the study's storage."""
    cluster.wait_for_a_worker()
    create(study.root)
    probe = f"{WORK}/probes/{uuid.uuid4().hex}"
    study.root.write(probe, b"")
    try:
        reports = cluster.client.run(
            worker.run_task_in_thread,
            pickle.dumps(_source_places(study)),
            pickle.dumps(partial(find_access_fault, study.root, probe)),
            algorithm_versions(),
        )
    finally:
        study.root.remove(probe)
    faults = [f"  {address} {fault}" for address, (_, fault) in sorted(reports.items()) if fault]
    if faults:
        shown = "\n".join(faults[:10])
        raise RunFailed(
            f"{len(faults)} of {len(reports)} workers cannot run this study:\n{shown}\n"
            "Every worker needs this version of stormcrest, and the same access to the sources "
            "and the catalog, at the same paths."
        )


def find_access_fault(root: Root, probe: str, places: list[_Place]) -> str | None:
    """Say what this worker cannot reach, if anything.

    It must see the client's `probe` file in the catalog, write beside it, and see all `places`.
    """
    try:
        # A folder of the same name on the worker's own disk would take writes just as well.
        if not root.exists(probe):
            return f"does not see the catalog {root}"
        reply = f"{probe}-{uuid.uuid4().hex}"
        root.write(reply, b"")
        root.remove(reply)
    except Exception as error:
        return f"cannot use the catalog {root} ({error})"
    for url, options in places:
        if not _is_visible(url, options):
            return f"does not see the source {storage.public_url(url)}"
    return None


def _source_places(study: Study) -> list[_Place]:
    """Where the sources lie, as far as the client itself sees them.

    What the client cannot see is no fault of a worker, and ingest will say why.
    """
    places: list[_Place] = []
    for source in study.sources:
        if source.reading is None:
            continue
        for path in source.reading.path[:_PATHS_TRIED_PER_SOURCE]:
            before_wildcards = re.sub(r"/[^/]*[*?\[].*", "", path)
            options = source.reading.storage_options
            if not path.startswith("http") and _is_visible(before_wildcards, options):
                places.append((before_wildcards, options))
    return places


def _is_visible(url: str, options: storage.Options) -> bool:
    try:
        return storage.exists(url, options)
    except Exception:
        return False
