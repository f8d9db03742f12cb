"""Each file as its consumer reads it: the depth in mm of every wet minute, by the minute's end."""

import csv
from collections import Counter
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import pytest

MINUTE = timedelta(minutes=1)
_MODEL = """
[OPTIONS]
FLOW_UNITS CMS
START_DATE {start:%m/%d/%Y}
START_TIME {start:%H:%M}
END_DATE {end:%m/%d/%Y}
END_TIME {end:%H:%M}
WET_STEP 0:01:00
DRY_STEP 0:01:00
ROUTING_STEP 60
REPORT_STEP 1:00:00
[RAINGAGES]
{gauge}
[SUBCATCHMENTS]
roof {name} outlet 1 100 100 1 0
[SUBAREAS]
roof 0.01 0.1 0 0 100 OUTLET
[INFILTRATION]
roof 3 0.5 4 7 0
[OUTFALLS]
outlet 0 FREE
"""


def by_swmm(path, gauge_line, start, end):
    """Runs a model of one roof, and notes the rain that has fallen on it after each minute."""
    from swmm.toolkit import solver

    model = path.with_name("model.inp")
    model.write_text(_MODEL.format(start=start, end=end, gauge=gauge_line, name=gauge_line.split()[0]))
    minutes, before = {}, 0.0
    solver.swmm_open(str(model), str(model.with_suffix(".rpt")), str(model.with_suffix(".out")))
    try:
        solver.swmm_start(False)
        while days := solver.swmm_step():
            fallen = solver.subcatch_get_stats(0).precip
            if fallen - before > 1e-9:
                minutes[start + round(days * 1440) * MINUTE] = fallen - before
            before = fallen
        solver.swmm_end()
    finally:
        solver.swmm_close()
    return minutes


def by_mikeio(path, item=0):
    import mikeio

    data = mikeio.read(path)[item]
    assert (data.type, data.unit) == (mikeio.EUMType.Rainfall_Intensity, mikeio.EUMUnit.mu_m_per_sec)
    assert data.item.data_value_type.name == "MeanStepBackward"
    assert data.values[0] == 0
    times = [time.replace(tzinfo=UTC) for time in data.time.to_pydatetime()]
    depths = (
        v / 1000 * (b - a).total_seconds() for a, b, v in zip(times, times[1:], data.values[1:], strict=False)
    )
    return _spread(zip(times, times[1:], depths, strict=False))


def by_csv(path):
    with path.open(newline="") as file:
        rows = [
            (datetime.fromisoformat(r["end_time"]), float(r["depth_mm"] or 0)) for r in csv.DictReader(file)
        ]
    return _even(rows)


def by_openpyxl(path):
    import openpyxl

    _, *rows = openpyxl.load_workbook(path).active.values
    return _even([(time.replace(tzinfo=UTC), depth or 0) for _, time, depth in rows])


def by_km2_columns(path):
    """By the columns of the SVK network's definition, and not by hyeto's reader."""
    steps = []
    for line in path.read_text().splitlines():
        if line[0] != " ":
            time = datetime.strptime(line[2:15] + "Z", "%Y%m%d %H%M%z")
            step = int(line[29:31])
            continue
        for at in range(1, len(line), 7):
            steps.append((time, time + step * MINUTE, float(line[at : at + 7]) * 0.06 * step))
            time += step * MINUTE
    return _spread(steps)


def same_rain(expected, mm=1e-5):
    return pytest.approx(expected, abs=mm)


def _even(rows):
    (step,) = {b[0] - a[0] for a, b in pairwise(rows)}
    return _spread((time - step, time, depth) for time, depth in rows)


def _spread(steps):
    minutes = Counter()
    for start, end, depth in steps:
        count = (end - start) // MINUTE
        for at in range(count if depth else 0):
            minutes[start + (at + 1) * MINUTE] += depth / count
    return dict(minutes)
