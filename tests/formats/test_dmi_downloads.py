"""DMI's values that are revised later, and its pages. The files are made up."""

import json

import pytest

from hyeto.errors import InputError
from tests.formats.logs import outages, told, total_mm

ADDRESS = "https://example.org/v2/climateData/collections/stationValue/items?stationId=06180"


def hour(at, value, day=14, **more):
    times = {"from": f"2020-06-13T{at:02}:00:00+00:00", "to": f"2020-06-13T{at + 1:02}:00:00+00:00"}
    fields = {"stationId": "06180", "parameterId": "acc_precip", "timeResolution": "hour", "value": value}
    return {"properties": fields | times | {"created": f"2020-06-{day}T03:00:00.5Z"} | more}


def page(features, limit=None, offset=0, links_first=False):
    links = [
        {"rel": "self", "href": f"{ADDRESS}&limit={limit}" + f"&offset={offset}" * bool(offset)},
        {"rel": "next", "href": f"{ADDRESS}&offset={offset + (limit or 0)}&limit={limit}&api-key=1"},
    ]
    fields = [("features", features), ("links", links if limit else [])]
    return json.dumps({"type": "FeatureCollection"} | dict(fields[:: -1 if links_first else 1]))


HOURS = [hour(at, value) for at, value in enumerate([0, 1.3, 85, 0, 2, 0])]


@pytest.mark.parametrize(
    ("later", "mm", "missing"),
    [
        ([hour(2, 8.5, 20)], 11.8, []),
        ([hour(2, 8.5, 20), hour(4, 1, 20), hour(2, 9, 19)], 10.8, []),
        ([hour(2, 85, 20, validity=False)], 3.3, [("06-13T02:00", "06-13T03:00")]),
        ([hour(2, 85, 20, validity=False), hour(2, 0.5, 21)], 3.8, []),
        ([hour(2, 1, 13)], 88.3, []),
        ([hour(at, 0.5, 20) for at in range(2, 6)] + [hour(at, 0, 20) for at in range(6, 12)], 3.3, []),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_the_newest_version_of_a_value_counts(read_together, later, mm, missing, order):
    for files in [page((HOURS + later)[::order])], [page(HOURS), page(later)][::order]:
        [data] = read_together(*files)
        assert (total_mm(data), outages(data), told(data)) == (mm, missing, [])


def test_versions_of_one_age_that_differ_are_refused(read_together):
    with pytest.raises(InputError, match="also stands in feature 3"):
        read_together(page([*HOURS, hour(2, 8.5)]))


@pytest.mark.parametrize("links_first", [False, True])
@pytest.mark.parametrize(
    ("offsets", "limit", "cut"),
    [
        ([0], 4, 1),
        ([0], 7, 0),
        ([0, 4], 4, 0),
        ([4, 0], 4, 0),
        ([0, 3], 3, 1),
        ([0, 3, 6], 3, 0),
        ([0, 4], 2, 2),
    ],
)
def test_a_full_page_without_the_next_is_named_as_cut_short(read_together, offsets, limit, cut, links_first):
    pages = [page(HOURS[offset : offset + limit], limit, offset, links_first) for offset in offsets]
    for files in pages, ["\n".join(pages)]:
        [data] = read_together(*files)
        named = sum("cut short after" in warning for warning in data.warnings)
        assert named == min(cut, len(files))
