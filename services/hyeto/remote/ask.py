"""Any query, asked of a server."""

from hyeto.queries.answer import Answer, Query, Row
from hyeto.remote import local, records, regional, storms
from hyeto.remote.connection import Connection

_ASKERS = records.ASKERS | local.ASKERS | regional.ASKERS | storms.ASKERS


def ask(connection: Connection, station: str, query: Query[Row]) -> Answer[Row]:
    """The whole answer, however many pages it has."""
    return _ASKERS[type(query)](connection, station, query)
