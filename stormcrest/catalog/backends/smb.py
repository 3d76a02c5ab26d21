"""fsspec's SMB filesystem, made to behave as the others do."""

import errno
import time
from collections.abc import Callable
from functools import partialmethod, wraps
from typing import Any

import smbclient
from fsspec.implementations.smb import SMBFileSystem
from smbprotocol.exceptions import SMBOSError
from smbprotocol.header import NtStatus

from stormcrest.catalog.backends.errors import raise_if_broken

# The statuses to which smbprotocol gives no errno.
_ERRNOS = {
    NtStatus.STATUS_ACCESS_DENIED: errno.EACCES,
    NtStatus.STATUS_DELETE_PENDING: errno.ENOENT,
    NtStatus.STATUS_DISK_FULL: errno.ENOSPC,
}
# A file cannot be replaced while a reader has it open. These are the waits for that to end.
_PAUSES_SECONDS = (0.01, 0.03, 0.1, 0.3, 1.0, 3.0)


def _with_plain_errors(method: Callable[..., Any]) -> Callable[..., Any]:
    """smbprotocol has one class for all errors: a missing file is no FileNotFoundError."""

    @wraps(method)
    def call(*args: Any, **keys: Any) -> Any:
        try:
            return method(*args, **keys)
        except SMBOSError as error:
            number = _ERRNOS.get(error.ntstatus, error.errno)
            raise OSError(number, error.strerror, error.filename) from None  # picks the subclass

    return call


class Share(SMBFileSystem):
    """A Windows or Samba share."""

    def __init__(self, host: str, share_access: str = "rwd", **options: Any) -> None:
        # By default, one reader of a file would lock out all others.
        super().__init__(host, share_access=share_access, **options)

    walk = partialmethod(SMBFileSystem.walk, on_error=raise_if_broken)
    ls = _with_plain_errors(SMBFileSystem.ls)
    makedirs = _with_plain_errors(SMBFileSystem.makedirs)
    rmdir = _with_plain_errors(SMBFileSystem.rmdir)
    _open = _with_plain_errors(SMBFileSystem._open)
    _rm = _with_plain_errors(SMBFileSystem._rm)

    @_with_plain_errors
    def info(self, path: str, **keys: Any) -> dict[str, Any]:
        # fsspec ends a folder's name with a slash, which no "*" then matches.
        return super().info(path, **keys) | {"name": path}

    def mv(self, path1: str, path2: str, *args: Any, **keys: Any) -> None:
        """Rename a file, replacing any other of that name."""
        old, new = (f"//{self.host}{path}".replace("/", "\\") for path in (path1, path2))
        replace = _with_plain_errors(smbclient.replace)
        for pause in _PAUSES_SECONDS:
            try:
                return replace(old, new, port=self._port)
            except PermissionError:
                time.sleep(pause)
        return replace(old, new, port=self._port)
