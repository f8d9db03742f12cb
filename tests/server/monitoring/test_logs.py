import json
import logging

import pytest
from prometheus_client import CollectorRegistry

from hyeto.errors import InputError
from hyeto.server.runtime.logs import configure_logs, register_log_metrics

log = logging.getLogger("hyeto.test")
ODD = 'two\nlines "quoted" \x1b[2J ø'


@pytest.fixture(autouse=True)
def restored_logging():
    root, own = logging.getLogger(), logging.getLogger("hyeto")
    before = root.handlers, root.level, own.level
    yield
    root.handlers = before[0]
    root.setLevel(before[1])
    own.setLevel(before[2])
    logging.captureWarnings(False)


def test_each_record_is_one_line_of_json(capsys):
    configure_logs("text")
    configure_logs("json")
    log.info("from %s", ODD, extra={"station": "5012", "level": "other"})
    log.error("failed", exc_info=ValueError(ODD))
    logging.getLogger("library").info("chatter")
    first, second = map(json.loads, capsys.readouterr().err.splitlines())
    assert first.pop("time").endswith("Z")
    assert first == {"level": "info", "logger": "hyeto.test", "message": f"from {ODD}", "station": "5012"}
    assert second["exception"] == f"ValueError: {ODD}"


def test_text_shows_control_characters_as_escapes(capsys):
    configure_logs("text")
    log.warning("%s", ODD, extra={"station": "5012"})
    (line,) = capsys.readouterr().err.splitlines()
    assert line.endswith('Z WARNING hyeto.test: two\\nlines "quoted" \\x1b[2J ø station=5012')


def test_errors_are_counted_and_warnings_are_not():
    configure_logs("json")
    registry = CollectorRegistry()
    register_log_metrics(registry)
    before = registry.get_sample_value("hyeto_logged_errors_total")
    log.warning("odd")
    log.error("wrong")
    assert registry.get_sample_value("hyeto_logged_errors_total") == before + 1


def test_an_unknown_format_is_refused():
    with pytest.raises(InputError, match="json or text"):
        configure_logs("xml")
