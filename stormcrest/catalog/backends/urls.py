"""Paths and URLs as text: taking them apart, joining them, and showing them without credentials."""

import os
import re
from pathlib import Path

# In abfs://container@account, what stands before the @ is no user.
_USER_INFO = re.compile(r"\b((?:abfss?|az)://[a-z0-9$-]+@)|(?<=://)[^/\s]*@")
_SECRET_PARAMETER = re.compile(
    r"(?i)(?<=[?&;])([\w.-]*(?:sig|token|key|secret|pass|pwd|credential|auth|session)[\w.-]*)"
    r"=[^&\s'\"]*"
)
_PACKED = re.compile(r"(zip|tar)(?:://(.*?))?::(.+)")


def is_local(url: str) -> bool:
    return "://" not in url or url.startswith("file://")


def is_http(url: str) -> bool:
    return url.startswith(("http://", "https://"))


def local_path(url: str) -> Path:
    return Path(url.removeprefix("file://")).expanduser()


def split_packed(url: str) -> tuple[str, str | None]:
    """The two halves of `zip://inside.nc::s3://bucket/a.zip`. Any other URL has no second half."""
    if match := _PACKED.fullmatch(url):
        kind, inside, container = match.groups("")
        return f"{kind}://{inside}", container
    return url, None


def absolute(url: str, base: str = ".") -> str:
    """`url` as it reads from any working folder. A relative path starts at the folder `base`."""
    inside, container = split_packed(url)
    if container:
        return f"{inside}::{absolute(container, base)}"
    if not is_local(url):
        return url.rstrip("/")
    path = local_path(url)
    if path.is_absolute() or is_local(base):
        # Not `resolve`: a link to the data should stay the name that the user gave.
        return os.path.abspath(local_path(base) / path)  # noqa: PTH100
    return join(base, url.removeprefix("./"))


def join(url: str, *parts: str) -> str:
    inside, container = split_packed(url)
    if container:
        kind, _, folder = inside.partition("://")
        return f"{kind}://{join(folder, *parts).lstrip('/')}::{container}"
    return "/".join([url.rstrip("/"), *parts])


def url_of(name: str, url: str, path: str) -> str:
    """The URL of what a filesystem calls `name`, given that it calls `url` `path`.

    A path is not always the end of its URL: that of abfs://box@account/a is box/a.
    """
    if is_local(url):
        return name
    inside, container = split_packed(url)
    if container:
        return f"{inside.partition('://')[0]}://{name}::{container}"
    if name == path:
        return url
    url = url.rstrip("/")
    shared = len(os.path.commonprefix([url[::-1], path[::-1]]))  # noqa: RUF071
    return url[: len(url) - shared] + name[len(path) - shared :]


def has_wildcard(path: str) -> bool:
    """Whether fsspec would take `path` as a pattern."""
    return any(character in path for character in "*?[")


def public_url(url: str) -> str:
    """`url`, or a text with URLs in it, without user names, passwords and signed parameters."""
    return _SECRET_PARAMETER.sub(r"\1=***", _USER_INFO.sub(r"\1", url))
