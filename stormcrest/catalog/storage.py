"""The one way from a path or URL to bytes, on disk or in an object store.

Every function takes a URL literally: `*` and `[` in it are part of a name, not a pattern.
"""

import json
import mmap
import os
import shutil
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stormcrest.catalog.backends.errors import as_os_error

# The rest of the package takes these from here.
from stormcrest.catalog.backends.filesystems import Options as Options
from stormcrest.catalog.backends.filesystems import filesystem as filesystem
from stormcrest.catalog.backends.urls import absolute as absolute
from stormcrest.catalog.backends.urls import has_wildcard as has_wildcard
from stormcrest.catalog.backends.urls import is_local as is_local
from stormcrest.catalog.backends.urls import join as join
from stormcrest.catalog.backends.urls import local_path as local_path
from stormcrest.catalog.backends.urls import public_url as public_url

if TYPE_CHECKING:
    from fsspec import AbstractFileSystem
    from zarr.abc.store import Store

# Files being written carry this suffix until they are complete.
PARTIAL = ".partial"

_OBJECT_STORES = {"s3", "gs", "abfs", "memory"}


def zarr_store(url: str, storage_options: Options = None, *, read_only: bool = True) -> Store:
    """A store for `zarr.open_group` or `xarray.open_zarr`."""
    from zarr.storage import LocalStore

    from stormcrest.catalog.backends.zarr_stores import remote_store

    if is_local(url):
        return LocalStore(local_path(url), read_only=read_only)
    return remote_store(url, storage_options, read_only)


def exists(url: str, storage_options: Options = None) -> bool:
    if is_local(url):
        return local_path(url).exists()
    fs, path = filesystem(url, storage_options)
    try:
        fs.info(path)  # `fs.exists` would also answer "no" to a refused or broken connection
    except FileNotFoundError, NotADirectoryError:
        return False
    return True


def list_names(url: str, storage_options: Options = None) -> list[str]:
    """The sorted names of the complete files and the folders in a folder; none if it is absent."""
    try:
        if is_local(url):
            names = [entry.name for entry in local_path(url).iterdir()]
        else:
            fs, path = filesystem(url, storage_options)
            found = (entry.rstrip("/") for entry in fs.ls(path, detail=False))
            names = [entry.rpartition("/")[2] for entry in found if entry != path.rstrip("/")]
    except FileNotFoundError, NotADirectoryError:
        return []
    return sorted(name for name in names if not name.endswith(PARTIAL))


def find_files(fs: AbstractFileSystem, path: str) -> dict[str, dict[str, Any]]:
    """fsspec's description of every file at or below `path`, by path and in order.

    `fs.find` will not do for one file: adlfs gives a list, and SMB and SFTP an empty description.
    """
    try:
        info = fs.info(path)
    except FileNotFoundError, NotADirectoryError:
        return {}
    if info["type"] != "directory":
        return {path: info}
    return {
        name: info
        for name, info in sorted(fs.find(path, detail=True).items())
        if info["type"] != "directory" and not name.endswith("/")  # a console's mark of a folder
    }


def _protocols(fs: AbstractFileSystem) -> set[str]:
    return {fs.protocol} if isinstance(fs.protocol, str) else set(fs.protocol)


def read_bytes(url: str, storage_options: Options = None) -> bytes:
    if is_local(url):
        return local_path(url).read_bytes()
    fs, path = filesystem(url, storage_options)
    return fs.cat_file(path)


def view_bytes(url: str, storage_options: Options = None) -> memoryview:
    """As `read_bytes`, but a file on disk is mapped and not copied."""
    if not is_local(url) or not local_path(url).stat().st_size:
        return memoryview(read_bytes(url, storage_options))
    with local_path(url).open("rb") as file:
        return memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))


def read_json(url: str, storage_options: Options = None) -> Any:
    """The file's content, or None if there is no such file."""
    try:
        return json.loads(read_bytes(url, storage_options))
    except FileNotFoundError, NotADirectoryError:
        return None


