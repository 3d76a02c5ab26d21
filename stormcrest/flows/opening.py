"""Open a study on its cluster, as a flow and a direct run both do."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial

from stormcrest.catalog.workspace import Workspace
from stormcrest.flows.cluster import Cluster
from stormcrest.flows.preflight import check_workers
from stormcrest.flows.stages import OpenStudy, lease_study
from stormcrest.flows.study import Study


def open_on_cluster(
    exits: ExitStack, study: Study, cluster: Cluster, force: bool, show: Callable[[str], None]
) -> OpenStudy:
    """Get the study's lease, and leave it to `exits` to give up that and the cluster."""
    for warning in study.warnings:
        show(warning)
    exits.enter_context(cluster)
    workspace = Workspace(study.root, cluster.map, force, show)
    opened = exits.enter_context(lease_study(study, workspace, cluster.stage))
    cluster.on_lost_worker = partial(opened.recorder.note, "lost_worker")
    if cluster.scheduler:
        check_workers(cluster, study)
    return opened
