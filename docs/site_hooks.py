"""MkDocs calls these functions. They let the same pages serve a repository's web page and the site."""

import os.path
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

DOCS = Path(__file__).resolve().parent
ROOT = DOCS.parent
LINK = re.compile(r"\]\((\.\./[^)#]*)\)")
# A repository's web page draws Mermaid diagrams by itself. On the site, the reader's browser fetches it.
MERMAID = '\n<script src="https://cdn.jsdelivr.net/npm/mermaid@11/dist/mermaid.min.js"></script>\n'
# The public names, each with its options. A Scenario and a Taught have further members for our own use.
API = {
    "load_scenario": "",
    "make_scenario": "",
    "Scenario": "members: [feature_names], merge_init_into_class: false",
    "Lesson": "",
    "load_taught": "",
    "Taught": "members: [plan, save, rules], merge_init_into_class: false",
    "Plan": "merge_init_into_class: false",
    "Model": "show_source: true",  # The comments on its fields explain them.
    "Task": "",
    "Belief": "",
    "DircorrError": "",
    "InputError": "",
    "SolveError": "",
}


def on_config(config: MkDocsConfig) -> None:
    """Make the navigation from the headings and the lists of the front page."""
    config.nav = [{"Home": "index.md"}]
    for part in (DOCS / "index.md").read_text(encoding="utf-8").split("\n## ")[1:]:
        pages = [{title: page} for title, page in re.findall(r"^- \[(.*)\]\((.*)\)", part, re.MULTILINE)]
        config.nav.append({part.partition("\n")[0]: pages})


def on_files(files: Files, config: MkDocsConfig) -> None:
    """Give each source file or folder that the manual links to a page of its own."""
    waiting = set()
    for page in files.documentation_pages():
        targets = (_outside(page.src_uri, link) for link in LINK.findall(page.content_string))
        waiting |= set(filter(None, targets))
    while waiting:
        source = waiting.pop()
        if source.is_dir():
            inside = sorted(path for path in source.iterdir() if path.is_file())
            waiting |= set(inside)
            body = "\n".join(f"- [{path.name}]({source.name}/{path.name}.md)" for path in inside)
        else:
            body = f"````{source.suffix[1:]}\n{source.read_text(encoding='utf-8')}````"
        text = f"# `{source.relative_to(ROOT)}`\n\n{body}\n"
        if not files.get_file_from_path(_page_of(source)):
            files.append(File.generated(config, _page_of(source), content=text))


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    """Point the links to source files at those pages, and put in the reference from the docstrings."""
    here = page.file.src_uri

    def redirected(link: re.Match[str]) -> str:
        source = _outside(here, link[1])
        return f"]({os.path.relpath(_page_of(source), Path(here).parent)})" if source else link[0]

    if here.startswith("source/"):
        return markdown
    entries = (f"::: dircorr_ros.{name}\n    options: {{{options}}}\n" for name, options in API.items())
    reference = "\n".join(["## The API in full\n", *entries])
    markdown = LINK.sub(redirected, markdown).replace("<!-- docstrings -->", reference)
    return markdown + MERMAID if "```mermaid" in markdown else markdown


def _outside(page: str, link: str) -> Path | None:
    """Return the file or folder that a page's link leads to, if that lies outside the manual."""
    target = ((DOCS / page).parent / link).resolve()
    if target.is_relative_to(DOCS) and target.suffix != ".py":
        return None
    if not target.exists():
        raise PluginError(f"{page} links to {link}, which does not exist")
    return target


def _page_of(source: Path) -> str:
    return f"source/{source.relative_to(ROOT).as_posix()}.md"
