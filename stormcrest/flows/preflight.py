"""Checks that the workers of someone else's cluster can do the work, before any is sent."""

import pickle
import re
import uuid
from functools import partial
from typing import Any

from stormcrest.catalog import storage
from stormcrest.catalog.layout import WORK, Root, create
from stormcrest.flows import worker
from stormcrest.flows.cluster import Cluster
from stormcrest.flows.failures import RunFailed
from stormcrest.flows.study import Study
from stormcrest.tasks.plan.keys import algorithm_versions

_Place = tuple[str, storage.Options]


def check_workers(cluster: Cluster, study: Study) -> None:
    cluster.wait_for_a_worker()
    create(study.root)
    probe = f"{WORK}/probes/{uuid.uuid4().hex}"
    study.root.write(probe, b"")
    try:
        reports = cluster.client.run(
            worker.run_off_loop,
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
        if not _is_there(url, options):
            return f"does not see the source {storage.public_url(url)}"
    return None


def _source_places(study: Study) -> list[_Place]:
    """The fixed start of each path, if the client sees it. If not, ingest will say why."""
    places = [
        (re.sub(r"/[^/]*[*?\[].*", "", path), entry.reading.storage_options)
        for entry in study.sources
        if entry.reading
        for path in entry.reading.path[:3]
        if not path.startswith("http")
    ]
    return [place for place in places if _is_there(*place)]


def _is_there(url: str, options: Any) -> bool:
    try:
        return storage.exists(url, options)
    except Exception:
        return False
