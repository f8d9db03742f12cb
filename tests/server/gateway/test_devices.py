from urllib.parse import parse_qsl

from hyeto.errors import InputError
from hyeto.server.gateway.devices import DEVICES
from hyeto.server.runtime.data_folder import database_url_in
from tests.harness.embedded import embedded, make_token
from tests.server.gateway.site import post, reading


def form_readings(body):
    fields = dict(parse_qsl(body.decode()))
    if "id" not in fields:
        raise InputError("the form has no id")
    return [reading(fields["id"], tips=int(fields["tips"]))] if "tips" in fields else []


def test_a_listed_device_has_the_tokens_and_answers_of_readings(tmp_path, monkeypatch):
    monkeypatch.setitem(DEVICES, "/v1/devices/form", form_readings)
    url = database_url_in(tmp_path)
    sender, reader = make_token(url, "roof", "send", stations=["roof"]), make_token(url, "office", "read")
    with embedded(tmp_path) as server:

        def sent(body, token):
            headers = {"Authorization": f"Bearer {token}"}
            return post(server.http_url, body, headers, "/v1/devices/form")

        assert sent(b"id=roof&tips=3", sender) == (200, {"accepted": 1, "refusals": []})
        assert sent(b"id=roof", sender) == (200, {"accepted": 0, "refusals": []})
        assert sent(b"tips=3", sender) == (400, {"error": "the form has no id"})
        assert sent(b"id=other&tips=3", sender)[0] == 403
        assert sent(b"id=roof&tips=3", reader)[0] == 403
        assert sent(b"id=roof&tips=3", "")[0] == 401
