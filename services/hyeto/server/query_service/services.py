"""The gRPC services that the stats process offers."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial

import grpc

from hyeto.rpc.calls import METHODS
from hyeto.server.access.guard import Guard
from hyeto.server.query_service.dead_letters import DeadLetterCalls
from hyeto.server.query_service.deviations import QualityCalls
from hyeto.server.query_service.event_streams import EventStreams
from hyeto.server.query_service.loads import LoadCalls
from hyeto.server.query_service.periods import PeriodCalls
from hyeto.server.query_service.queries import QueryCalls, StoredRecords
from hyeto.server.query_service.reviews import ReviewCalls
from hyeto.server.query_service.station_states import NetworkCalls
from hyeto.server.query_service.stations import StationCalls
from hyeto.server.query_service.tokens import GuardedTokenCalls, TokenCalls
from hyeto.server.runtime.grpc_server import AddService
from hyeto.store.store import Store

# By whether the requests and the responses are streams.
_HANDLERS = {
    (False, False): grpc.unary_unary_rpc_method_handler,
    (False, True): grpc.unary_stream_rpc_method_handler,
    (True, False): grpc.stream_unary_rpc_method_handler,
}


def stats_services(store: Store, clock: Callable[[], datetime], guard: Guard) -> list[AddService]:
    with_clock = (EventStreams, NetworkCalls, ReviewCalls, PeriodCalls, LoadCalls, DeadLetterCalls)
    servicers = [
        QueryCalls(StoredRecords(store, clock)),
        StationCalls(store),
        QualityCalls(store),
        GuardedTokenCalls(TokenCalls(store.database, clock), guard),
        *(calls(store, clock) for calls in with_clock),
    ]
    services = dict.fromkeys(method.service for method in METHODS.values())
    return [partial(_add_service, service, servicers) for service in services]


def _add_service(service: str, servicers: Sequence[object], server: grpc.aio.Server) -> str:
    """Each method goes to the servicer that has an attribute of its name."""
    handlers = {}
    for name, method in METHODS.items():
        if method.service == service:
            found = [getattr(servicer, name) for servicer in servicers if hasattr(servicer, name)]
            if len(found) != 1:
                raise TypeError(
                    f"the call {name} has {len(found)} handlers: is it in the catalog of queries?"
                )
            handlers[name] = _HANDLERS[method.takes_stream, method.gives_stream](
                found[0], method.request.FromString, method.response.SerializeToString
            )
    server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler(service, handlers)])
    return service
