"""Code that is sent to Dask by value, and so runs where stormcrest is absent or is another version.

At module level it must import only the standard library.
"""

import asyncio
import pickle
import warnings
from importlib import import_module
from typing import Any


def version_mismatch(versions: dict[str, Any]) -> str | None:
    """Why this process cannot do the work of a client with these versions, if it cannot."""
    try:
        # Every release has this attribute, wherever it keeps its modules.
        installed = import_module("stormcrest").__version__

        if installed != versions["stormcrest"]:
            return f"has stormcrest {installed}, not {versions['stormcrest']}"
        from stormcrest.tasks.plan.keys import algorithm_versions
    except ImportError as error:
        return f"cannot import stormcrest ({error})"
    if algorithm_versions() != versions:
        return f"has another build of stormcrest {versions['stormcrest']}"
    return None


def run_task(item: bytes, function: bytes, versions: dict[str, Any]) -> tuple[str, Any]:
    """Call a pickled function on a pickled item, and never raise.

    Return ("done", result), ("failed", error) or ("unfit", reason). Dask would log a raised error
    with the task's arguments, and those can hold credentials. The versions are checked for every
    task, as a worker may have joined a moment ago.
    """
    if mismatch := version_mismatch(versions):
        return "unfit", mismatch
    from stormcrest.flows.failures import explained

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return "done", pickle.loads(function)(pickle.loads(item))
    except Exception as error:
        from stormcrest.sources.source import SourceUnreachable

        if isinstance(error, SourceUnreachable):  # the client may answer it with stale data
            return "failed", SourceUnreachable(str(error))
        return "failed", explained(error)


async def run_task_in_thread(
    item: bytes, function: bytes, versions: dict[str, Any]
) -> tuple[str, Any]:
    """`run_task` for `Client.run`, which would otherwise stop the worker's heartbeat meanwhile."""
    return await asyncio.to_thread(run_task, item, function, versions)
