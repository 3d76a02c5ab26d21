"""The command line. A command imports what it needs when it runs, so `--help` is instant."""

import sys
from typing import Annotated

import typer

from stormcrest.cli import files, init, reading, report, running, status, upkeep, wave
from stormcrest.cli.options import thousands_warnings
from stormcrest.core.errors import InputError
from stormcrest.core.version import __version__
from stormcrest.flows.collector import collect_less_often
from stormcrest.flows.console import say

# In the order of `--help`. A command takes its name and its help from its function.
COMMANDS = (
    running.demo,
    init.init,
    files.inspect,
    running.run,
    reading.query,
    reading.sites,
    reading.runs,
    report.report,
    wave.wave,
    running.serve,
    status.status,
    upkeep.verify,
    upkeep.diff,
    upkeep.prune,
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in COMMANDS:
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"stormcrest {__version__}")
        raise typer.Exit


@app.callback()
def _global_options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Return periods of wave crests, and design crests, from buoys, altimeters and hindcasts."""


def main(args: list[str] | None = None) -> None:
    """Run a command, by default that of `sys.argv`, and exit.

    The exit code is 0 on success, 2 on bad input, 130 if interrupted and 1 on any other failure.
    `status` has two more.
    """
    collect_less_often()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # λ on a terminal that lacks it
    for warning in thousands_warnings(sys.argv[1:] if args is None else args):
        say(warning)
    try:
        app(args, prog_name="stormcrest")
    except Exception as error:
        from stormcrest.flows.failures import explained, full_message

        failure = explained(error)
        say(full_message(failure))
        sys.exit(2 if isinstance(failure, InputError) else 1)
