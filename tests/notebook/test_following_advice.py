"""Each test takes the keywords from a message, and calls again with them."""

import ast
import re

import pandas as pd
import pytest

import hyeto as api
from hyeto.advice import Reader, reworded
from tests.notebook.test_queries import PUBLIC, keywords_of
from tests.test_advice import messages

pytestmark = pytest.mark.filterwarnings("ignore::hyeto.HyetoWarning")


def advised(keyword, *texts):
    assert not any("--" in text for text in texts)
    [value, *_] = re.findall(rf'\b{keyword}=("[^"]*"|\[.*?\]|True|[\d.]*\d)', " ".join(texts))
    return {keyword: ast.literal_eval(value)}


def refusal(function, *args, **keywords):
    with pytest.raises(api.HyetoError) as caught:
        function(*args, **keywords)
    return str(caught.value)


def test_advice_on_a_zone_reads_the_file(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("time,tips\n2020-03-29 02:20,1\n2020-03-29 02:21,1\n")
    advice = advised("timezone", refusal(api.events, path, timezone="Europe/Oslo"))
    assert api.events(path, **advice)[0]["end_time"].isoformat() == "2020-03-29T01:21:00+00:00"


def test_advice_on_dates_reads_the_file(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("time,tips\n01/02/2020 06:00,1\n01/02/2020 06:01,1\n")
    assert api.events(path, **advised("date_order", refusal(api.events, path)))[0]["end_time"].month == 2


def test_advice_on_a_silence_takes_it_out_of_the_observed_years(years):
    tips = pd.read_csv(years, parse_dates=["time"])
    gauge = api.read(tips[tips["time"].dt.year != 2012])
    with pytest.warns(api.HyetoWarning, match=r"down=\["):
        before = api.design_rain(gauge, 10)
    after = api.design_rain(gauge, 10, **advised("down", *before.warnings))
    assert before.basis.observed_years - after.basis.observed_years == pytest.approx(1, abs=0.05)
    assert not any("down=" in text for text in after.warnings)


def test_advice_on_thresholds_gives_the_rate(years):
    rows = api.design_rain(years, 10, [2], **advised("rate", *api.design_rain(years, 10, [2]).warnings))
    assert rows[0]["count"] / rows[0]["observed_years"] == pytest.approx(3, abs=0.4)


def test_advice_on_positions_names_the_gauge(network):
    storm = (network[:2], "2010-01-07", "2010-01-09")
    assert 'positions={"town": (LAT, LON)}' in api.area_storm_centred(*storm, areas_km2=[0.5]).refusals[0]
    positions = {"town": (55.7, 12.5), "park": (55.71, 12.5)}
    assert 0.5 in [
        row["area_km2"] for row in api.area_storm_centred(*storm, areas_km2=[0.5], positions=positions)
    ]


def test_a_users_flags_are_not_reworded(tmp_path):
    path = tmp_path / "it's --merge x"
    path.write_text("time,rain_mm\n2020-06-01 06:00,0.2\n2020-06-01 06:01,a --rate 3\n")
    message = refusal(api.events, iter([path]))
    assert message.startswith(f"{path}, line 3: 'a --rate 3'")
    assert message.endswith("missing=")


def test_a_wrong_value_is_named_by_its_keyword(years):
    assert refusal(api.pds, years, down=[("2011-01-01", "June")]).startswith("down: 'June' is not a time")
    with pytest.raises(TypeError, match="did you mean rate"):
        api.pds(years, rates=3)


def test_every_keyword_that_a_message_names_exists():
    named = set()
    for text in messages():
        named |= {*re.findall(r"(\w+)=", reworded(text, Reader.PYTHON))} - {
            *re.findall(r"(?<!-)\b(\w+)=", text)
        }
    assert len(named) > 25
    assert named <= {keyword for name in PUBLIC for keyword in keywords_of(getattr(api, name))}
