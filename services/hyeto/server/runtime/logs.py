"""The log on standard error: one JSON object a line, or text for a terminal."""

import json
import logging
import re
from collections.abc import Iterable
from datetime import UTC, datetime

from prometheus_client import CollectorRegistry, Counter

from hyeto.errors import InputError

# Whatever else a record has was passed as `extra`.
_STANDARD = {*vars(logging.makeLogRecord({})), "message", "asctime"}
_ERRORS = Counter("hyeto_logged_errors", "Log lines of level error or above.", registry=None)
_HIDDEN = "***"
_PATTERNS = (r"(?<=hyeto_[0-9a-f]{12}_)\w+", r"(?<=://)[^\s/@:]*:[^\s/]*(?=@)")
_SHORTEST_PASSWORD = 8  # hiding a shorter one would hide ordinary words and numbers


def configure_logs(format: str, passwords: Iterable[str] = ()) -> None:
    """Log hyeto from info and libraries from warning. A second call replaces the first."""
    formatters = {"json": _Json, "text": _Text}
    if format not in formatters:
        raise InputError(f"the log format is {format!r}, and must be json or text")
    handler = _Handler()
    handler.setFormatter(Redacting(formatters[format](), passwords))
    root = logging.getLogger()
    root.handlers = [*(other for other in root.handlers if not isinstance(other, _Handler)), handler]
    root.setLevel(logging.WARNING)
    logging.getLogger("hyeto").setLevel(logging.INFO)
    logging.captureWarnings(True)


def register_log_metrics(registry: CollectorRegistry) -> None:
    """Export the count of errors that this process has logged, so that none goes without an alert."""
    registry.register(_ERRORS)


class _Handler(logging.StreamHandler):  # type: ignore[type-arg]
    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.ERROR:
            _ERRORS.inc()
        super().emit(record)


class Redacting(logging.Formatter):
    """Keeps secrets out of the log, where a library may quote a header or an address that holds one."""

    def __init__(self, inner: logging.Formatter, passwords: Iterable[str]) -> None:
        super().__init__()
        self._inner = inner
        known = [re.escape(password) for password in passwords if len(password) >= _SHORTEST_PASSWORD]
        self._secret = re.compile("|".join([*_PATTERNS, *known]))

    def format(self, record: logging.LogRecord) -> str:
        return self._secret.sub(_HIDDEN, self._inner.format(record))


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry: dict[str, object] = {
            "time": _time(record, "milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
        }
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        entry |= {name: value for name, value in _extra(record).items() if name not in entry}
        return json.dumps(entry, default=str)


class _Text(logging.Formatter):
    """A message may quote a sender, who must not be able to start a line or steer the terminal."""

    def format(self, record: logging.LogRecord) -> str:
        fields = "".join(f" {name}={value}" for name, value in _extra(record).items())
        lines = [
            f"{_time(record, 'seconds')} {record.levelname} {record.name}: {record.getMessage()}{fields}"
        ]
        if record.exc_info:
            lines += [f"  {line}" for line in self.formatException(record.exc_info).splitlines()]
        return "\n".join("".join(c if c.isprintable() else ascii(c)[1:-1] for c in line) for line in lines)


def _time(record: logging.LogRecord, precision: str) -> str:
    return datetime.fromtimestamp(record.created, UTC).isoformat(timespec=precision).replace("+00:00", "Z")


def _extra(record: logging.LogRecord) -> dict[str, object]:
    return {name: value for name, value in vars(record).items() if name not in _STANDARD}
