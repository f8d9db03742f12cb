"""A result: a list of dictionaries that knows what it rests on, and shows itself as a table."""

from collections.abc import Iterable
from datetime import datetime
from html import escape
from pathlib import Path
from typing import Any

from hyeto.notebook.calls import in_keywords, warn
from hyeto.queries.answer import Answer, Basis
from hyeto.queries.columns import conversion
from hyeto.queries.frames import data_frame
from hyeto.queries.station.series_account import ModelSeries
from hyeto.rain.minutes import time_text

_SHOWN_ROWS = 60
_INTENSITY_COLUMNS = {
    "um/s": "intensity_um_s",
    "mm/h": "intensity_mm_h",
    "l/s/ha": "intensity_l_s_ha",
    "inches": "intensity_in_h",
}


class Rows(list[dict[str, Any]]):
    """A list with a dictionary for each row.

    Attributes:
        columns: The names of the columns, which are known even when there is no row.
        basis: The method, the observed years and the events left out, or None.
        warnings: What is doubtful in the source or the result.
        refusals: Why a row that was asked for is missing.
    """

    def __init__(self, rows: Iterable[dict[str, Any]] = (), columns: Iterable[str] = ()) -> None:
        super().__init__(rows)
        self.columns = list(columns)
        self.basis: Basis | None = None
        self.warnings: tuple[str, ...] = ()
        self.refusals: tuple[str, ...] = ()
        self._formats: dict[str, str] = {}
        self._dtypes: dict[str, str] = {}

    def to_pandas(self) -> Any:
        """The rows as a DataFrame, with the `basis`, `warnings` and `refusals` in its `attrs`.

        Times are datetimes in UTC, and a number that is missing is NaN.

        Example:
            >>> hyeto.events("rain.csv").to_pandas().nlargest(5, "depth_mm")
        """
        dtypes = {name: self._dtypes.get(name) for name in self._names()}
        return data_frame(self, dtypes, self.basis, self.warnings, self.refusals)

    def _names(self) -> list[str]:
        return list(self[0]) if self else self.columns

    def _repr_html_(self) -> str:
        names, half = self._names(), _SHOWN_ROWS // 2
        cut = len(self) > _SHOWN_ROWS
        shown = [*self[:half], dict.fromkeys(names, "…"), *self[-half:]] if cut else self
        body = "".join(
            _line("td", (_text(row.get(name), self._formats.get(name, "")) for name in names))
            for row in shown
        )
        notes = [f"{len(self):,} rows"] * (cut or not self)
        if basis := self.basis:
            years = f"; {basis.observed_years:.2f} observed years" * bool(basis.observed_years)
            notes.append(f"Basis: {basis.method}{years}")
        notes += [*(f"Warning: {text}" for text in self.warnings), *(f"Refused: {t}" for t in self.refusals)]
        # The classes keep Jupyter from typesetting text between dollar signs.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><table><thead>{_line("th", names)}</thead>'
            f"<tbody>{body}</tbody></table>{''.join(f'<p>{escape(note)}</p>' for note in notes)}</div>"
        )


class Storm(Rows):
    """The steps of a design storm or a profile, which `write_rain` and `plot_hyetograph` take."""

    step_min: int

    def _intensities_um_s(self) -> list[float]:
        unit = next(unit for unit, column in _INTENSITY_COLUMNS.items() if column in self.columns)
        return [row[_INTENSITY_COLUMNS[unit]] / conversion("µm/s", unit)[1] for row in self]


class ModelRain(Rows):
    """The events of a series for a model, which `write_rain` and `steps` take.

    Attributes:
        account: Each change that leads from the recorded rain to the series.
        paths: The files that it was read from.
    """

    account: Rows
    paths: tuple[Path, ...] = ()
    _series: ModelSeries


class RegionalFit(Rows):
    """A fitted regional model, which other functions take as `model=`.

    Attributes:
        model_text: The text of its model file.
    """

    model_text: str


def explain(rows: Rows, answer: Answer[Any]) -> None:
    """Give the rows an answer's basis, warnings and refusals, and warn of the last two."""
    rows.basis = answer.basis
    rows.warnings = tuple(dict.fromkeys((*rows.warnings, *in_keywords(answer.warnings))))
    rows.refusals += in_keywords(answer.refusals)
    warn([*answer.warnings, *(f"refused: {refusal}" for refusal in answer.refusals)])


def _line(tag: str, cells: Iterable[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(str(cell))}</{tag}>' for cell in cells)}</tr>"


def _text(value: object, number_format: str) -> str:
    if isinstance(value, datetime):
        return time_text(value)
    if isinstance(value, float):
        return format(value, number_format if number_format.endswith(("f", "g")) else "g")
    return "" if value is None else str(value)
