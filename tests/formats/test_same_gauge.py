"""Files of different gauges are not merged unless that is asked for."""

import json

import numpy as np
import pytest

from hyeto.errors import InputError
from hyeto.formats.only_station import only_station
from hyeto.simulator.weather import year_of_rain
from tests.formats.logs import series, total_mm

START = np.datetime64("2020-06-13T10:00:00")
TOA5 = '"TOA5","{}","CR300","{}"\n"TIMESTAMP","Rain_mm_Tot"\n'
HOBO = '"#","Date Time, GMT+01:00","Event, units (LGR S/N: {})"\n'


def tip_seconds(seed, days=120, scale=1.0):
    fallen = (year_of_rain(np.random.default_rng(seed))[: days * 1440] * scale).cumsum()
    return np.interp(np.arange(0.2, fallen[-1], 0.2), fallen, 60 * np.arange(len(fallen))).astype(int)


def tips(seconds):
    return "time\n" + "".join(f"{time}\n" for time in START + np.asarray(seconds))


def sums(seconds, step_min):
    counts = np.bincount(-(-seconds // (60 * step_min)))
    return series("rain_mm", (0.2 * counts).round(1), step_min)


def day(number, suffix=",0.2"):
    return f"2020-06-{number} 10:00:10{suffix}\n2020-06-{number} 10:03:40{suffix}\n"


NAMED = {
    "station": [TOA5.format("Roof", 1) + day(13), TOA5.format("Garden", 1) + day(14)],
    "serial number": [TOA5.format("Roof", 1) + day(13), TOA5.format("Roof", 2) + day(14)],
    "site": ["Site: Roof\ntime,mm\n" + day(13), "Site: Garden\ntime,mm\n" + day(14)],
    "location": ["time,mm,location\n" + day(n, f",0.2,{place}") for n, place in ((13, "a"), (14, "b"))],
}


@pytest.mark.parametrize("label", NAMED)
def test_files_that_name_different_gauges_are_refused(read_together, label):
    with pytest.raises(InputError, match=f"a.csv and .*b.csv seem to be of different gauges: the {label} is"):
        read_together(*NAMED[label], station="x")
    assert total_mm(*read_together(*NAMED[label], merge=True)) == 0.8


def test_loggers_are_told_apart_by_their_serial_numbers(read_together):
    one, same, other = (
        HOBO.format(serial) + f"1,06/{n}/20 11:00:00 AM,0\n2,06/{n}/20 11:07:31 AM,1\n"
        for serial, n in ((11, 13), (11, 14), (12, 14))
    )
    assert total_mm(*read_together(one, same)) == 0.4
    with pytest.raises(InputError, match=r"'11' in one and '12' in the other.* --merge"):
        read_together(one, other)


def test_files_that_name_their_stations_stay_apart(read_together):
    with pytest.raises(InputError, match=r"\(Roof, Garden\): give only the files of one, or add --merge"):
        only_station(read_together(*NAMED["station"]), "the source")


def neighbour():
    scale = np.random.default_rng(1).lognormal(0, 0.4, 480).repeat(360)
    return tip_seconds(3, scale=scale)


@pytest.mark.parametrize("other", [lambda: tip_seconds(4), neighbour, lambda: tip_seconds(3, scale=0.3)])
@pytest.mark.parametrize(("first_min", "second_min"), [(0, 0), (0, 60), (10, 10), (10, 1440)])
def test_files_with_other_rain_are_refused(read_together, other, first_min, second_min):
    files = [
        sums(seconds, step_min) if step_min else tips(seconds)
        for seconds, step_min in ((tip_seconds(3), first_min), (other(), second_min))
    ]
    with pytest.raises(InputError, match=r"different gauges: where they overlap, .* one has .* --merge"):
        read_together(*files)
    assert len(read_together(*files, merge=True)) == 1


def test_a_few_tips_at_other_times_are_refused(read_together):
    with pytest.raises(InputError, match="each lacks"):
        read_together(tips([0, 70, 190, 20_000, 20_100, 20_400]), tips([0, 9000, 9100, 9350, 9900, 30_000]))


def lossy(seconds):
    kept = seconds[np.random.default_rng(0).random(len(seconds)) > 0.25]
    return "".join(
        json.dumps({"station": "a", "time": f"{time}Z", "tips": 1}) + "\n" for time in START + kept
    )


@pytest.mark.parametrize(
    "account",
    [
        lambda seconds: sums(seconds, 60),
        lambda seconds: sums(seconds, 1440),
        lambda seconds: tips(seconds + 40),
        lambda seconds: tips(seconds // 60 * 60),
        lambda seconds: tips(seconds[len(seconds) // 3 :]),
        lossy,
    ],
)
def test_two_accounts_of_one_gauge_are_merged(read_together, account):
    seconds = tip_seconds(3)
    [data] = read_together(tips(seconds), account(seconds))
    assert total_mm(data) == pytest.approx(0.2 * len(seconds), abs=0.5)


def test_two_unnamed_tables_that_differ_in_one_shower_are_two_gauges(read_together):
    north, south = (
        "time,tips\n" + "".join(f"2020-06-01T10:0{m}:00Z,{n}\n" for m in range(7)) for n in (5, 9)
    )
    with pytest.raises(InputError, match=r"one has 7\.0 mm and the other 12\.6 mm"):
        read_together(north, south)
    assert len(read_together(north, south, station="a")) == 1
