"""EPA SWMM's user-prepared rain file: a line for each wet step, with its start and its depth."""

from collections.abc import Iterator, Sequence

from hyeto.errors import InputError
from hyeto.formats.exports.steps import Steps
from hyeto.rain.minutes import from_minute
from hyeto.rain.readings import NM_PER_MM

_LINES_AT_ONCE = 50_000


def gauge_line(steps: Steps, file_name: str) -> str:
    """The line under [RAINGAGES] with which a model reads the file as it is meant."""
    hours, minutes = divmod(steps.step_min, 60)
    return f'{steps.station} VOLUME {hours}:{minutes:02} 1.0 FILE "{file_name}" {steps.station} MM'


def check_names(stations: Sequence[Steps]) -> None:
    seen: dict[str, str] = {}
    for steps in stations:
        if (other := seen.setdefault(steps.station.upper(), steps.station)) != steps.station:
            raise InputError(f"SWMM takes {other} and {steps.station} for one station: write one to a file")


def swmm_chunks(stations: Sequence[Steps]) -> Iterator[bytes]:
    yield f";Depths in mm (VOLUME) of steps of {stations[0].step_min} min, by their start in UTC\n".encode()
    for steps in stations:
        # SWMM refuses a station that has no line.
        starts = steps.start_min.tolist() or [steps.span.start_min]
        depths = (steps.depth_nm / NM_PER_MM).tolist() or [0.0]
        for at in range(0, len(starts), _LINES_AT_ONCE):
            part = slice(at, at + _LINES_AT_ONCE)
            yield "".join(
                f"{steps.station} {from_minute(start):%Y %m %d %H %M} {depth:.6f}\n"
                for start, depth in zip(starts[part], depths[part], strict=True)
            ).encode()
