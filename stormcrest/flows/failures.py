"""What a failure means: whose it is, whether to try again, and how to say it."""

import errno
from collections.abc import Callable
from traceback import format_exception
from typing import Any

from stormcrest.catalog.backends.errors import BadRequest, as_os_error
from stormcrest.catalog.layout import CatalogDamaged
from stormcrest.catalog.leases import LeaseLost
from stormcrest.core.errors import InputError
from stormcrest.flows.secrets import scrub
from stormcrest.sources.source import SourceUnreachable

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class RunFailed(Exception):
    """A failure that is not the input's fault. Its message is ready to show to the user."""

    def __init__(self, message: str, transient: bool = False, details: str = "") -> None:
        super().__init__(message)
        self.transient = transient  # it may pass, so another try is worthwhile
        self.details = details  # the traceback, if the failure is a fault in stormcrest


def explained(error: Exception, secrets: tuple[str, ...] = ()) -> InputError | RunFailed:
    """`error` as the user is to see it: with its cause and remedy, and without credentials."""
    error = as_os_error(error)
    message = scrub(str(error), secrets)
    if isinstance(error, InputError):
        return InputError(message)
    if isinstance(error, RunFailed):
        return RunFailed(message, error.transient, scrub(error.details, secrets))
    if isinstance(error, CatalogDamaged | LeaseLost | SourceUnreachable):
        return RunFailed(message, transient=isinstance(error, SourceUnreachable))
    if isinstance(error, OSError) and error.errno in _NO_ROOM:
        return RunFailed(
            f"There is no room to write ({message}). Free some space, as with "
            "`stormcrest prune CATALOG`, and run again: finished work is kept."
        )
    if isinstance(error, PermissionError):
        return RunFailed(f"Access was refused ({message}). Check permissions and credentials.")
    if isinstance(error, BadRequest):
        return RunFailed(f"The store rejected a request ({message}). Check its URL and options.")
    if isinstance(error, OSError):
        return RunFailed(f"The storage or the network failed: {message}", transient=True)
    details = scrub("".join(format_exception(error)), secrets)
    return RunFailed(f"Unexpected {type(error).__name__}: {message}", details=details)


def call_explained[Result](
    secrets: tuple[str, ...], function: Callable[..., Result], *args: Any, **keys: Any
) -> Result:
    """Call `function`. If it fails, raise the explained error, with no trace of the raw one."""
    try:
        return function(*args, **keys)
    except Exception as error:
        failure = explained(error, secrets)
    raise failure  # outside `except`, so that the raw error is not chained to it and logged


def full_message(failure: Exception) -> str:
    """An explained failure's message, after its traceback if it is a fault in stormcrest."""
    details = failure.details if isinstance(failure, RunFailed) else ""
    return f"{details}{failure}"
