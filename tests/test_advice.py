import ast
import re
from pathlib import Path

import pytest

import hyeto
from hyeto.advice import Reader, reworded

DOWN = "--outage 2011-01-02T00:00:00Z/2011-03-01T10:00:00Z"


@pytest.mark.parametrize(
    ("text", "python", "http"),
    [
        ("but --timezone Europe/Oslo is used", 'but timezone="Europe/Oslo" is used', None),
        ("use --timezone=+01:00. If not", 'use timezone="+01:00". If not', "use timezone=%2B01:00. If not"),
        ("give --depth-unit mm or in, or else", 'give depth_unit="mm" or "in", or else', None),
        ("give --depth-unit if it is a depth", "give depth_unit= if it is a depth", None),
        ("give --time-column DATE,TIME", 'give time_column="DATE,TIME"', None),
        ("give --missing -99.5", 'give missing="-99.5"', None),
        ("the site's ones: try --rate 3", "the site's ones: try rate=3", "the site's ones: try rate=3"),
        ("with --consistent", "with consistent=True", "with consistent=true"),
        ("an end (--until) needs", "an end (until=) needs", None),
        ("one of --m5, --m5-ratio", "one of m5=, m5_ratio=", None),
        ("give --tls or --tls-ca", "give tls=True or ca_file=", None),
        ("--threshold i5m=VALUE", 'thresholds={"i5m": VALUE}', "threshold=i5m=VALUE"),
        ("give --position a=LAT,LON", 'give positions={"a": (LAT, LON)}', None),
        (DOWN, 'down=[("2011-01-02T00:00:00Z", "2011-03-01T10:00:00Z")]', DOWN[2:].replace(" ", "=")),
        ("see `hyeto design`", "see hyeto.design_rain()", "see /v1/stations/ID/design"),
        ("with `hyeto review --station a`", "with `hyeto review --station a`", None),
    ],
)
def test_a_flag_becomes_a_keyword_or_a_parameter(text, python, http):
    assert reworded(text, Reader.COMMAND_LINE) == text
    assert reworded(text, Reader.PYTHON) == python
    assert http in (None, reworded(text, Reader.HTTP))


@pytest.mark.parametrize(
    ("text", "page"),
    [
        (
            f"If it was down, ask for design rain with {DOWN}",
            "If it was down, enter an outage from 2011-01-02T00:00:00Z to 2011-03-01T10:00:00Z",
        ),
        ("the curves cross. Ask for a consistent table with --consistent", "the curves cross"),
        ("They suit Denmark: try --rate 3 (2 in all). More", "They suit Denmark. More"),
        ("an end (--until) needs a start", "an end (“until”) needs a start"),
    ],
)
def test_a_page_gives_no_advice_that_it_cannot_follow(text, page):
    assert reworded(text, Reader.PAGE) == page


@pytest.mark.parametrize("reader", Reader)
@pytest.mark.parametrize(
    "text",
    [
        "'a --rate 3' is not an amount",
        '"it\'s --rate 3" is not an amount',
        "rain --merge x.csv, line 3: no time",
        "a and b --merge c seem to differ",
        "station a--rate is dry",
    ],
)
def test_a_users_text_stays(reader, text):
    assert reworded(text, reader, [Path("old/b --merge c")]) == text


def messages():
    """The texts of the modules whose messages reach more than the command line."""
    for folder in ("rain", "design", "queries", "formats"):
        for path in (Path(hyeto.__file__).parent / folder).rglob("*.py"):
            nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            texts = (n.value for n in nodes if isinstance(n, ast.Constant) and n not in docstrings)
            yield from (text for text in texts if isinstance(text, str) and re.search(r"--[a-z]", text))


@pytest.mark.parametrize("reader", [Reader.PYTHON, Reader.HTTP, Reader.PAGE])
def test_no_message_keeps_a_flag_outside_a_command(reader):
    texts = [re.sub("`[^`]*(`|$)", "", reworded(text, reader)) for text in messages()]
    assert len(texts) > 80
    assert [text for text in texts if re.search("--[a-z]", text)] == []
