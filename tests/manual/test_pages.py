"""The pages hold together, and leave out nothing that is public."""

import re
from urllib.parse import unquote, urlsplit

import pytest

from tests import surface
from tests.manual.pages import PAGES, ROOT, anchors, code_words, links

DOCS = PAGES[1:]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for link in map(urlsplit, links(page)):
        if link.scheme:
            continue
        target = (page.parent / unquote(link.path)).resolve() if link.path else page
        if not target.exists() or (link.fragment and unquote(link.fragment) not in anchors(target)):
            broken.append(link.geturl())
    assert not broken


def test_every_page_can_be_reached_from_the_readme():
    reached = [ROOT / "README.md"]
    for page in reached:
        targets = {(page.parent / urlsplit(link).path).resolve() for link in links(page)}
        reached += targets & set(PAGES) - set(reached)
    assert [page.name for page in PAGES if page not in reached] == []


@pytest.mark.parametrize(
    "kind", ["key", "command", "option", "flag", "status", "variable", "choice", "column"]
)
def test_every_public_name_is_in_the_docs(kind):
    lines = [line.split() for line in surface.current() if line.startswith(f"{kind} ")]
    names = {re.split(r"[.:]", line[1])[-1] for line in lines}
    # These are documented as rules: NAME_lower and NAME_upper, and LAW-second-order.
    names = {re.sub(r"_lower$|_upper$|-second-order$", "", name) for name in names}
    assert names
    assert sorted(names - code_words(*DOCS)) == []


def test_the_python_page_has_every_function_and_argument():
    lines = [line.split() for line in surface.current() if line.startswith(("python", "argument"))]
    names = {re.split(r"[.:]", line[1])[-1] for line in lines}
    assert sorted(names - code_words(ROOT / "docs" / "reference" / "python.md")) == []
