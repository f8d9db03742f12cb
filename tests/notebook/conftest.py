from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from hyeto.rain.minutes import time_text


@pytest.fixture(scope="session")
def network(tmp_path_factory):
    """Five gauges with eleven years of weekly showers, and a table of them."""
    folder = tmp_path_factory.mktemp("rain")
    names = ("town", "park", "port", "farm", "mill")
    for seed, name in enumerate(names, 5):
        random = np.random.default_rng(seed)
        lines = ["time,tips"]
        for week in range(575):
            start = datetime(2010, 1, 1, tzinfo=UTC) + timedelta(weeks=week)
            tips = random.integers(1, random.integers(2, 10), size=random.integers(5, 60))
            lines += [f"{time_text(start + timedelta(minutes=at))},{count}" for at, count in enumerate(tips)]
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
    rows = (f"{name},denmark,{620 + 9 * at},{55.7 + at / 50},12.5\n" for at, name in enumerate(names))
    (folder / "stations.txt").write_text("station,region,annual_mm,latitude,longitude\n" + "".join(rows))
    return [folder / f"{name}.csv" for name in names]


@pytest.fixture(scope="session")
def years(network):
    return network[0]
