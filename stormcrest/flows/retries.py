"""When Prefect tries a stage again: after a failure that may pass, as often as the study says.

A task's own settings are fixed before any study is read. So the stage decides, and waits, itself.
"""

from collections.abc import Callable
from typing import Any

from prefect import State
from prefect.runtime import task_run

from stormcrest.flows.failures import RunFailed, call_explained
from stormcrest.flows.stages import OpenStudy, wait_to_retry
from stormcrest.flows.study import Study


class TryAgain(RunFailed):
    """A stage failed for the network or the storage, and has a try left."""


def should_retry(task: object, run: object, state: State[Any]) -> bool:
    """The `retry_condition_fn` of every task."""
    return isinstance(state.result(raise_on_failure=False), TryAgain)


def is_last_try(study: Study) -> bool:
    """Whether the running task has used up the study's retries."""
    return bool(task_run.run_count > study.retries)


def try_stage[Result](
    stage: Callable[..., Result], opened: OpenStudy, *args: Any, **keys: Any
) -> Result:
    """Make one try of a stage. What it raises is explained, and free of credentials."""
    study = opened.study
    try:
        return call_explained(study.secrets, stage, opened, *args, **keys)
    except RunFailed as failure:
        if not failure.transient or is_last_try(study):
            raise
        wait_to_retry(opened, failure)
        raise TryAgain(str(failure), transient=True) from None
