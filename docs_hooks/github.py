"""The pages are written to be read in the repository too. This makes the site show them alike."""

import re
from pathlib import Path

_FENCE = re.compile(r"(?ms)^(?P<open> *```+)(?P<info>[^`\n]*)\n(?P<body>.*?^(?P=open)$)")
_LINK_UPWARD = re.compile(r"\[(?P<text>[^][]+)\]\((?P<path>\.\./[^)#]*)(?:#[^)]*)?\)")


def slug(heading: str, separator: str = "-") -> str:
    """A heading's anchor, as GitHub makes it."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", separator)


def without_marks(markdown: str) -> str:
    """Drop the marks that tests/manual reads on a code block. `file=NAME` becomes its title."""

    def plain(fence: re.Match[str]) -> str:
        language, *marks = fence["info"].split() or [""]
        names = [mark.removeprefix("file=") for mark in marks if mark.startswith("file=")]
        title = f' title="{names[0]}"' if names else ""
        return f"{fence['open']}{language}{title}\n{fence['body']}"

    return _FENCE.sub(plain, markdown)


def without_repository_links(markdown: str, page: Path, docs: Path) -> str:
    """Name a file of the repository that the site does not hold, in place of linking to it.

    A link to a missing file is left as it is, for the strict build to refuse.
    """

    def named(link: re.Match[str]) -> str:
        target = (page.parent / link["path"]).resolve()
        if target.is_relative_to(docs) or not target.exists():
            return link[0]
        if target.name in link["text"]:
            return link["text"]
        return f"{link['text']} (`{target.relative_to(docs.parent).as_posix()}` in the repository)"

    return _LINK_UPWARD.sub(named, markdown)
