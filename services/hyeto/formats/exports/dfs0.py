"""MIKE's dfs0, written by mikeio: an item of rainfall intensity in µm/s for each station.

A value is the mean since the time before it (mean step backward), so a dry spell takes a single row.
"""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from hyeto.errors import InputError
from hyeto.formats.exports.steps import Steps
from hyeto.rain.event import MM_PER_MIN


def dfs0_bytes(stations: Sequence[Steps]) -> bytes:
    try:
        import mikeio
        import pandas as pd  # type: ignore[import-untyped]
        from mikecore.DfsFile import DataValueType  # type: ignore[import-untyped]
    except (ImportError, OSError) as error:
        raise InputError(
            f"dfs0 files are written by mikeio, which cannot be loaded ({error}): install hyeto's extra "
            "`dfs0`, as with `pip install '.[dfs0]'` in its folder, or use another format"
        ) from None
    step_min = stations[0].step_min
    edges = [edge for s in stations for edge in (np.array(s.span), s.start_min, s.start_min + step_min)]
    end_min = np.unique(np.concatenate(edges))
    time = pd.DatetimeIndex(end_min.astype("datetime64[m]").astype("datetime64[s]"))
    items = [
        mikeio.DataArray(
            np.nan_to_num(steps.depths_mm(end_min - step_min)) / (step_min * MM_PER_MIN),
            time=time,
            item=mikeio.ItemInfo(
                # The library under mikeio writes names in ASCII.
                steps.station.encode("ascii", "backslashreplace").decode(),
                mikeio.EUMType.Rainfall_Intensity,
                mikeio.EUMUnit.mu_m_per_sec,
                DataValueType.MeanStepBackward,
            ),
        )
        for steps in stations
    ]
    with TemporaryDirectory() as folder:
        path = Path(folder, "rain.dfs0")
        mikeio.Dataset(items).to_dfs(path, title="Rain from hyeto, in UTC", dtype=np.float64)
        return path.read_bytes()
