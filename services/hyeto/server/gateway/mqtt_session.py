"""One connection to an MQTT broker, on which a message is acknowledged only when the caller says so.

A message's number is reused once it is acknowledged. So each connection has a client of its own: a late
acknowledgement then goes nowhere, and not to another message that has come under that number.
"""

import asyncio
import queue
import ssl
import threading
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from urllib.parse import urlsplit

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from hyeto.errors import InputError, UnavailableError
from hyeto.server.runtime.settings import Settings

# The broker sends no more than this before it has an acknowledgement, which also bounds a batch.
MAX_IN_FLIGHT = 500
_BATCH_BYTES = 2**20
_KEEPALIVE_S = 30
_NEVER_EXPIRES = 0xFFFF_FFFF
_PORTS = {"mqtt": 1883, "mqtts": 8883}


@dataclass(frozen=True)
class Broker:
    host: str
    port: int
    tls: ssl.SSLContext | None

    @classmethod
    def of(cls, settings: Settings) -> "Broker":
        """Checks all of the MQTT settings. No message quotes the URL, which may hold a password."""
        form = "HYETO_MQTT_URL must be mqtt://HOST[:PORT], or mqtts://HOST[:PORT] for TLS"
        try:
            url = urlsplit(settings.mqtt_url)
            port = url.port or _PORTS[url.scheme]
        except (ValueError, KeyError):
            raise InputError(form) from None
        if "@" in url.netloc:
            raise InputError(f"{form}; set HYETO_MQTT_USERNAME and HYETO_MQTT_PASSWORD to sign in")
        if url.scheme not in _PORTS or not url.hostname or url.path.strip("/") or url.query:
            raise InputError(form)
        if not settings.mqtt_client_id:
            raise InputError("HYETO_MQTT_CLIENT_ID must not be empty: the broker keeps messages under it")
        if settings.mqtt_password and not settings.mqtt_username:
            raise InputError("HYETO_MQTT_PASSWORD is set, so set HYETO_MQTT_USERNAME too")
        if settings.mqtt_ca and url.scheme != "mqtts":
            raise InputError("HYETO_MQTT_CA is set, so HYETO_MQTT_URL must start with mqtts://")
        try:
            # paho checks a filter only as it subscribes; with no connection it sends nothing.
            Client(CallbackAPIVersion.VERSION2, protocol=MQTTProtocolVersion.MQTTv5).subscribe(
                [(settings.mqtt_topic, 1)]
            )
        except ValueError:
            raise InputError("HYETO_MQTT_TOPIC must be a topic filter, such as hyeto/readings/#") from None
        try:
            tls = ssl.create_default_context(cafile=settings.mqtt_ca) if url.scheme == "mqtts" else None
        except OSError as error:
            raise InputError(f"HYETO_MQTT_CA: cannot read {settings.mqtt_ca} as PEM: {error}") from None
        return cls(url.hostname, port, tls)


class Session:
    """paho's thread fills a queue, which the event loop empties."""

    def __init__(self, broker: Broker, settings: Settings, connected: Callable[[bool], None]) -> None:
        self._broker = broker
        self._topic = settings.mqtt_topic
        self._connected = connected
        self._loop = asyncio.get_running_loop()
        self._news = asyncio.Event()
        self._inbox: queue.Queue[MQTTMessage] = queue.Queue(MAX_IN_FLIGHT)
        self._network: threading.Thread | None = None
        self._fault: str | None = None
        self._client = Client(
            CallbackAPIVersion.VERSION2,
            settings.mqtt_client_id,
            protocol=MQTTProtocolVersion.MQTTv5,
            reconnect_on_failure=False,
            manual_ack=True,
        )
        if settings.mqtt_username:
            self._client.username_pw_set(settings.mqtt_username, settings.mqtt_password or None)
        if broker.tls:
            self._client.tls_set_context(broker.tls)
        self._client.on_connect = lambda _c, _u, _flags, reason, _p: self._on_connect(reason)
        self._client.on_subscribe = lambda _c, _u, _mid, reasons, _p: self._on_subscribe(reasons[0])
        self._client.on_message = lambda _c, _u, message: self._on_message(message)
        self._client.on_disconnect = lambda _c, _u, _flags, reason, _p: self._end(
            f"the connection ended: {reason}"
        )

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
        properties.SessionExpiryInterval = _NEVER_EXPIRES
        properties.ReceiveMaximum = MAX_IN_FLIGHT
        host, port = self._broker.host, self._broker.port
        try:
            await asyncio.to_thread(
                self._client.connect, host, port, _KEEPALIVE_S, clean_start=False, properties=properties
            )
        except (OSError, ValueError) as error:
            raise UnavailableError(f"cannot connect: {error}") from error
        self._client.loop_start()
        try:
            yield
        finally:
            self._end("closed")
            self._client.disconnect()
            await asyncio.to_thread(self._client.loop_stop)
            # The callbacks form a cycle, which would keep paho's sockets open until a collection.
            self._client.on_connect = self._client.on_subscribe = None
            self._client.on_message = self._client.on_disconnect = None

    async def batch(self) -> list[MQTTMessage]:
        """What has come since the last call; at least one message. Raises once the connection has ended."""
        while True:
            self._news.clear()
            if self._network and not self._network.is_alive():
                self._end("the connection's thread failed")
            if self._fault:
                raise UnavailableError(self._fault)
            messages: list[MQTTMessage] = []
            size = 0
            while size < _BATCH_BYTES and len(messages) < MAX_IN_FLIGHT and not self._inbox.empty():
                messages.append(self._inbox.get_nowait())
                size += len(messages[-1].payload)
            if messages:
                return messages
            with suppress(TimeoutError):
                async with asyncio.timeout(_KEEPALIVE_S):
                    await self._news.wait()

    def acknowledge(self, messages: Sequence[MQTTMessage]) -> None:
        for message in messages:
            self._client.ack(message.mid, message.qos)

    def _on_connect(self, reason: ReasonCode) -> None:
        self._network = threading.current_thread()
        if reason.is_failure:
            self._end(f"the broker refuses the connection: {reason}")
        else:
            self._client.subscribe(self._topic, qos=1)

    def _on_subscribe(self, reason: ReasonCode) -> None:
        if reason.value == 1:
            self._connected(True)
        else:
            self._end(f"the broker does not grant QoS 1 on {self._topic}: {reason}")

    def _on_message(self, message: MQTTMessage) -> None:
        """Messages with QoS 0 have no window, so a full queue holds up the socket."""
        while not self._fault:
            with suppress(queue.Full):
                self._inbox.put(message, timeout=0.1)
                break
        self._loop.call_soon_threadsafe(self._news.set)

    def _end(self, fault: str) -> None:
        self._fault = self._fault or fault
        self._connected(False)
        self._loop.call_soon_threadsafe(self._news.set)
