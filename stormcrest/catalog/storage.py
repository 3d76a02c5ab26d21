"""The one way from a path or URL to bytes, on disk or in an object store.

Every function takes a URL literally: `*` and `[` in it are part of a name, not a pattern.
"""

import json
import mmap
import os
import re
import shutil
import uuid
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fsspec import AbstractFileSystem
    from zarr.abc.store import Store

Options = Mapping[str, Any] | None

# Files being written carry this suffix until they are complete.
PARTIAL = ".partial"

_USER_INFO = re.compile(r"(?<=://)[^/\s]*@")
_SECRET_PARAMETER = re.compile(
    r"(?i)(?<=[?&;])([\w.-]*(?:sig|token|key|secret|pass|pwd|credential|auth|session)[\w.-]*)"
    r"=[^&\s'\"]*"
)


def is_local(url: str) -> bool:
    return "://" not in url or url.startswith("file://")


def local_path(url: str) -> Path:
    return Path(url.removeprefix("file://")).expanduser()


def absolute(url: str, base: str = ".") -> str:
    """`url` as it reads from any working folder. A relative path starts at the folder `base`."""
    if not is_local(url):
        return url.rstrip("/")
    path = local_path(url)
    if path.is_absolute() or is_local(base):
        # Not `resolve`: a link to the data should stay the name that the user gave.
        return os.path.abspath(local_path(base) / path)  # noqa: PTH100
    return join(base, url.removeprefix("./"))


def join(url: str, *parts: str) -> str:
    return "/".join([url.rstrip("/"), *parts])


def has_wildcard(path: str) -> bool:
    """Whether fsspec would take `path` as a pattern."""
    return any(character in path for character in "*?[")


def public_url(url: str) -> str:
    """`url`, or a text with URLs in it, without user names, passwords and signed parameters."""
    return _SECRET_PARAMETER.sub(r"\1=***", _USER_INFO.sub("", url))


def filesystem(url: str, storage_options: Options = None) -> tuple["AbstractFileSystem", str]:
    """The fsspec filesystem behind `url`, and the path inside it."""
    import fsspec

    if is_local(url):
        return fsspec.filesystem("file"), local_path(url).absolute().as_posix()
    # Other processes write to the same store, so a remembered listing would be wrong.
    return fsspec.url_to_fs(url, **{"use_listings_cache": False, **(storage_options or {})})


def zarr_store(url: str, storage_options: Options = None, *, read_only: bool = True) -> "Store":
    """A store for `zarr.open_group` or `xarray.open_zarr`."""
    from zarr.storage import FsspecStore, LocalStore

    if is_local(url):
        return LocalStore(local_path(url), read_only=read_only)
    options = {"use_listings_cache": False, **(storage_options or {})}
    return FsspecStore.from_url(url, storage_options=options, read_only=read_only)


def exists(url: str, storage_options: Options = None) -> bool:
    if is_local(url):
        return local_path(url).exists()
    fs, path = filesystem(url, storage_options)
    try:
        fs.info(path)  # `fs.exists` would also answer "no" to a refused or broken connection
    except FileNotFoundError:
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
    except (FileNotFoundError, NotADirectoryError):
        return []
    return sorted(name for name in names if not name.endswith(PARTIAL))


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
    except (FileNotFoundError, NotADirectoryError):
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
    protocols = {fs.protocol} if isinstance(fs.protocol, str) else set(fs.protocol)
    if protocols & {"s3", "gs", "abfs", "az", "memory"}:  # an object appears whole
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
    if not has_wildcard(path):
        with suppress(FileNotFoundError):
            fs.rm(path, recursive=True)
    left = fs.find(path, withdirs=True)
    files = set(fs.find(path)) if left else set()
    try:
        for name in sorted(left, reverse=True):  # a folder's content before the folder
            delete = fs.rm_file if name in files else fs.rmdir
            with suppress(FileNotFoundError):
                delete(name)
    except PermissionError as error:
        raise PermissionError(
            f"The store refuses to delete {public_url(url)}. Whoever writes to a catalog needs "
            "the right to delete in it, which on S3 is s3:DeleteObject."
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
