"""The hooks that MkDocs calls. Run it as `python -m mkdocs`, which lets it import this package."""

from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.pages import Page

from docs_hooks import github


def on_config(config: MkDocsConfig) -> None:
    config.mdx_configs["toc"]["slugify"] = github.slug


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, **_: object) -> str:
    docs = Path(config.docs_dir).resolve()
    markdown = github.without_repository_links(markdown, docs / page.file.src_uri, docs)
    return github.without_marks(markdown)
