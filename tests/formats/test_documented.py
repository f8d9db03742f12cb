"""Each example in docs/formats.md gives the shape and the rain that the line below it states."""

import re
from dataclasses import fields
from pathlib import Path

import pytest

from hyeto.formats.options import CHOICES, ReadOptions
from tests.formats.logs import total_mm

PAGE = (Path(__file__).parents[2] / "docs/formats.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"```(?:csv|tsv|json|text)\n(.*?)```\n\n(.*?)\n", PAGE, re.DOTALL)


@pytest.mark.parametrize(("content", "result"), EXAMPLES, ids=[content[:20] for content, _ in EXAMPLES])
def test_an_example_reads_as_the_page_says(read, content, result):
    [data] = read(content)
    assert result.startswith(f"Read as `{data.description[0].shape}`: {total_mm(data):g} mm")
    assert data.warnings == ()


def test_the_page_has_each_shape_and_each_option():
    shapes = {result.split("`")[1] for _, result in EXAMPLES}
    assert shapes == {*CHOICES["shape"], "events", "readings"} - {"wet-intervals"}
    assert [
        each.name for each in fields(ReadOptions) if f"`--{each.name.replace('_', '-')}" not in PAGE
    ] == []
