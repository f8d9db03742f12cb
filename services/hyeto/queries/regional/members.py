"""What the questions to a network share: its stations' facts, and queries that read many records."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from hyeto.errors import InputError, LimitError, NotFoundError
from hyeto.queries.answer import Answer
from hyeto.queries.regional.site import check_attribute
from hyeto.rain.record import Record
from hyeto.rain.station import check_station_id

Row = TypeVar("Row", covariant=True)
MAX_STATIONS = 1000  # this project's bound
MIN_YEARS = 10  # SVK Skrift 26 pools the stations with more than this


@dataclass(frozen=True)
class Member:
    """A station of a network, with what its record does not say: annual_mm, a position, a height."""

    station: str
    region: str = ""
    attributes: tuple[tuple[str, float], ...] = ()

    def __post_init__(self) -> None:
        check_station_id(self.station)
        try:
            for name, value in self.attributes:
                check_attribute(name, value)
                if abs(value) > {"latitude": 90, "longitude": 180}.get(name, abs(value)):
                    raise InputError(f"{name} is {value:g}, and must be in degrees")
            for name in (self.region, *dict(self.attributes)):
                if len(name) > 64 or not name.isprintable():
                    raise InputError("a region or an attribute is named by at most 64 printable characters")
        except InputError as error:
            raise InputError(f"station {self.station}: {error}") from None


class NetworkQuery(ABC, Generic[Row]):
    """A question to the `members` of a network; to every station that is offered if there are none."""

    members: tuple[Member, ...]

    @property
    def station_ids(self) -> list[str]:
        return [member.station for member in self.members]

    @abstractmethod
    def run_network(self, records: Iterable[Record]) -> Answer[Row]:
        """Each record is read before the next is taken, so they need not all be in memory."""

    def run(self, record: Record) -> Answer[Row]:
        return self.run_network([record])


def member_records(members: Sequence[Member], records: Iterable[Record]) -> Iterator[tuple[Member, Record]]:
    """Each member with its record. Other records are passed over."""
    wanted = {member.station: member for member in members}
    if len(wanted) < len(members):
        raise InputError("a station is listed twice: list each once")
    seen: set[str] = set()
    for record in records:
        station = record.station.id
        if wanted and station not in wanted:
            continue
        if station in seen:
            raise InputError(f"station {station} has two records: list its files one after the other")
        seen.add(station)
        if len(seen) > MAX_STATIONS:
            raise LimitError(f"a network has at most {MAX_STATIONS:,} stations: list fewer")
        yield wanted.get(station, Member(station)), record
    if missing := [station for station in wanted if station not in seen]:
        raise NotFoundError(f"no record of station {', '.join(missing[:10])}: add its file, or leave it out")
