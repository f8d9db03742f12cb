#!/usr/bin/env bash
# Starts the demo network, prints a table of design rain from it and what to try next, and serves until Ctrl-C.
set -euo pipefail

hyeto=.venv/bin/hyeto
address="127.0.0.1:$GRPC_PORT"
gauge="--station demo-2 --server $address"

"$hyeto" serve --demo --data .demo --grpc-port "$GRPC_PORT" --http-port "$HTTP_PORT" &
server=$!
trap 'kill $(jobs -p) 2>/dev/null || true; wait' EXIT

"$hyeto" stations --server "$address" --wait 300 >/dev/null &
waiting=$!
# A server that fails to start, as on a port in use, ends the wait for it.
while kill -0 "$waiting" 2>/dev/null; do
    kill -0 "$server" 2>/dev/null || exit 1
    sleep 0.2
done
wait "$waiting"

printf '\nThe rain that falls once in T years at the simulated gauge demo-2:\n\n'
"$hyeto" idf $gauge --durations 10,1h,6h,24h --return-periods 1,2,5,10 --unit mm

cat <<END

The dashboard is at http://127.0.0.1:$HTTP_PORT/ until you press Ctrl-C.
To try next, paste these into another terminal:
    cd $(printf %q "$PWD")
    $hyeto network --server $address
    $hyeto report $gauge -o rain.html
    $hyeto --help
END
wait "$server"
