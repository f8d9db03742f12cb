"""The gRPC services that the stats process offers."""

from collections.abc import Callable
from datetime import datetime
from functools import partial

from hyeto.runtime.grpc_server import AddService
from hyeto.runtime.guard import Guard
from hyeto.stats.admin import add_admin
from hyeto.stats.loads import add_loads
from hyeto.stats.local import add_local
from hyeto.stats.network import add_network
from hyeto.stats.quality import add_quality
from hyeto.stats.regional import add_regional
from hyeto.stats.review import add_review
from hyeto.stats.service import add_stats
from hyeto.stats.storms import add_storms
from hyeto.stats.tokens import add_tokens
from hyeto.store.store import Store

_SERVICES = (
    add_stats,
    add_local,
    add_regional,
    add_storms,
    add_network,
    add_quality,
    add_review,
    add_loads,
    add_admin,
)


def stats_services(store: Store, clock: Callable[[], datetime], guard: Guard) -> list[AddService]:
    return [
        *(partial(add, store=store, clock=clock) for add in _SERVICES),
        partial(add_tokens, database=store.database, clock=clock, guard=guard),
    ]
