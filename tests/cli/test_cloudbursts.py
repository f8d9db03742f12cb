"""Cloudbursts count with no review and poured water does not, from a file and through a server alike."""

import json
import re
from datetime import UTC, datetime

import pytest

import hyeto as api
from tests.harness.embedded import embedded
from tests.queries.showers import day
from tests.rain.test_verdicts import CLOUDBURST

BURST, POURED = "2020-01-11T12:00:00Z", "2020-01-21T12:00:00Z"
DESIGN = ("--variables", "i10m", "--return-periods", "2")


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with embedded(tmp_path_factory.mktemp("data"), clock=lambda: datetime(2025, 1, 1, tzinfo=UTC)) as server:
        yield server.address


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    """Forty showers, a cloudburst on day 10, and 20 mm poured in two minutes on day 20."""
    rains = {15 * n: [0.4 + 0.2 * (n % 5)] * 10 + [0.4] * (30 + 3 * n) for n in range(40)}
    rains |= {10: CLOUDBURST, 20: [10, 10]}
    path = tmp_path_factory.mktemp("rain") / "roof.csv"
    rows = (
        f"{day(days, at + 1):%Y-%m-%dT%H:%MZ},{round(mm / 0.2)}\n"
        for days in sorted(rains)
        for at, mm in enumerate(rains[days])
        if mm
    )
    path.write_text("time,tips\n" + "".join(rows))
    return path


@pytest.fixture(params=["file", "server"])
def ask(request, hyeto, remote, file):
    if request.param == "file":
        return lambda *args: hyeto(*args, file)
    remote("send", file)
    return lambda *args: remote(*args, "--station", "roof")


def rows(result):
    return json.loads(result.stdout)


@pytest.mark.parametrize(
    ("name", "reading", "asked", "right", "without"),
    [
        ("real/5056-tips.csv", "", "i10m 10,100 --unit um/s", [21.9, 32.7], [15.1, 18.2]),
        ("long/usgs-tips.csv", "--depth-unit in", "i60m 10 --rate 3 --unit mm/h", [74.2], [31.5]),
        ("long/goerlitz.csv.gz", "--depth-unit mm", "i10m 100 --rate 3 --unit mm/h", [157.7], [112.3]),
    ],
)
def test_real_records_give_their_design_rain(hyeto, remote, shared, name, reading, asked, right, without):
    source, station = (shared / "data" / name, *reading.split()), ("--station", name[5:9])
    variable, periods, *others = asked.split()
    design = ("design", "--variables", variable, "--return-periods", periods, *others, "--format", "json")
    remote("send", *source, *station)
    for found in (rows(hyeto(*design, *source)), rows(remote(*design, *station))):
        assert [row["estimate"] for row in found] == pytest.approx(right, rel=0.003)
        assert [row["without_doubtful"] for row in found] == pytest.approx(without, rel=0.003)


def test_the_doubtful_events_are_listed_with_their_verdicts(ask):
    listed = rows(ask("events", "--doubtful", "--format", "json"))
    assert [(r["start_time"], r["status"], r["flags"], r["verdict"], r["false_mm"]) for r in listed] == [
        (BURST, 2, "e", "credible", 0),
        (POURED, 2, "e", "poured", 20),
    ]
    assert "like water poured" in listed[1]["reason"]


def test_design_rain_says_what_is_left_out_and_gives_the_value_both_ways(ask):
    def design(policy):
        result = ask("design", *DESIGN, "--policy", policy, "--format", "json")
        return rows(result)[0], result.stderr

    (row, said), (none, lost), (every, kept) = map(design, ("default", "reviewed", "unchecked"))
    assert (none["count"], row["count"], every["count"]) == (40, 41, 42)
    assert (row["without_doubtful"], row["with_doubtful"]) == (none["design_value"], every["design_value"])
    assert f"is left out: 20.0 mm in the event of {POURED} (it starts and stops at once" in said
    assert "1 event left out; doubtful events: 1 credible, 1 poured" in said
    assert f"{none['estimate']:.1f} µm/s with none of them and {every['estimate']:.1f} µm/s with all" in said
    assert "the policy reviewed leaves out: 1" in lost
    assert "looks false, and counts by the policy unchecked" in kept


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("idf --durations 10 --return-periods 2", "10m +without_doubtful"),
        ("storm --return-period 2 --duration 30 --step 10 --rate 10", "the storm's peak is .* with all"),
        ("pds --variables i10m", "the largest i10m is .* with all"),
        ("rarity --variables i10m --at 2020-01-11T12:05Z", "the return period of i10m is .* with all"),
        ("report --variables i10m", "(?s)1 credible, 1 poured.*<th>Without<th>With"),
        ("series", "(?s)left out: 20.0 mm in the event of .*undecided extremes kept: 1, the largest of 20.8"),
        ("series --undecided reviewed", "undecided extremes left out: 1, the largest of 20.8"),
        ("events --format swmm", "rain that looks false is written too: 20.0 mm"),
    ],
)
def test_other_answers_say_so_too(ask, command, said):
    assert re.search(said, ask(*command.split()).output)


def test_a_series_for_a_model_loses_only_the_false_minutes(hyeto, tmp_path):
    counts = [1] * 20 + [256] + [1] * 20
    lines = (f"{day(0, 2 * at):%Y-%m-%dT%H:%MZ},{count}\n" for at, count in enumerate(counts))
    (path := tmp_path / "glitch.csv").write_text("time,tips\n" + "".join(lines))
    hyeto("series", path, "-o", tmp_path / "model.km2")
    [event] = api.events(tmp_path / "model.km2")
    assert event["depth_mm"] == pytest.approx(8, abs=0.2)


def test_a_user_with_a_file_overrules_each_verdict(hyeto, file):
    def design(*decisions):
        return rows(hyeto("design", file, *DESIGN, *decisions, "--format", "json"))[0]

    assert "--approve TIME or --reject TIME to this command" in hyeto("design", file, *DESIGN).stderr
    undecided = design()
    assert design("--approve", POURED)["estimate"] == undecided["with_doubtful"]
    assert design("--reject", "2020-01-11T12:05Z")["estimate"] == undecided["without_doubtful"]
    assert "with_doubtful" not in design("--approve", BURST, "--reject", POURED)
    assert (
        rows(hyeto("events", file, "--doubtful", "--approve", BURST, "--format", "json"))[0]["false_mm"] == 20
    )


def test_a_decision_that_names_no_event_or_contradicts_another_is_refused(hyeto, remote, file):
    assert f"The nearest starts at {BURST}" in hyeto("design", file, "--reject", "2020-01-11", code=1).stderr
    assert "both" in hyeto("design", file, "--reject", BURST, "--approve", BURST, code=1).stderr
    assert "hyeto review" in remote("design", "--station", "roof", "--reject", BURST, code=2).stderr


@pytest.mark.filterwarnings("ignore::hyeto.HyetoWarning")
def test_python_lists_and_overrules_as_the_commands_do(file):
    gauge = api.read(file)
    burst, poured = (row["start_time"] for row in api.events(gauge, doubtful=True))
    undecided = api.design_rain(gauge, "i10m", [2])
    assert any("approve=[time]" in text and "--" not in text for text in undecided.warnings)
    assert undecided.basis.verdicts == (("credible", 1), ("poured", 1))
    assert (
        api.design_rain(gauge, "i10m", [2], approve=[poured])[0]["estimate"] == undecided[0]["with_doubtful"]
    )
    assert api.design_rain(file, "i10m", [2], reject=burst)[0]["estimate"] == undecided[0]["without_doubtful"]
