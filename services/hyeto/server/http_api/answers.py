"""An endpoint's answer as a response: one page of JSON, or the whole of it as CSV."""

import json
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from functools import partial
from typing import Any
from urllib.parse import quote

from aiohttp import web

from hyeto.advice import Reader, reworded_answer
from hyeto.errors import InputError, LimitError
from hyeto.formats.exports.rows import csv_text
from hyeto.queries.answer import Answer
from hyeto.queries.columns import UNITS, Table, declared_columns, table_of
from hyeto.queries.options import read_options
from hyeto.rain.minutes import time_text
from hyeto.retry import while_busy
from hyeto.rpc.client.connection import Connection
from hyeto.server.access.limits import MAX_RESPONSE_BYTES
from hyeto.server.http_api.endpoint import Asked, Endpoint, Page

# This project's choices. Proxies refuse a few kilobytes of headers.
_WHOLE_PAGE_SIZE = 5000
_PATIENCE_S = 10.0
_MAX_HEADER_CHARACTERS = 1000


def answer_to(
    endpoint: Endpoint, connection: Connection, station: str, given: Mapping[str, Any]
) -> web.Response:
    options = endpoint.output_options
    chosen = {name: option.default for name, option in options.items() if option.default}
    chosen |= read_options({name: given[name] for name in options if name in given}, options)
    own = {name: value for name, value in given.items() if name not in options}
    paging = chosen.get("page_size", 0), chosen.get("page_token", "")
    asked = Asked(connection, station, own, *paging, chosen.get("show", ""))
    unit = chosen.get("unit", UNITS[0])
    if chosen["format"] == "json":
        page = _reworded(endpoint.read(asked), asked)
        return json_response(_document(page, table_in(endpoint, asked, page, unit)))
    if any(paging):
        raise InputError(
            "a CSV always holds all the rows: leave out page_size and page_token, or ask for JSON"
        )
    return _csv(endpoint, asked, unit, only_notes=chosen["format"] == "notes")


def json_response(document: object, content_type: str = "application/json") -> web.Response:
    text = json.dumps(document, ensure_ascii=False, allow_nan=False, default=time_text)
    return web.Response(body=f"{text}\n".encode(), headers={"Content-Type": content_type})


def each_page(endpoint: Endpoint, asked: Asked, size: int = _WHOLE_PAGE_SIZE) -> Iterator[Page]:
    """A busy server may refuse the first page. It is waited for after that, or a long answer never ends."""
    asked = asked._replace(page_size=size)
    page = endpoint.read(asked)
    yield page
    while page.next_page_token:
        asked = asked._replace(page_token=page.next_page_token)
        page = while_busy(partial(endpoint.read, asked), _PATIENCE_S)
        yield page


def table_in(endpoint: Endpoint, asked: Asked, page: Page, unit: str = UNITS[0]) -> Table:
    row_type = endpoint.tables[asked.show]
    # All pages have the same columns.
    if_set = [name for name, column in declared_columns(row_type).items() if column.shown == "if set"]
    return table_of(row_type, page.answer.rows, unit, (*page.also, *if_set * endpoint.paged))


def _reworded(page: Page, asked: Asked) -> Page:
    return page._replace(answer=reworded_answer(page.answer, Reader.HTTP, asked.given.values()))


def _document(page: Page, table: Table) -> dict[str, Any]:
    answer = page.answer
    for row in table.rows:
        row |= {name: None for name, x in row.items() if isinstance(x, float) and not math.isfinite(x)}
    return {
        "rows": table.rows,
        "warnings": answer.warnings,
        "refusals": answer.refusals,
        "basis": answer.basis and asdict(answer.basis) | {"verdicts": dict(answer.basis.verdicts)},
        "next_page_token": page.next_page_token,
        **page.more,
    }


def _csv(endpoint: Endpoint, asked: Asked, unit: str, only_notes: bool) -> web.Response:
    """It is sent once it is whole, since a file that ends early would look like the answer."""
    body = bytearray()
    notes: Answer[Any] = Answer(())
    for page in each_page(endpoint, asked):
        answer = _reworded(page, asked).answer
        warnings, refusals = (
            tuple(dict.fromkeys((*getattr(notes, part), *getattr(answer, part))))
            for part in ("warnings", "refusals")
        )
        notes = replace(answer, rows=(), warnings=warnings, refusals=refusals)
        if not only_notes:
            columns, rows = table_in(endpoint, asked, page, unit)
            text = csv_text(list(columns), (list(row.values()) for row in rows))
            body += (text.partition("\n")[2] if body else text).encode()
        if len(body) > MAX_RESPONSE_BYTES:
            raise LimitError(
                f"the CSV is larger than {MAX_RESPONSE_BYTES >> 20} MiB: ask for a shorter period"
            )
    if only_notes:
        body += csv_text(("kind", "text"), _notes(notes)).encode()
    parts = (asked.station, endpoint.name.removeprefix("station_"), asked.show, "notes" * only_notes)
    name = re.sub(r"[^A-Za-z0-9._-]", "_", "-".join(filter(None, parts)))
    headers = {
        "Content-Type": "text/csv; charset=utf-8",
        "Content-Disposition": f'attachment; filename="{name}.csv"',
        **_note_headers("Warning", notes.warnings),
        **_note_headers("Refusal", notes.refusals),
    }
    return web.Response(body=bytes(body), headers=headers)


def _notes(answer: Answer[Any]) -> Iterator[tuple[str, object]]:
    yield from (("warning", text) for text in answer.warnings)
    yield from (("refusal", text) for text in answer.refusals)
    if answer.basis:
        yield from (asdict(answer.basis) | {"verdicts": answer.basis.verdicts_text}).items()


def _note_headers(kind: str, texts: tuple[str, ...]) -> dict[str, str]:
    headers = {f"Hyeto-{kind}-Count": str(len(texts))}
    if texts:
        text = quote(" | ".join(texts), safe=" |,:;()=/'`?")
        if len(text) > _MAX_HEADER_CHARACTERS:
            text = text[:_MAX_HEADER_CHARACTERS].rpartition(" ")[0] + " ... format=notes gives them all"
        headers[f"Hyeto-{kind}s"] = text
    return headers
