"""Gives a dead letter's readings another try."""

import logging
from datetime import datetime
from typing import NamedTuple

from google.protobuf.message import DecodeError

from hyeto.errors import InputError, UnavailableError
from hyeto.server.ingest.delivery import failure_reason
from hyeto.server.ingest.parsing import Parsed, json_objects, parse_objects, parse_protos
from hyeto.server.ingest.screening import IMPOSSIBLE_CLOCK, screen
from hyeto.store.dead_letters import LetterState, close_letter, find_letter
from hyeto.store.store import Store
from hyeto.v1 import readings_pb2

_log = logging.getLogger(__name__)


class Replayed(NamedTuple):
    """`stored` readings were new to the store. The reason is empty unless the replay failed."""

    state: LetterState
    stored: int = 0
    reason: str = ""


def replay(store: Store, letter_id: int, now: datetime, trust_clock: bool) -> Replayed:
    """The letter is closed after its readings are stored, so a crash in between only means a repeat."""
    _, letter, state = find_letter(store.database, letter_id)
    if state == LetterState.REPLAYED:
        return Replayed(state)
    # Alone, or once its date has passed, such a reading would look right.
    if letter.reason.startswith(IMPOSSIBLE_CLOCK) and not trust_clock:
        return Replayed(state, 0, f"{letter.reason}; if the time is right, replay it with --trust-clock")
    parsed = _parsed(letter.payload)
    if parsed is None:
        return Replayed(state, 0, letter.reason)
    intake, refusals = screen(parsed, letter.origin, now, trust_jumps=trust_clock)
    try:
        stored = store.write(intake.readings).taken
    except UnavailableError:
        raise
    except Exception as error:
        _log.exception("Dead letter %d cannot be stored", letter_id)
        return Replayed(state, 0, failure_reason(error))
    if refusals:
        return Replayed(state, stored, refusals[0].reason)
    return Replayed(close_letter(store.database, letter_id, LetterState.REPLAYED), stored)


def _parsed(payload: bytes) -> Parsed | None:
    """None if the payload holds no readings, in either form."""
    try:
        parsed = parse_objects(json_objects(payload))
    except InputError:
        try:
            parsed = parse_protos(readings_pb2.ReadingBatch.FromString(payload))
        except DecodeError:
            return None
    return parsed if parsed.stations or parsed.faults else None