def write_bytes(
    url: str,
    data: bytes,
    storage_options: Options = None,
    *,
    exclusive: bool = False,
    sync: bool = True,
) -> None:
    """Write a file, and its folders, so that a reader sees all of it or none.

    With `exclusive`, raise FileExistsError rather than replace a file. Without `sync`, do not wait
    the milliseconds for the disk: that is for files whose loss in a power cut would be noticed.
    """
    if is_local(url):
        _write_local(local_path(url), [data], exclusive, sync)
        return
    fs, path = filesystem(url, storage_options)
    if _protocols(fs) & _OBJECT_STORES:  # an object appears whole
        fs.pipe_file(path, data, mode="create" if exclusive else "overwrite")
        return
    if exclusive and exists(url, storage_options):
        raise FileExistsError(public_url(url))
    partial = f"{path}.{uuid.uuid4().hex[:8]}{PARTIAL}"
    fs.makedirs(path.rpartition("/")[0], exist_ok=True)
    fs.pipe_file(partial, data)
    fs.mv(partial, path)


def write_chunks(url: str, chunks: Iterable[Any], storage_options: Options = None) -> None:
    """As `write_bytes` without `sync`, from pieces that on disk need not all be in memory."""
    if is_local(url):
        _write_local(local_path(url), chunks, exclusive=False, sync=False)
    else:
        write_bytes(url, b"".join(chunks), storage_options)


def write_json(
    url: str, content: Any, storage_options: Options = None, *, exclusive: bool = False
) -> None:
    text = json.dumps(content, indent=1, ensure_ascii=False, allow_nan=False)
    write_bytes(url, f"{text}\n".encode(), storage_options, exclusive=exclusive)


def remove(url: str, storage_options: Options = None) -> None:
    """Delete a file, or a folder with all in it. It need not exist."""
    with suppress(FileNotFoundError):
        if not is_local(url):
            _remove_remote(url, storage_options)
        elif (target := local_path(url)).is_dir() and not target.is_symlink():
            shutil.rmtree(target)
        else:
            target.unlink()


def _remove_remote(url: str, storage_options: Options) -> None:
    """Delete in bulk where that is safe, and then whatever is left, one file at a time.

    `fs.rm` takes a path as a pattern, and s3fs's says nothing of a refusal. `rm_file` does neither.
    """
    fs, path = filesystem(url, storage_options)
    try:
        if not has_wildcard(path):
            with suppress(FileNotFoundError):
                fs.rm(path, recursive=True)
        for name in find_files(fs, path):
            with suppress(FileNotFoundError):
                fs.rm_file(name)
        if not _protocols(fs) & _OBJECT_STORES:
            for folder in sorted(fs.find(path, withdirs=True), reverse=True):  # the deepest first
                fs.rmdir(folder)
    except Exception as error:
        if not isinstance(as_os_error(error), PermissionError):
            raise
        right = ", which on S3 is s3:DeleteObject" if "s3" in _protocols(fs) else ""
        raise PermissionError(
            f"The store refuses to delete {public_url(url)}. Whoever writes to a catalog needs "
            f"the right to delete in it{right}."
        ) from error


def _write_local(path: Path, chunks: Iterable[Any], exclusive: bool, sync: bool) -> None:
    """Write under a temporary name, and give the file its own only when it is complete."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{path.name}.{uuid.uuid4().hex[:8]}{PARTIAL}")
    try:
        with partial.open("wb") as file:
            file.writelines(chunks)
            if sync:
                file.flush()
                os.fsync(file.fileno())
        if exclusive:
            _link_new(partial, path)
        else:
            partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _link_new(partial: Path, path: Path) -> None:
    """Give a file a name that must be free, or raise FileExistsError.

    Unlike opening with "x", a link claims the name and shows the content in one step.
    """
    try:
        path.hardlink_to(partial)
    except FileExistsError:
        raise
    except OSError:  # exFAT and some network shares have no links
        if path.exists():
            raise FileExistsError(path) from None
        partial.replace(path)
