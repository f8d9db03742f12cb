"""Prints 20 years of a simulated gauge as CSV, the same on every run. The tutorials use it."""

from datetime import UTC, datetime

from hyeto.rain.minutes import to_minute
from hyeto.simulator.demo import demo_readings, demo_stations

END = datetime(2025, 1, 1, tzinfo=UTC)

print("time,tips")
for year in demo_readings(demo_stations()[0], None, to_minute(END)):
    for time, tips in zip(
        year.time_us.astype("datetime64[us]").astype("datetime64[s]"), year.value, strict=True
    ):
        print(f"{time}Z,{tips}")
