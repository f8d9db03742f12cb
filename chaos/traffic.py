"""The users: two senders, a reviewer, and a stranger who writes garbage to the topic."""

import http.client
import json
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from itertools import count
from random import Random

from aiokafka.errors import KafkaError
from google.protobuf.json_format import MessageToDict

from chaos.ledger import Decided, Ledger
from chaos.stream import STATIONS, Batch, batches, hour_start
from chaos.systems import System
from hyeto import errors
from hyeto.client import Client, EventsQuery
from hyeto.rain.event import Decision
from hyeto.rain.minutes import to_us
from hyeto.rain.readings import Kind, Reading
from hyeto.rpc.client.connection import Connection
from hyeto.rpc.readings import reading_to_proto
from hyeto.server.runtime.settings import Settings
from hyeto.v1 import readings_pb2 as pb
from hyeto.v1.readings_pb2_grpc import GatewayServiceStub
from tests.harness.topics import produce

# Shorter than the faults last, so that senders give up on requests that are then carried out after all.
# It grows with each try, or on a busy machine no request would ever be answered in time.
_TIMEOUT_S = 3.0
_PAUSE_S = 0.6
_MOST_AHEAD = 100  # requests, or workers that are short of CPU would never catch up

# Sends readings with a timeout, and gives the positions of the refused.
_Send = Callable[[Sequence[pb.Reading], float], list[int]]


class Traffic:
    """After `ending` is set, each user finishes what it has begun; after `abandoned`, not even that."""

    def __init__(self, system: System, seed: int) -> None:
        self.ledger = Ledger()
        self.ending = threading.Event()
        self.abandoned = threading.Event()
        self._system = system
        self._seed = seed
        self._batches = batches(seed)
        self._turn = threading.Lock()

    def users(self) -> list[Callable[[], None]]:
        stranger = [partial(self._litter, self._system.kafka)] if self._system.kafka else []
        return [self._send_by_grpc, partial(self._send_all, self._post), self._review, *stranger]

    def _send_all(self, send: _Send) -> None:
        while not self.ending.wait(_PAUSE_S):
            stored_us = self.ledger.stored_until_us
            if stored_us and stored_us < to_us(hour_start(self.ledger.acknowledged - _MOST_AHEAD)):
                continue
            with self._turn:
                batch = next(self._batches, None)
            if batch is None:
                return
            self._send_until_answered(send, batch)

    def _send_until_answered(self, send: _Send, batch: Batch) -> None:
        ledger = self.ledger
        messages = [reading_to_proto(*sent) for sent in (*batch.good, *batch.ahead, *batch.malformed)]
        for tries in count():
            try:
                refused = send(messages, _TIMEOUT_S * min(1 + tries, 10))
            except errors.HyetoError as error:
                ledger.failures.append(str(error))
                if not _may_pass(error):
                    ledger.wrong_answers.append(f"a sender was told: {error}")
                if self.abandoned.wait(_PAUSE_S / 2):
                    return
                continue
            if refused != list(range(len(batch.good), len(messages))):
                ledger.wrong_answers.append(
                    f"of {len(batch.good)} good readings and the bad, {refused} failed"
                )
            with self._turn:
                ledger.readings += batch.good
                ledger.garbage.update({_value(*sent): 1 for sent in batch.ahead})
                ledger.acknowledged += 1
                ledger.acknowledged_s = time.monotonic()
            return

    def _send_by_grpc(self) -> None:
        with closing(Connection(self._system.inlet.address, _TIMEOUT_S)) as connection:
            stream = GatewayServiceStub(connection.channel).StreamReadings

            def send(messages: Sequence[pb.Reading], timeout_s: float) -> list[int]:
                connection.timeout_s = timeout_s
                requests = iter([pb.StreamReadingsRequest(readings=messages)])
                [response] = connection.call(lambda *a, **k: list(stream(*a, **k)), requests)
                return [refusal.position for refusal in response.refusals]

            self._send_all(send)

    def _post(self, messages: Sequence[pb.Reading], timeout_s: float) -> list[int]:
        body = json.dumps([MessageToDict(message, preserving_proto_field_name=True) for message in messages])
        try:
            with closing(http.client.HTTPConnection(self._system.inlet.http, timeout=timeout_s)) as server:
                server.request("POST", "/v1/readings", body, {"Content-Type": "application/json"})
                response = server.getresponse()
                text = response.read().decode()
        except (OSError, http.client.HTTPException) as error:
            raise errors.UnavailableError(repr(error)) from None
        if response.status in (429, 503):
            raise errors.UnavailableError(text)
        if response.status not in (200, 400) or "refusals" not in json.loads(text):
            raise errors.HyetoError(f"HTTP {response.status}: {text}")
        return [refusal["position"] for refusal in json.loads(text)["refusals"]]

    def _review(self) -> None:
        """Decides about the latest events, which late readings may yet change."""
        random, ledger = Random(self._seed), self.ledger
        with Client(self._system.stats.address, timeout_s=2 * _TIMEOUT_S) as client:
            for number in count():
                if self.ending.wait(_PAUSE_S):
                    return
                station, source = (station.id for station in random.sample(STATIONS, 2))
                decision, why = random.choice(list(Decision)), f"review {number}"
                try:
                    latest = client.ask(station, EventsQuery(hour_start(ledger.acknowledged - 48))).rows
                    events = [event for event in latest if "a" not in event.flags]
                    if decision == Decision.UNDO:
                        events = [event for event in events if event.status] or events
                    if events:
                        source = source if decision == Decision.REPLACE else ""
                        client.review(
                            station, random.choice(events).start_time, decision, "chaos", why, "", source
                        )
                        ledger.reviews[why] = Decided(station, decision)
                except (errors.NotFoundError, errors.ConflictError, errors.RefusalError):
                    pass  # Refused, so it must not be kept.
                except errors.HyetoError as error:
                    ledger.unanswered_reviews.add(why)
                    if not _may_pass(error):
                        ledger.wrong_answers.append(f"a reviewer was told: {error}")

    def _litter(self, kafka: Settings) -> None:
        random = Random(self._seed)
        for number in count(1):
            station = random.choice(STATIONS).id
            tip = Reading(number * 1_000_000, Kind.TIPS, value=1)
            key, value = [
                (station.encode(), b"\xff%d" % number + random.randbytes(40)),
                (b"another station", _value(station, tip)),
                (station.encode(), _value(station, tip._replace(value=-1))),
            ][number % 3]
            for tries in count(1):
                try:
                    with self._system.strangers_turn:
                        produce(kafka, [(key, value)])
                except (KafkaError, errors.UnavailableError, OSError):
                    if self.abandoned.wait(_PAUSE_S):
                        return
                else:
                    self.ledger.garbage[value] = tries
                    break
            if self.ending.wait(5 * _PAUSE_S):
                return


def _may_pass(error: errors.HyetoError) -> bool:
    """gRPC itself cancels the calls that a server which stops, or is short of CPU, has not taken up."""
    return isinstance(error, errors.UnavailableError | errors.BusyError) or "CANCELLED" in str(error)


def _value(station: str, reading: Reading) -> bytes:
    return pb.ReadingBatch(readings=[reading_to_proto(station, reading)]).SerializeToString()
