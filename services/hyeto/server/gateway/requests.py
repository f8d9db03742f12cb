"""What gRPC and HTTP do alike with a request, whose sender is told of each reading that does not count."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

from hyeto.rain.loads import LoadNotice
from hyeto.server.access.roles import caller
from hyeto.server.gateway.sink import Sink
from hyeto.server.ingest.batch import Intake
from hyeto.server.ingest.parsing import Parsed, check_batch_size
from hyeto.server.ingest.screening import RefusedReading, screen
from hyeto.server.runtime.metrics import ReadingMetrics

_CHECKED_IN_LOOP = 100
_REFUSALS_NAMED = 5  # a gRPC status travels in headers, of which clients take 8 kB
_REASON_BYTES = 240


class Receipt(NamedTuple):
    accepted: int
    refusals: list[RefusedReading]

    def refusal_text(self) -> str:
        parts = [
            f"readings[{refusal.position}]: {refusal.reason.encode()[:_REASON_BYTES].decode(errors='ignore')}"
            for refusal in self.refusals[:_REFUSALS_NAMED]
        ]
        if len(self.refusals) > _REFUSALS_NAMED:
            parts.append(f"and {len(self.refusals) - _REFUSALS_NAMED} more")
        return f"{'; '.join(parts)} ({len(self.refusals)} refused, {self.accepted} accepted)"


@dataclass(frozen=True)
class ReadingReceiver:
    origin: str
    sink: Sink
    metrics: ReadingMetrics
    clock: Callable[[], datetime]

    async def take(self, count: int, parse: Callable[[], Parsed], validate_only: bool = False) -> Receipt:
        """Makes the good readings and the dead letters durable before anything is said of the bad.

        Nothing is kept of a request that is too large, or names a station that the caller may not send for.
        """
        check_batch_size(count)

        def check() -> tuple[Intake, list[RefusedReading]]:
            parsed = parse()
            for station in dict.fromkeys(parsed.stations):
                caller().check_station(station)
            return screen(parsed, self.origin, self.clock())

        intake, refusals = check() if count <= _CHECKED_IN_LOOP else await asyncio.to_thread(check)
        if not validate_only:
            if intake.readings or intake.dead_letters:
                await self.sink.put(intake)
            else:
                self.metrics.refused(intake.refused)
        return Receipt(intake.accepted, refusals)

    async def announce(self, notice: LoadNotice) -> None:
        caller().check_station(notice.load.station)
        load = replace(notice.load, who=caller().name or notice.load.who, time=self.clock())
        await self.sink.put(Intake({}, origin=self.origin, notices=[replace(notice, load=load)]))
