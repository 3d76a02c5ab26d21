"""The README and its like, and the pages under docs/, parsed as a Markdown viewer parses them."""

import json
import re
from collections import Counter
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from markdown_it import MarkdownIt

from docs_hooks.github import slug

ROOT = Path(__file__).resolve().parents[2]
OUTSIDE_THE_SITE = sorted(ROOT.glob("*.md"))
NOTEBOOKS = sorted((ROOT / "docs").glob("*/*.ipynb"))
DOCS = [*sorted((ROOT / "docs").rglob("*.md")), *NOTEBOOKS]
PAGES = [*OUTSIDE_THE_SITE, *DOCS]


def page_id(page):
    return page.relative_to(ROOT).as_posix().removeprefix("docs/")


def cells(notebook):
    return json.loads(notebook.read_text("utf-8"))["cells"]


def _markdown(page):
    """A notebook reads as a page with a Python block for each cell of code."""
    if page.suffix != ".ipynb":
        return page.read_text("utf-8")
    forms = {"markdown": "{}", "code": "```python\n{}\n```"}
    return "\n\n".join(forms[c["cell_type"]].format("".join(c["source"])) for c in cells(page))


@dataclass(frozen=True)
class Block:
    """A fenced block. `marks` are the words that follow its language."""

    page: Path
    line: int
    language: str
    marks: list[str]
    text: str

    def __str__(self):
        return f"{self.page.name}, line {self.line}"


@cache
def _tokens(page):
    tokens = MarkdownIt("commonmark").enable("table").parse(_markdown(page))
    return [each for token in tokens for each in (token, *(token.children or ()))]


def blocks(page):
    found = []
    for token in _tokens(page):
        if token.type == "fence":
            language, *marks = token.info.split() or [""]
            found.append(Block(page, token.map[0] + 1, language, marks, token.content))
    return found


def spans(page):
    """The code that stands between backticks."""
    return [token.content for token in _tokens(page) if token.type == "code_inline"]


def code_words(*pages):
    """Every name and option that the pages set as code."""
    code = [text for page in pages for text in (*spans(page), *(b.text for b in blocks(page)))]
    return set(re.findall(r"[\w-]+", " ".join(code)))


def links(page):
    found = [token.attrGet("href") or token.attrGet("src") for token in _tokens(page)]
    html = " ".join(token.content for token in _tokens(page) if token.type.startswith("html"))
    return [*filter(None, found), *re.findall(r'(?:src|href)="([^"]+)"', html)]


def anchors(page):
    """As GitHub makes them from the headings."""
    tokens, seen, found = _tokens(page), Counter(), set()
    for at, token in enumerate(tokens):
        if token.type == "heading_open":
            text = "".join(part.content for part in tokens[at + 1].children)
            name = slug(text)
            found.add(f"{name}-{seen[name]}" if seen[name] else name)
            seen[name] += 1
    return found
