"""Turns the repository's Markdown into the site's pages, so that the files need no markup of Sphinx's.

The README is the home page, and its table of pages is the navigation.
"""

import re
from pathlib import Path

import command_reference
import proto_reference
import python_reference
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

LINK = re.compile(r"\[([^\]]+)\]\((?!\w+:|#)([^)\s]+)\)")
REFERENCE = {
    "reference/commands": command_reference.page,
    "reference/grpc": proto_reference.page,
    "reference/python": python_reference.page,
}


def setup(app: Sphinx) -> None:
    app.connect("source-read", _fill)
    app.connect("doctree-read", _unlink_variables)


def _fill(app: Sphinx, name: str, source: list[str]) -> None:
    docs = Path(app.srcdir)
    if name == "index":
        readme = (docs.parent / "README.md").read_text(encoding="utf-8")
        source[0] = _with_site_links(readme, docs.parent, docs, name).replace("](docs/", "](")
        source[0] += _navigation(readme)
        return
    source[0] = _with_site_links(source[0], (docs / name).parent, docs, name)
    if name in REFERENCE:
        source[0] += "\n" + REFERENCE[name]()


def _navigation(readme: str) -> str:
    """A section for each row of the table under the heading Documentation."""
    sections = []
    for task, cell in re.findall(r"^\| (.+?) \| (\[.+) \|$", readme.partition("\n## Documentation")[2], re.M):
        pages = [
            f"{text[0].upper()}{text[1:]} <{path.removeprefix('docs/')}>" for text, path in LINK.findall(cell)
        ]
        sections.append("\n".join(["\n```{toctree}", ":hidden:", f":caption: {task}", "", *pages, "```\n"]))
    return "".join(sections)


def _with_site_links(text: str, folder: Path, docs: Path, name: str) -> str:
    """The site holds no source code, so a link to some becomes its text, once the file is known to exist."""

    def replace(link: re.Match[str]) -> str:
        target = (folder / link[2].partition("#")[0]).resolve()
        if target.is_relative_to(docs):
            return link[0]
        if target == docs.parent / "README.md":
            return link[0].replace(link[2].partition("#")[0], "/index.md")
        if not target.exists():
            logging.getLogger(__name__).warning("the link to %s is broken", link[2], location=name)
        return link[1]

    return LINK.sub(replace, text)


def _unlink_variables(_app: Sphinx, page: nodes.document) -> None:
    """In a docstring, a variable such as bv@0.5 is taken for a mail address."""
    for link in list(page.findall(nodes.reference)):
        if link.get("refuri", "").startswith("mailto:"):
            link.parent.replace(link, nodes.Text(link.astext()))
