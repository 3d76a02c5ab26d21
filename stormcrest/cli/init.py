"""The command that writes a first study file."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Option

from stormcrest.cli.files import Files
from stormcrest.cli.keys import SetOption, parse_keys, source_from_arguments
from stormcrest.flows.console import say
from stormcrest.outputs.formatting import counted

OutOption = Annotated[Path, Option("--out", metavar="FILE", help="Where to write the study.")]


def init(
    files: Files,
    out: OutOption = Path("study.toml"),
    settings: SetOption = None,
    force: Annotated[bool, Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a commented study file for these files."""
    from stormcrest.catalog import storage
    from stormcrest.flows import study_template
    from stormcrest.sources.survey import survey

    study_template.check_destination(out, replace=force)
    keys = parse_keys(settings)
    groups = survey(source_from_arguments(files, keys), on_note=say)
    study_template.save(study_template.study_text(groups, keys, out), out, replace=force)

    say(f"Wrote {out}, with {counted(len(groups), 'source')}.")
    if without_depth := sum(study_template.lacks_depth(group, keys) for group in groups):
        say(f"Add the water depth to {counted(without_depth, 'source')}, or deep water is assumed.")
    if "storage_options" in keys or any(storage.public_url(file) != file for file in files):
        say("Credentials and storage_options were left out of the file.")
    say(f"Next: stormcrest run {shlex.quote(str(out))}")
