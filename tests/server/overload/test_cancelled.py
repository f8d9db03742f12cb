from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import grpc

from hyeto.client import Client, tips
from hyeto.v1 import readings_pb2, readings_pb2_grpc


class DropsTwoCalls(readings_pb2_grpc.GatewayServiceServicer):
    calls = 0

    def StreamReadings(self, requests, context):
        self.calls += 1
        if self.calls <= 2:
            context.abort(grpc.StatusCode.CANCELLED, "CANCELLED")
        for request in requests:
            yield readings_pb2.StreamReadingsResponse(accepted=len(request.readings))


def test_the_client_sends_again_what_a_saturated_server_drops():
    gateway, server = DropsTwoCalls(), grpc.server(ThreadPoolExecutor(1))
    readings_pb2_grpc.add_GatewayServiceServicer_to_server(gateway, server)
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    try:
        with Client(f"127.0.0.1:{port}") as client:
            assert client.send("a", [tips(datetime(2024, 5, 1, tzinfo=UTC), 3)]) == 1
    finally:
        server.stop(None)
    assert gateway.calls == 3
