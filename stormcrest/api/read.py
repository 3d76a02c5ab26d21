"""`stormcrest.read`: files as a checked xarray Dataset, with no catalog, Prefect or cluster."""

import os
from collections.abc import Sequence
from typing import Any

import xarray as xr
from pydantic import ValidationError

from stormcrest.core.errors import InputError
from stormcrest.core.validation import explain
from stormcrest.sources.dataset import read_dataset
from stormcrest.sources.source import Source

Path = str | os.PathLike[str]


def read(files: Path | Sequence[Path] = (), **source_keys: Any) -> xr.Dataset:
    """Read, merge and check files as a run would, and return their sea states.

    `analyse` takes the result as it is, and gives the crests and flags of a run. All of it is held
    in memory, so narrow a large hindcast with `bbox` or `points`.

    Args:
        files: A file, folder, glob or fsspec URL, or a list of them. Leave it out with `ndbc`.
        **source_keys: The keys of a `[[sources]]` table that say what to read, such as `depth`
            in m, `start`, `points`, `hs_units` or `columns`. The manual's page on the study file
            has them all.

    Returns:
        A Dataset on (site, time), with times in UTC and CF attributes. It has `hs` in m, any of
        the periods `tp`, `tm01`, `tm02` and `te` in s, and `direction`, from which waves come, in
        degrees. They are NaN where missing or rejected; `hs_rejected` and `rejection_reason` keep
        what was rejected. Each site has its `lat`, `lon`, `depth` in m, and `flags`.
        `attrs["usage"]` has a line on what became of each column or variable of the files, and
        `attrs["notes"]` a line for each thing that was assumed or found. Read both.

    Raises:
        InputError: If a file or a key cannot be used, or a file could mean two things.
    """
    if "path" in source_keys:
        raise InputError("read: give the files as the first argument, and not as path.")
    if unknown := [key for key in source_keys if key not in Source.model_fields]:
        known = ", ".join(sorted(Source.model_fields.keys() - {"path"}))
        raise InputError(
            f"read: {unknown[0]} is not a key for reading. Those are {known}. "
            "Give the keys that model a site to analyse."
        )
    try:
        source = Source(path=files, **source_keys)
    except ValidationError as error:
        raise InputError(explain(error, "read")) from None
    return read_dataset(source.resolved("."))
