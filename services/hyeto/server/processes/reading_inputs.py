"""The three ways in, which `hyeto gateway` and `hyeto serve` share."""

from collections.abc import Callable, Coroutine
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import grpc
from aiohttp import web

from hyeto.server.gateway.http import reading_routes
from hyeto.server.gateway.mqtt import follow_mqtt
from hyeto.server.gateway.service import add_gateway
from hyeto.server.gateway.sink import Sink
from hyeto.server.runtime.metrics import ReadingMetrics
from hyeto.server.runtime.settings import Settings


@dataclass(frozen=True)
class ReadingInputs:
    sink: Sink
    metrics: ReadingMetrics
    clock: Callable[[], datetime]

    def add_grpc(self, server: grpc.aio.Server) -> str:
        return add_gateway(server, self.sink, self.metrics, self.clock)

    def routes(self) -> list[web.RouteDef]:
        return reading_routes(self.sink, self.metrics, self.clock)

    def followers(self, settings: Settings) -> list[Coroutine[Any, Any, None]]:
        return [follow_mqtt(settings, self.sink, self.metrics, self.clock)] if settings.mqtt_url else []
