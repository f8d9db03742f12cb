"""Loads as protobuf messages."""

import math
import re
from dataclasses import replace

from hyeto.errors import InputError, LimitError
from hyeto.rain.loads import FileContent, Load, LoadFile, LoadKind, LoadNotice
from hyeto.rain.readings import MAX_SOURCE
from hyeto.rain.station import Station
from hyeto.rpc.times import optional_time, time_to_proto
from hyeto.v1 import load_record_pb2 as pb
from hyeto.v1.readings_pb2 import ReadingBatch

MAX_NAME = 255
MAX_NOTICE_BYTES = 900_000  # so that it fits in a Kafka message
_NUMBERS = {LoadKind.SEND: pb.LOAD_KIND_SEND, LoadKind.IMPORT: pb.LOAD_KIND_IMPORT}
_KINDS = {number: kind for kind, number in _NUMBERS.items()}


def check_load_id(load_id: str) -> None:
    if not re.fullmatch("[a-z0-9]{1,32}", load_id):
        raise InputError(f"{load_id[:80]!r} is not the id of a load: `hyeto loads` lists them")


def load_to_proto(load: Load) -> pb.Load:
    return pb.Load(
        id=load.id,
        station=load.station,
        kind=_NUMBERS[load.kind],
        who=load.who,
        time=time_to_proto(load.time),
        files=[pb.LoadFile(name=name, sha256=sha256) for name, sha256 in load.files],
        start_time=time_to_proto(load.start_time),
        end_time=time_to_proto(load.end_time),
        readings=load.readings,
        events=load.events,
        depth_mm=load.depth_mm,
        finished=load.finished,
        withdrawn_time=time_to_proto(load.withdrawn_time),
        withdrawn_by=load.withdrawn_by,
        withdrawn_why=load.withdrawn_why,
    )


def load_from_proto(message: pb.Load) -> Load:
    if message.kind not in _KINDS:
        raise InputError("the load's kind is missing or unknown")
    return Load(
        message.id,
        message.station,
        _KINDS[message.kind],
        message.who,
        optional_time(message, "time"),
        tuple(LoadFile(file.name, file.sha256) for file in message.files),
        optional_time(message, "start_time"),
        optional_time(message, "end_time"),
        message.readings,
        message.events,
        message.depth_mm,
        message.finished,
        optional_time(message, "withdrawn_time"),
        message.withdrawn_by,
        message.withdrawn_why,
    )


def notice_to_proto(notice: LoadNotice) -> pb.LoadNotice:
    """Without the settings, which a gateway does not take."""
    contents = [pb.FileContent(**content._asdict()) for content in notice.contents]
    return pb.LoadNotice(load=load_to_proto(notice.load), contents=contents)


def encode_notice(notice: LoadNotice) -> bytes:
    """As a message of the readings topic."""
    return ReadingBatch(load=notice_to_proto(notice)).SerializeToString()


def sending_from_proto(message: pb.LoadNotice) -> LoadNotice:
    """The notice of a load of readings, which is the only kind that travels with them."""
    notice = notice_from_proto(message)
    if notice.load.kind != LoadKind.SEND:
        raise InputError("only a load of readings is announced: an import is recorded with its events")
    return notice


def notice_from_proto(message: pb.LoadNotice, settings: Station | None = None) -> LoadNotice:
    """Checked, since any program may send one."""
    if message.ByteSize() > MAX_NOTICE_BYTES:
        raise LimitError("the load has too many files to be recorded: send them in several commands")
    load = replace(load_from_proto(message.load), withdrawn_time=None, withdrawn_by="", withdrawn_why="")
    check_load_id(load.id)
    settings = settings or Station(load.station)
    if settings.id != load.station:
        raise InputError(f"the settings are those of station {settings.id}, and the load is another's")
    for text in (load.who, *(file.name for file in load.files)):
        if len(text) > MAX_NAME or not text.isprintable():
            raise InputError(f"who and each file's name must be one line of at most {MAX_NAME} characters")
    if not all(re.fullmatch("([0-9a-f]{64})?", file.sha256) for file in load.files):
        raise InputError("a file's sha256 must be 64 hex digits, or empty")
    if not (math.isfinite(load.depth_mm) and min(load.readings, load.events, load.depth_mm) >= 0):
        raise InputError("the load's readings, events and depth_mm must be numbers from 0 up")
    contents = {
        each.digest: FileContent(
            each.digest, each.start_min, each.until_us, each.until_rank, tuple(each.prefixes)
        )
        for each in message.contents
    }
    if not all(0 < abs(each.digest) <= MAX_SOURCE and each.prefixes for each in contents.values()):
        raise InputError("each content needs prefixes, and a digest between -2^53 and 2^53 that is not 0")
    return LoadNotice(load, settings, tuple(contents.values()))
