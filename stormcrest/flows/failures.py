"""What a failure means: whose it is, whether to try again, and how to say it."""

import errno

from stormcrest.catalog.layout import CatalogDamaged
from stormcrest.catalog.leases import LeaseLost
from stormcrest.core.errors import InputError
from stormcrest.flows.secrets import scrub
from stormcrest.sources.source import SourceUnreachable

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_NETWORK_LIBRARIES = ("aiohttp", "aiobotocore", "botocore", "urllib3")


class RunFailed(Exception):
    """Not the input's fault. The message is whole, and free of credentials."""

    def __init__(self, message: str, transient: bool = False, details: str = "") -> None:
        super().__init__(message)
        self.transient = transient
        self.details = details  # the traceback, if the failure is a fault in stormcrest


def explained(error: Exception, secrets: tuple[str, ...] = ()) -> InputError | RunFailed:
    """`error` as the user is to see it."""
    from traceback import format_exception

    message = scrub(str(error), secrets)
    if isinstance(error, InputError):
        return InputError(message)
    if isinstance(error, RunFailed):
        return RunFailed(message, error.transient, scrub(error.details, secrets))
    if isinstance(error, CatalogDamaged | LeaseLost | SourceUnreachable):
        return RunFailed(message, transient=isinstance(error, SourceUnreachable))
    if isinstance(error, OSError) and error.errno in _NO_ROOM:
        return RunFailed(
            f"There is no room to write ({message}). Free some space, as with `stormcrest prune`, "
            "and run again: finished work is kept."
        )
    if isinstance(error, PermissionError):
        return RunFailed(f"Access was refused ({message}). Check permissions and credentials.")
    if isinstance(error, OSError) or type(error).__module__.startswith(_NETWORK_LIBRARIES):
        return RunFailed(f"The storage or the network failed: {message}", transient=True)
    details = scrub("".join(format_exception(error)), secrets)
    return RunFailed(f"Unexpected {type(error).__name__}: {message}", details=details)
