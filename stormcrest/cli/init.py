"""The command that writes a first study file."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Option

from stormcrest.cli.files import Files
from stormcrest.cli.keys import SetOption, parse_keys, source_of
from stormcrest.core.errors import InputError
from stormcrest.flows.console import say
from stormcrest.outputs.formatting import counted


def init(
    files: Files,
    out: Annotated[Path, Option("--out", metavar="FILE", help="Where to write the study.")] = Path(
        "study.toml"
    ),
    settings: SetOption = None,
    force: Annotated[bool, Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a commented study file for these files."""
    from stormcrest.catalog import storage
    from stormcrest.flows import study_template
    from stormcrest.sources.survey import survey

    exists = InputError(f"{out} exists. Give another name with --out, or replace it with --force.")
    if out.suffix.lower() != ".toml" or out.is_dir():
        raise InputError(f"--out is {str(out)!r}. Give the name of a file that ends in .toml.")
    if out.exists() and not force:
        raise exists
    keys = parse_keys(settings)
    groups = survey(source_of(files, keys), on_note=say)
    text = study_template.study_text(groups, keys, out)
    try:
        storage.write_bytes(str(out), text.encode(), exclusive=not force)
    except (FileExistsError, NotADirectoryError):
        if out.exists():
            raise exists from None
        raise InputError(f"{out.parent} is not a folder. Give another name with --out.") from None

    say(f"Wrote {out}, with {counted(len(groups), 'source')}.")
    if shallow := sum(study_template.lacks_depth(group, keys) for group in groups):
        say(f"Add the water depth to {counted(shallow, 'source')}, or deep water is assumed.")
    if "storage_options" in keys or any(storage.public_url(file) != file for file in files):
        say("Credentials and storage_options were left out of the file.")
    say(f"Next: stormcrest run {shlex.quote(str(out))}")
