"""Follow a page as a reader would: its blocks in order, in one folder.

| A block that opens with | Is |
|---|---|
| python | run, with the names that the page's earlier blocks made |
| sh | run line by line |
| console | run after each `$ `. The lines below must be printed, and `...` stands for any text |
| toml | checked as a study file, or as part of one |
| any language, then file=NAME | also saved under that name |
| any language, then no-run | not run. Its commands and options must still exist |
| text, csv, json, yaml | only shown |

Lines that start with one of OTHER_PROGRAMS are passed over, as are indented blocks, which hold
formulas. A notebook's cells of code are Python blocks. Anything else fails.
Printed paths are compared without the working folder.
"""

import ast
import io
import re
import shlex
import tomllib
from contextlib import redirect_stderr, redirect_stdout
from glob import glob
from pathlib import Path, PurePosixPath

import pytest

from stormcrest.cli.app import main
from stormcrest.flows.study import load_study
from tests.manual.pages import ROOT
from tests.surface import command_options

OTHER_PROGRAMS = ("cd", "dask", "git", "make", "pip", "python", "pytest", "sbatch", "source", ".")
_ONLY_SHOWN = ("text", "csv", "json", "yaml")
_SOURCE = '\n[[sources]]\npath = "waves.csv"\n'


def follow(blocks):
    names = {"__name__": "__main__"}
    for block in blocks:
        try:
            _follow(block, names)
        except BaseException as error:
            error.add_note(f"In the block at {block}. {__name__} says how blocks are run.")
            raise


def check_names(words):
    """What a command line names must exist, whether or not it can be run here."""
    program, *rest = words
    program = PurePosixPath(program).name or program
    if program == "stormcrest" and rest and rest[0].islower() and rest[0][0] != "-":
        assert rest[0] in command_options(), f"there is no command {rest[0]}"
        for option in re.findall(r"(?<![\w-])--[a-z][a-z-]*", " ".join(rest)):
            assert option in {*command_options()[rest[0]], "--help"}, f"there is no {option}"
    elif program == "make":
        targets = re.findall(r"(?m)^([a-z-]+):", (ROOT / "Makefile").read_text())
        assert {word for word in rest if "=" not in word} <= {*targets}, f"make cannot do {rest}"
    elif program == "python" and rest[:1] == ["-m"] and re.match(r"(benchmarks|tests)\.", rest[1]):
        path = ROOT / f"{rest[1].replace('.', '/')}.py"
        path = path if not path.with_suffix("").is_dir() else path.with_suffix("") / "__main__.py"
        assert path.exists() or path.stem.isupper(), f"there is no {path}"
    return program


def _follow(block, names):
    runs = "no-run" not in block.marks
    for mark in block.marks:
        assert mark == "no-run" or mark.startswith("file="), f"{mark} is not a known mark"
        if mark.startswith("file="):
            Path(mark.removeprefix("file=")).write_text(block.text, "utf-8")
    if block.language == "python":
        tree = ast.parse("\n" * block.line + block.text, block.page)
        if runs:
            exec(compile(tree, block.page, "exec"), names)
    elif block.language == "toml":
        document = tomllib.loads(block.text)
        if runs:
            part = Path("part-of-a-study.toml")
            part.write_text(block.text + ("" if "sources" in document else _SOURCE), "utf-8")
            load_study(str(part))
    elif block.language in ("sh", "bash", "console"):
        for words, shown in _commands(block):
            program = check_names(words)
            if runs and program not in OTHER_PROGRAMS:
                assert program == "stormcrest", f"{program} cannot be run here"
                _run(words[1:], shown)
    else:
        assert block.language in _ONLY_SHOWN, f"{block.language!r} is not a known language"


def _commands(block):
    """The words of each command, and the lines shown as its output."""
    text = block.text.replace("\\\n", " ")
    if block.language == "console":
        before, *parts = re.split(r"(?m)^\$ ", text)
        assert not before, "a console block starts with `$ `"
    else:
        parts = text.splitlines()
    for line, *shown in filter(None, map(str.splitlines, parts)):
        for command in line.split(" && "):
            if words := shlex.split(command, comments=True):
                yield words, shown


def _run(words, shown):
    words = [each for word in words for each in sorted(glob(word)) or [word]]  # noqa: PTH207
    output = io.StringIO()
    with redirect_stdout(output), redirect_stderr(output), pytest.raises(SystemExit) as stop:
        main(words)
    said = output.getvalue().replace(f"{Path.cwd()}/", "")
    printed = "\n".join(" ".join(line.split()) for line in said.splitlines())
    # A page may show a refusal, but only with its message.
    assert stop.value.code == 0 or (stop.value.code == 2 and shown), printed
    lines = (re.escape(" ".join(line.split())).replace(r"\.\.\.", ".*") for line in shown)
    at = 0
    for line, pattern in zip(shown, lines, strict=True):
        found = re.compile(f"^{pattern}$", re.MULTILINE).search(printed, at)
        assert found, f"the page shows\n{line}\nbut the command printed\n{said}"
        at = at if line.strip() in ("", "...") else found.end()
