import json

import numpy as np
import pytest

from tests.queries.showers import day


@pytest.fixture
def long_file(tmp_path):
    """Twelve years with a shower of ten minutes every 50 days."""
    sizes = 2 + np.random.default_rng(1).exponential(1.0, 88).clip(max=6).astype(int)
    lines = [
        f"{day(50 * n, m).isoformat()},{size + (m < n % 10)}"
        for n, size in enumerate(sizes)
        for m in range(10)
    ]
    path = tmp_path / "long.csv"
    path.write_text("\n".join(["time,tips", *lines]))
    return path


def rows(hyeto, *args):
    return json.loads(hyeto(*args, "--format", "json").stdout)


def test_every_unit_converts_the_estimate_and_its_limits(hyeto, long_file):
    ask = ("design", long_file, "--durations", "20", "--return-periods", "5", "--intervals")
    (plain,) = rows(hyeto, *ask)
    assert plain["estimate"] < plain["upper_84"] < plain["upper_97_5"]
    for unit, factor in {
        "mm": 1.2,
        "in": 1.2 / 25.4,
        "mm/h": 3.6,
        "l/s/ha": 10,
        "inches": 3.6 / 25.4,
    }.items():
        (row,) = rows(hyeto, *ask, "--unit", unit)
        for column in ("estimate", "std", "design_value", "upper_84", "upper_97_5"):
            assert row[column] == pytest.approx(plain[column] * factor)


def test_an_idf_table_has_a_line_for_each_duration(hyeto, long_file):
    table = hyeto("idf", long_file, "--durations", "10d,5,2h", "--return-periods", "2,10").stdout.splitlines()
    assert table[0].split()[2:4] == ["T=2", "T=10"]
    assert [line.split()[0] for line in table[2:]] == ["5m", "2h", "10d"]


def test_outflows_name_both_volumes(hyeto, long_file):
    found = rows(hyeto, "design", long_file, "--outflows", "0.5", "--return-periods", "5")
    assert [row["variable"] for row in found] == ["bv@0.5", "ov@0.5"]


def test_the_largest_peak_is_the_same_in_each_command(hyeto, long_file):
    ask = (long_file, "--variables", "i10m")
    first = rows(hyeto, "ranks", *ask)[0]
    assert max(row["value"] for row in rows(hyeto, "maxima", *ask)) == first["value"]
    assert rows(hyeto, "rarity", *ask, "--at", first["time"])[0]["value"] == first["value"]
    assert rows(hyeto, "yearly", *ask, "--return-periods", "1000")[0]["estimate"] > first["value"]


def test_a_site_has_no_local_columns(hyeto):
    found = rows(hyeto, "design", "--annual-mm", "600", "--region", "denmark", "--return-periods", "10")
    assert len(found) == 14
    assert "count" not in found[0]


@pytest.mark.parametrize("command", ["design", "pds"])
def test_a_plot_is_written(hyeto, long_file, tmp_path, command):
    hyeto(command, long_file, "--durations", "10,20", "--plot", tmp_path / "plot.svg")
    assert "<svg" in (tmp_path / "plot.svg").read_text()


@pytest.mark.parametrize(
    ("options", "code", "message"),
    [
        ("--durations 11d", 1, "outside 1 minute to 10 days"),
        ("--durations 1.5", 2, "not a duration"),
        ("--season 13", 2, "not a month"),
        ("--threshold 5", 2, "which variable"),
        ("--threshold i10m=nan", 1, "must be above 0"),
        ("--annual-mm 600 --region denmark", 2, "one source"),
    ],
)
def test_a_senseless_option_gets_a_message(hyeto, tips_file, options, code, message):
    assert message in hyeto("design", tips_file, *options.split(), code=code).stderr


def test_local_options_are_refused_at_a_site(hyeto):
    assert (
        "own fit" in hyeto("idf", "--annual-mm", "600", "--region", "denmark", "--rate", "3", code=2).stderr
    )


def test_the_real_records_curves_cross_until_made_consistent(hyeto, shared):
    ask = ("idf", shared / "data/real/5056.km2", "--unit", "mm", "--safety-factor", "1")
    assert "the separate fits cross" in hyeto(*ask).stderr
    found = rows(hyeto, *ask, "--consistent", "--intervals", "--durations", "3h,6h,12h,24h")
    for column in ("estimate", "design_value", "upper_84", "upper_97_5"):
        depths = np.array([row[column] for row in found]).reshape(4, 7)
        assert min(np.diff(depths, axis=0).min(), np.diff(depths, axis=1).min()) > -1e-9
