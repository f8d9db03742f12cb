#!/usr/bin/env bash
# Starts the demo network, prints a design-rain table fetched from it, and serves until Ctrl-C.
set -euo pipefail

hyeto=.venv/bin/hyeto
address="127.0.0.1:$GRPC_PORT"

"$hyeto" serve --demo --data .demo --grpc-port "$GRPC_PORT" --http-port "$HTTP_PORT" &
server=$!
trap 'kill $(jobs -p) 2>/dev/null || true; wait' EXIT

"$hyeto" design --station demo-1 --server "$address" --wait 300 --return-periods 1,10,100 &
query=$!
# A server that fails to start, as on a port in use, ends the wait for it.
while kill -0 "$query" 2>/dev/null; do
    kill -0 "$server" 2>/dev/null || exit 1
    sleep 0.2
done
wait "$query"

cat >&2 <<END

The simulated gauges keep sending. In another terminal, try:
    $hyeto stations --server $address
    $hyeto events --station demo-1 --server $address
The dashboard is at http://127.0.0.1:$HTTP_PORT/
Ctrl-C stops the server.
END
wait "$server"
