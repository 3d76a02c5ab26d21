"""The names of files that a user asks to have written."""

from pathlib import PurePosixPath

from stormcrest.catalog import storage
from stormcrest.core.errors import InputError


def suffix_of(option: str, path: str, allowed: tuple[str, ...]) -> str:
    """The format that a file's name asks for, if the file can be written there."""
    if (suffix := PurePosixPath(path).suffix.lower()) not in allowed:
        raise InputError(
            f"{option} is {storage.public_url(path)!r}. Give a name that ends in one of "
            f"{', '.join(allowed)}."
        )
    if storage.is_local(path):
        target = storage.local_path(path)
        if target.is_dir() or any(parent.is_file() for parent in target.parents):
            raise InputError(f"{option} is {path!r}, where no file can be made. Give another name.")
    return suffix
