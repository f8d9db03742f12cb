"""The gRPC service for dead letters."""

from collections.abc import Callable
from datetime import datetime

from hyeto.server.ingest.replay import replay
from hyeto.server.query_service.handlers import threaded
from hyeto.server.query_service.paging import page_size, token_key
from hyeto.store.dead_letters import LetterState, StoredLetter, close_letter, find_letter, page_of_letters
from hyeto.store.store import Store
from hyeto.v1 import admin_pb2 as pb
from hyeto.v1.readings_pb2 import DeadLetter

_STATES = {
    LetterState.WAITING: pb.DEAD_LETTER_STATE_WAITING,
    LetterState.REPLAYED: pb.DEAD_LETTER_STATE_REPLAYED,
    LetterState.DISCARDED: pb.DEAD_LETTER_STATE_DISCARDED,
}


class DeadLetterCalls:
    def __init__(self, store: Store, clock: Callable[[], datetime]) -> None:
        self._store = store
        self._clock = clock
        self.ListDeadLetters = threaded(self._list)
        self.GetDeadLetter = threaded(self._get)
        self.ReplayDeadLetter = threaded(self._replay)
        self.DiscardDeadLetter = threaded(self._discard)

    def _list(self, request: pb.ListDeadLettersRequest) -> pb.ListDeadLettersResponse:
        after_id, size = token_key(request.page_token) or 0, page_size(request.page_size)
        found, more = page_of_letters(self._store.database, after_id, size, request.include_closed)
        token = str(found[-1].id) if more else ""
        return pb.ListDeadLettersResponse(dead_letters=map(_message, found), next_page_token=token)

    def _get(self, request: pb.GetDeadLetterRequest) -> pb.GetDeadLetterResponse:
        return pb.GetDeadLetterResponse(dead_letter=_message(find_letter(self._store.database, request.id)))

    def _replay(self, request: pb.ReplayDeadLetterRequest) -> pb.ReplayDeadLetterResponse:
        state, stored, reason = replay(self._store, request.id, self._clock(), request.trust_clock)
        return pb.ReplayDeadLetterResponse(state=_STATES[state], stored=stored, reason=reason)

    def _discard(self, request: pb.DiscardDeadLetterRequest) -> pb.DiscardDeadLetterResponse:
        state = close_letter(self._store.database, request.id, LetterState.DISCARDED)
        return pb.DiscardDeadLetterResponse(state=_STATES[state])


def _message(stored: StoredLetter) -> pb.StoredDeadLetter:
    id, letter, state = stored
    message = DeadLetter(id=id, origin=letter.origin, reason=letter.reason, payload=letter.payload)
    return pb.StoredDeadLetter(letter=message, state=_STATES[state])
