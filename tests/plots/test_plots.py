from types import SimpleNamespace

import pytest
from matplotlib.figure import Figure

from hyeto.errors import InputError
from hyeto.plots.hyetograph import draw_hyetograph, save_hyetograph
from hyeto.plots.idf import draw_idf, save_idf
from hyeto.plots.series import series_panels


def row(variable, estimate, years=10):
    return SimpleNamespace(
        variable=variable, return_period_years=years, estimate=estimate, std=1, unit="µm/s"
    )


def test_an_idf_curve_runs_in_order_of_duration():
    axes = Figure().add_subplot()
    draw_idf([row("i3h", 3), row("i10m", 20), row("i60m", 7)], axes)
    assert axes.lines[0].get_xydata().tolist() == [[10, 20], [60, 7], [180, 3]]


def test_peaks_stand_at_their_return_periods():
    axes = Figure().add_subplot()
    peaks = [
        SimpleNamespace(variable="dph", value=value, unit="mm", return_period_years=years)
        for value, years in ((30, 12), (20, 5))
    ]
    [draw] = series_panels(peaks, [])
    draw(axes)
    assert axes.lines[0].get_xydata().tolist() == [[12, 30], [5, 20]]


def test_a_hyetograph_ends_with_its_last_step():
    axes = Figure().add_subplot()
    draw_hyetograph([0, 5], [1, 2], 5, axes)
    assert axes.patches[0].get_data().edges.tolist() == [0, 5, 10]


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")])
def test_the_suffix_picks_the_format_and_a_title_is_no_formula(tmp_path, name, start):
    save_hyetograph(tmp_path / name, r"$\nonsense$", [0], [1], 1)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_plot_that_cannot_be_made_says_why(tmp_path):
    for name, variable, reason in (
        ("a.gif", "i10m", "must end in"),
        ("none/a.svg", "i10m", "cannot write"),
        ("a.svg", "dph", "need durations"),
    ):
        with pytest.raises(InputError, match=reason):
            save_idf(tmp_path / name, [row(variable, 1)], "")
