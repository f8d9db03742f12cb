import re
from datetime import UTC, datetime

from click.testing import CliRunner

from hyeto.cli.main import main
from hyeto.queries.station.design import DesignQuery
from hyeto.report.contents import Contents, local_contents
from hyeto.report.page import report_page
from tests.queries.showers import record, showers


def test_the_page_holds_its_values_refusals_and_pictures_and_keeps_text_as_text():
    rain = record(showers())
    query = DesignQuery(("i10m", "dph"), (1,), safety_factor=1)
    contents = Contents(query, local_contents(query, lambda asked: asked.run(rain)))
    page = report_page(contents, "<script>.km2", datetime(2024, 1, 1, tzinfo=UTC))

    assert f"<b>{query.run(rain).rows[0].design_value:.3f}</b>" in page
    assert "<b>Refused:</b> dph" in page
    assert "<script>" not in page
    assert re.findall(r'(?:src|href)="(.{10})', page) == ["data:image"] * 3


def test_a_site_with_no_gauge_has_a_report(tmp_path):
    site = ["--annual-mm", "640", "--region", "denmark", "--variables", "i10m,i60m"]
    result = CliRunner().invoke(main, ["report", *site, "-o", str(tmp_path / "site.html")])
    assert result.exit_code == 0, result.output
    page = (tmp_path / "site.html").read_text(encoding="utf-8")
    assert "From the regional model" in page
    assert "From the gauge" not in page


def test_a_report_never_overwrites_its_source(tmp_path):
    source = tmp_path / "tips.csv"
    source.write_text("time\n")
    result = CliRunner().invoke(main, ["report", str(source), "-o", str(source)])
    assert (result.exit_code, "would overwrite" in result.stderr) == (1, True)
    assert source.read_text() == "time\n"
