"""Makes a broker's messages durable, whose senders cannot be told of a fault: none may stop the rest."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Sequence

from hyeto.errors import BusyError, HyetoError, UnavailableError
from hyeto.retry import pauses_s
from hyeto.rpc.loads import encode_notice
from hyeto.rpc.readings import encode_readings
from hyeto.server.ingest.batch import Intake
from hyeto.store.messages import DeadLetter

Commit = Callable[[Sequence[Intake]], Awaitable[None]]

_log = logging.getLogger(__name__)


async def deliver(messages: Sequence[Intake], commit: Commit) -> None:
    """Returns once each reading is committed, as itself or in a dead letter.

    It waits for a store that is down or busy. A batch that fails otherwise is halved until the message at
    fault stands alone. Raises only if not even that message's dead letter can be committed.
    """
    try:
        await _commit_when_up(messages, commit)
    except Exception as error:
        if len(messages) == 1:
            await _commit_when_up([_as_failed(messages[0], error)], commit)
        else:
            await deliver(messages[: len(messages) // 2], commit)
            await deliver(messages[len(messages) // 2 :], commit)


async def _commit_when_up(messages: Sequence[Intake], commit: Commit) -> None:
    for pause_s in pauses_s():
        try:
            return await commit(messages)
        except (UnavailableError, BusyError) as error:
            _log.warning("Writing again in %.1f s: %s", pause_s, error)
        await asyncio.sleep(pause_s)


def _as_failed(message: Intake, error: Exception) -> Intake:
    _log.error(
        "A message from %r cannot be stored, and becomes a dead letter", message.origin, exc_info=error
    )
    reason = failure_reason(error)
    letters = [
        DeadLetter(message.origin, reason, payload)
        for station, readings in message.readings.items()
        for payload in encode_readings(station, readings)
    ]
    letters += [DeadLetter(message.origin, reason, encode_notice(notice)) for notice in message.notices]
    return Intake({}, [*message.dead_letters, *letters], message.origin, message.refused + message.accepted)


def failure_reason(error: Exception) -> str:
    return f"the write failed: {error if isinstance(error, HyetoError) else repr(error)}"[:500]
