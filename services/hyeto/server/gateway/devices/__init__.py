"""The forms in which devices post their readings over HTTP.

To add one, write a module here with a `Decoder`, and list it in `DEVICES` as `/v1/devices/NAME`. It then
has the tokens, limits, checks and answers of `/v1/readings`.
"""

from collections.abc import Callable

from hyeto.server.ingest.parsing import json_objects

# From a request's body to readings in hyeto's JSON form, such as {"station": …, "time": …, "total_mm": …}.
# It raises InputError for a body that it cannot read, and gives no readings for one that holds no rain.
Decoder = Callable[[bytes], list[object]]

DEVICES: dict[str, Decoder] = {
    "/v1/readings": json_objects,
}
