"""What `make docs` does not check. Its strict build finds the site's dead links and lost pages."""

from urllib.parse import unquote, urlsplit

import pytest

from docs_hooks.github import without_marks, without_repository_links
from tests.manual.pages import NOTEBOOKS, OUTSIDE_THE_SITE, ROOT, anchors, cells, links, page_id


@pytest.mark.parametrize("page", OUTSIDE_THE_SITE, ids=page_id)
def test_links_lead_somewhere(page):
    """These pages are read in the repository, where the generated headings do not exist."""
    broken = []
    for link in map(urlsplit, links(page)):
        if link.scheme:
            continue
        target = (page.parent / unquote(link.path)).resolve() if link.path else page
        if not target.exists() or (link.fragment and unquote(link.fragment) not in anchors(target)):
            broken.append(link.geturl())
    assert not broken


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=page_id)
def test_a_notebook_is_stored_without_its_output(notebook):
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells(notebook))


def test_the_site_shows_marked_blocks_as_ordinary_ones():
    page = "```sh no-run\na\n```\n\n```toml file=study.toml no-run\nb\n```\n"
    assert without_marks(page) == '```sh\na\n```\n\n```toml title="study.toml"\nb\n```\n'


@pytest.mark.parametrize(
    ("link", "shown"),
    [
        ("[install](../README.md#use)", "install (`README.md` in the repository)"),
        ("[`LICENSE`](../LICENSE)", "`LICENSE`"),
        ("[home](../docs/index.md)", "[home](../docs/index.md)"),
        ("[gone](../MISSING.md)", "[gone](../MISSING.md)"),  # for the build to refuse
    ],
)
def test_the_site_names_the_files_that_it_cannot_link_to(link, shown):
    assert without_repository_links(link, ROOT / "docs" / "page.md", ROOT / "docs") == shown
