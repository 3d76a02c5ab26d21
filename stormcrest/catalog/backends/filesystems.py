"""The fsspec filesystem behind a URL, with the options that each kind of store needs."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from stormcrest.catalog.backends.urls import is_http, is_local, local_path, split_packed
from stormcrest.core.extras import install_command

if TYPE_CHECKING:
    from fsspec import AbstractFileSystem

Options = Mapping[str, Any] | None

# A web server that sends nothing for this long is unreachable.
SILENCE_SECONDS = 60

# The extra of stormcrest that brings each scheme's client.
_EXTRAS = {
    "s3": "s3", "s3a": "s3", "gs": "gcs", "gcs": "gcs", "az": "azure", "abfs": "azure",
    "abfss": "azure", "smb": "smb", "sftp": "sftp", "ssh": "sftp",
}  # fmt: skip


def filesystem(url: str, storage_options: Options = None) -> tuple[AbstractFileSystem, str]:
    """The fsspec filesystem behind `url`, and the path inside it."""
    import fsspec

    if is_local(url):
        return fsspec.filesystem("file"), local_path(url).absolute().as_posix()
    kind = _client(url)
    if kind not in ("smb", "sftp"):
        return fsspec.url_to_fs(url, **fsspec_options(url, storage_options))

    if kind == "smb":
        from stormcrest.catalog.backends.smb import Share as Server
    else:
        from stormcrest.catalog.backends.sftp import Server
    # fsspec would take a "?" in the path for the start of a query, and drop the rest.
    scheme, _, host, *folders = url.split("/")
    login = Server._get_kwargs_from_urls(f"{scheme}//{host}")
    return Server(**login | dict(storage_options or {})), "/" + "/".join(folders)


def fsspec_options(url: str, storage_options: Options) -> dict[str, Any]:
    """The user's options over our defaults. Those of a packed URL are its container's."""
    options = dict(storage_options or {})
    if container := split_packed(url)[1]:
        if is_local(container) or "::" in container:
            return options
        return {_scheme(container): fsspec_options(container, container_options(url, options))}
    if is_http(url):
        from aiohttp import ClientTimeout

        # The default allows five minutes in all: long for a dead server, short for a large file.
        timeout = ClientTimeout(sock_connect=SILENCE_SECONDS, sock_read=SILENCE_SECONDS)
        defaults = {"timeout": timeout, "trust_env": True}  # trust_env: heed HTTPS_PROXY
        return options | {"client_kwargs": defaults | options.get("client_kwargs", {})}
    if _EXTRAS.get(_scheme(url)) == "sftp":  # it hands every option on to paramiko
        return options
    # Other processes write to the same store, so a remembered listing would be wrong.
    return {"use_listings_cache": False} | options


def container_options(url: str, storage_options: Options) -> Options:
    """The options of a packed URL's container: given plainly, or as fsspec has it, by scheme."""
    container = split_packed(url)[1] or url
    if "::" in container:
        return storage_options
    return (storage_options or {}).get(_scheme(container), storage_options)


def _scheme(url: str) -> str:
    return url.partition("://")[0]


def _client(url: str) -> str | None:
    """The extra that `url` needs, if any. If it is not installed, the ImportError says how to."""
    import fsspec

    scheme = _scheme(url)
    if extra := _EXTRAS.get(scheme):
        try:
            fsspec.get_filesystem_class(scheme)
        except ImportError, ValueError:  # fsspec learns of abfss only from adlfs
            raise ImportError(
                f"{scheme}:// needs the extra {extra}. Run {install_command(extra)} here and on "
                "every worker"
            ) from None
    return extra
