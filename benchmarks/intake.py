"""Times the way of a backfill from protobuf to the store's arrays: python benchmarks/intake.py"""

import timeit
from datetime import UTC, datetime
from functools import partial

import numpy as np

from hyeto.rain.readings import Kind, Readings
from hyeto.rpc.readings import MAX_READINGS_A_MESSAGE, encode_readings
from hyeto.server.ingest.parsing import parse_protos
from hyeto.server.ingest.screening import screen
from hyeto.server.worker.decode import Message, decode
from hyeto.v1.readings_pb2 import ReadingBatch

COUNT = MAX_READINGS_A_MESSAGE
NOW = datetime(2024, 1, 1, tzinfo=UTC)


def gateway(value: bytes) -> object:
    return screen(parse_protos(ReadingBatch.FromString(value)), "grpc", NOW)


def main() -> None:
    generator = np.random.default_rng(0)
    times_us = (10**9 + np.cumsum(generator.integers(1, 3600, COUNT))) * 10**6
    is_tip = generator.random(COUNT) < 0.3
    cases = {
        "tips and statuses": Readings.from_columns(
            times_us, np.where(is_tip, Kind.TIPS, Kind.STATUS), value=is_tip * generator.integers(1, 4, COUNT)
        ),
        "a counter that always rises": Readings.from_columns(times_us, Kind.COUNTER, value=np.arange(COUNT)),
    }
    for name, readings in cases.items():
        (value,) = encode_readings("5012", readings)
        steps = {
            "gateway checks": partial(gateway, value),
            "gateway encodes for Kafka": partial(encode_readings, "5012", readings),
            "worker decodes": partial(decode, Message("readings/0/0", b"5012", value, 0), NOW),
        }
        for step, run in steps.items():
            best_s = min(timeit.repeat(run, number=1, repeat=30))
            print(f"{name}: {step}: {best_s / COUNT * 1e6:.1f} µs a reading")


if __name__ == "__main__":
    main()
