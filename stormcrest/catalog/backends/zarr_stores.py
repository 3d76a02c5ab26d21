"""Zarr stores at URLs, on the filesystems and with the options that plain files have."""

import asyncio

from fsspec.implementations.asyn_wrapper import AsyncFileSystemWrapper
from zarr.abc.store import ByteRequest, OffsetByteRequest, SuffixByteRequest
from zarr.core.buffer import Buffer, BufferPrototype
from zarr.storage import FsspecStore

from stormcrest.catalog.backends.filesystems import Options, filesystem, fsspec_options


def remote_store(url: str, storage_options: Options, read_only: bool) -> FsspecStore:
    fs, path = filesystem(url, storage_options)
    # An asynchronous adlfs prints a traceback when Python exits.
    if fs.async_impl and "abfs" not in fs.protocol:
        return FsspecStore.from_url(url, fsspec_options(url, storage_options), read_only)
    return _WithoutSuffixRanges(_InThreads(url, storage_options), read_only, path)


class _InThreads(AsyncFileSystemWrapper):
    """A filesystem's blocking calls, for zarr. It is pickled as its URL and options."""

    def __init__(self, url: str, storage_options: Options) -> None:
        fs, _ = filesystem(url, storage_options)
        if fs.async_impl:
            super().__init__(fs, asynchronous=True)
            return
        # Threads would garble an SFTP session or a tar file, so they take turns on their own.
        fs, _ = filesystem(url, {**(storage_options or {}), "skip_instance_cache": True})
        super().__init__(fs, asynchronous=True, semaphore=asyncio.Semaphore(1))


class _WithoutSuffixRanges(FsspecStore):
    """For filesystems that cannot read "the last n bytes", where a shard has its index."""

    async def get(
        self, key: str, prototype: BufferPrototype, byte_range: ByteRequest | None = None
    ) -> Buffer | None:
        if isinstance(byte_range, SuffixByteRequest):
            try:
                size = await self.getsize(key)
            except FileNotFoundError:
                return None
            byte_range = OffsetByteRequest(max(size - byte_range.suffix, 0))
        return await super().get(key, prototype, byte_range)
