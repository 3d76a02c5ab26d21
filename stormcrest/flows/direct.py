"""`stormcrest run --direct`: the stages of a run with no Prefect, to the same catalog."""

from contextlib import ExitStack

from stormcrest.flows import stages
from stormcrest.flows.cluster import Cluster
from stormcrest.flows.console import say
from stormcrest.flows.failures import RunFailed, call_explained
from stormcrest.flows.opening import open_on_cluster
from stormcrest.flows.secrets import scrub
from stormcrest.flows.stages import OpenStudy, Outcome
from stormcrest.flows.study import Study


def run_direct(study: Study, workers: int | None, scheduler: str | None, force: bool) -> Outcome:
    """Run a study in this process. Dask is used only if `workers` or `scheduler` asks for it."""

    def show(message: str) -> None:
        say(scrub(message, study.secrets))

    with ExitStack() as exits:
        cluster = Cluster(workers, scheduler, show, may_start=False)
        opened = call_explained(study.secrets, open_on_cluster, exits, study, cluster, force, show)
        for _ in range(study.retries):
            try:
                return call_explained(study.secrets, _try_all, opened, last_try=False)
            except RunFailed as failure:
                if not failure.transient:
                    raise
                stages.wait_to_retry(opened, failure)
        return call_explained(study.secrets, _try_all, opened, last_try=True)


def _try_all(opened: OpenStudy, *, last_try: bool) -> Outcome:
    """Every stage. Those that an earlier try finished find their work done."""
    return stages.analyse(opened, stages.ingest(opened, last_try=last_try))
