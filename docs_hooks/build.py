"""The hooks that MkDocs calls. Run it as `python -m mkdocs`, which lets it import this package."""

from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

from docs_hooks import github, notebook, reference


class _NotebookPage(File):
    """A notebook as a page. It keeps its name, so one link serves the site and the repository."""

    def is_documentation_page(self) -> bool:
        return True


def on_config(config: MkDocsConfig) -> None:
    config.mdx_configs["toc"]["slugify"] = github.slug


def on_files(files: Files, config: MkDocsConfig) -> None:
    for file in [each for each in files if each.src_uri.endswith(".ipynb")]:
        files.remove(file)
        files.append(_NotebookPage(file.src_uri, file.src_dir, config.site_dir, False))
        download = f"downloads/{Path(file.src_uri).name}"
        files.append(File.generated(config, download, abs_src_path=str(file.abs_src_path)))


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, **_: object) -> str:
    docs = Path(config.docs_dir).resolve()
    path = docs / page.file.src_uri
    if isinstance(page.file, _NotebookPage):
        download = f"[Download this notebook](../downloads/{path.name})."
        return f"{notebook.as_markdown(path)}\n\n{download}"
    markdown = github.without_marks(github.without_repository_links(markdown, path, docs))
    return reference.filled_in(markdown)
