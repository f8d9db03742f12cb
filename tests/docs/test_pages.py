"""The README and the pages under docs/ link only to what exists, and show only commands that exist."""

import re
from collections.abc import Iterator
from pathlib import Path

import click
import pytest

from hyeto.cli.main import main

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
GUIDE = ROOT / "docs/contributing.md"
FENCED = re.compile(r"^```.*?^```", re.DOTALL | re.MULTILINE)
INDENTED = re.compile(r"^    .*", re.MULTILINE)
INLINE = re.compile(r"`([^`]+)`")
# Up to the end of the line, a comment, or the shell's next command.
COMMAND = re.compile(r"(?:^|[\s(]|bin/)hyeto ([a-z-][^\n#|;&>)]*)")

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def anchors(page: Path) -> set[str]:
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", page.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page: Path) -> Iterator[str]:
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", FENCED.sub("", page.read_text(encoding="utf-8"))):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield link


def unknown_commands(page: Path) -> Iterator[str]:
    text = page.read_text(encoding="utf-8")
    prose = FENCED.sub("", text).replace("\\\n", " ")
    blocks = [
        block.replace("\\\n", " ") for block in FENCED.findall(text) if not block.startswith("```python")
    ]
    spans = [span.replace("\n", " ") for span in INLINE.findall(prose)]
    for code in (*blocks, *INDENTED.findall(prose), *spans):
        yield from (f"hyeto {line}".strip() for line in COMMAND.findall(code) if not exists(line.split()))


def exists(words: list[str]) -> bool:
    command = main
    for word in words:
        if not isinstance(command, click.Group):
            break
        if word.startswith("-"):
            # Such a group runs `list` when it is given only options.
            command = command.get_command(click.Context(command), "list") or command
            break
        if (command := command.get_command(click.Context(command), word)) is None:
            return False
    known = {flag for option in command.params for flag in (*option.opts, *option.secondary_opts)}
    return set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", " ".join(words))) <= {"--help", *known}


@each_page
def test_each_relative_link_and_anchor_resolves(page):
    assert list(broken_links(page)) == []


@each_page
def test_each_command_and_flag_exists(page):
    made_up = ("hyeto largest",) if page == GUIDE else ()
    assert [line for line in unknown_commands(page) if not line.startswith(made_up)] == []


def test_the_guide_names_files_that_exist_unless_they_are_new():
    named = re.findall(r"`((?:services|protos|tests|docs)/\S+)`", text := GUIDE.read_text(encoding="utf-8"))
    missing = {path for path in named if not (ROOT / path).exists()}
    assert missing == set(re.findall(r"`(\S+)` \(new\)", text))


def test_the_guides_examples_import_what_exists():
    imports = re.findall(r"^from \S+ import .*", GUIDE.read_text(encoding="utf-8"), re.MULTILINE)
    assert imports
    exec("\n".join(line for line in imports if "largest" not in line), {})


def test_faults_are_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# A `good` one\n\n[a](#a-good-one) [b](#bad) [c](gone.md) [d](https://example.org)\n"
        "`hyeto desing`, `hyeto stations --server HOST:PORT` and `hyeto regional\nfitt`\n\n"
        "    hyeto design rain.km2 \\\n        --safety 1\n\n```sh\nhyeto periods outage --closed DATE\n```\n"
    )
    assert list(broken_links(page)) == ["#bad", "gone.md"]
    found = {line.split()[1] for line in unknown_commands(page)}
    assert found == {"desing", "regional", "design", "periods"}
