"""A KM2 file as the peers take it. Leaving out the dry minutes spares them some 95 % of the rows."""

import numpy as np
import pandas as pd


def wet_minutes(path: str) -> pd.Series:
    """The intensity in µm/s of each wet minute, by its end."""
    starts, steps, rows = [], [], []
    with open(path, encoding="latin-1") as file:
        for line in file:
            if line[2:10].isdigit():
                _, day, time, _, _, step, *_ = line.split()
                starts.append(day + time)
                steps.append(int(step))
                rows.append([])
            else:
                rows[-1].append(line[1:].rstrip())
    fields = ["".join(row).encode() for row in rows]
    counts = np.array([len(field) // 7 for field in fields])
    values = np.frombuffer(b"".join(fields), dtype="S7").astype(float).repeat(np.repeat(steps, counts))
    lengths = counts * steps
    first = pd.to_datetime(starts, format="%Y%m%d%H%M").to_numpy().repeat(lengths)
    within = np.arange(len(values)) - (lengths.cumsum() - lengths).repeat(lengths)
    rain = pd.Series(values, first + (within + 1).astype("timedelta64[m]"))
    return rain[rain > 0]
