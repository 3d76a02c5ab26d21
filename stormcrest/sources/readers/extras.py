"""Import the library of a format that is installed only on request."""

import importlib
from types import ModuleType

from stormcrest.core.errors import InputError
from stormcrest.core.extras import install_command


def load(module: str, extra: str, need: str) -> ModuleType:
    """The module, or a refusal that starts with `need` and says how to install the extra."""
    try:
        return importlib.import_module(module)
    except (ImportError, RuntimeError, OSError) as error:  # the last two: no compiled library
        raise InputError(
            f"{need}, which needs the extra {extra} ({error}). Run "
            f"{install_command(extra)} here and on every worker."
        ) from None
