"""Fill in the parts of the reference that come from the code.

A page asks for one with a comment on a line of its own, which a plain Markdown viewer hides:

    <!-- generate: fields design -->

The first word names one of GENERATORS, and the rest are its arguments.
"""

import re
from collections.abc import Callable

from docs_hooks import commands, python_api, results, study_keys

GENERATORS: dict[str, Callable[..., str]] = {
    "keys": study_keys.keys_table,
    "commands": commands.overview,
    "command": commands.command,
    "fields": results.fields_table,
    "flags": results.flag_sections,
    "statuses": results.status_sections,
    "api": python_api.entries,
}

_REQUEST = re.compile(r"(?m)^<!-- generate: (.+) -->$")
# A page's remark, for readers of the repository, that its generated parts are missing there.
_REMARK = re.compile(r"(?m)^\*.* in the site that `make docs` builds\.\*\n")


def filled_in(markdown: str) -> str:
    def generate(request: re.Match[str]) -> str:
        name, *arguments = request[1].split()
        return GENERATORS[name](*arguments)

    return _REQUEST.sub(generate, _REMARK.sub("", markdown))
