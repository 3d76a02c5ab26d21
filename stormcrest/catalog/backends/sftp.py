"""fsspec's SFTP filesystem, made to bear other writers and a lost connection."""

import weakref
from functools import partialmethod

from fsspec.implementations.sftp import SFTPFileSystem
from paramiko import SFTPClient

from stormcrest.catalog.backends.errors import raise_if_broken


class Server(SFTPFileSystem):
    """An SFTP server."""

    walk = partialmethod(SFTPFileSystem.walk, on_error=raise_if_broken)

    def _connect(self) -> None:
        super()._connect()
        weakref.finalize(self, self.client.close)

    @property
    def ftp(self) -> SFTPClient:
        """A live session. fsspec reuses a filesystem, so a retry would meet the dead one."""
        if self._session.get_channel().closed:
            self._connect()
        return self._session

    @ftp.setter
    def ftp(self, session: SFTPClient) -> None:
        self._session = session

    def makedirs(self, path: str, exist_ok: bool = True, mode: int = 0o777) -> None:
        """Make a folder and those above it. Another process may be doing the same."""
        if self.isdir(path):
            return
        if parent := path.rpartition("/")[0]:
            self.makedirs(parent, mode=mode)
        try:
            self.ftp.mkdir(path, mode)
        except OSError:
            if not self.isdir(path):
                raise
