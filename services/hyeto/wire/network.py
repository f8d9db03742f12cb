"""A network's members as protobuf messages."""

from hyeto.queries.network import Member
from hyeto.v1 import regional_pb2 as pb


def member_to_proto(member: Member) -> pb.Member:
    return pb.Member(station=member.station, region=member.region, attributes=dict(member.attributes))


def member_from_proto(message: pb.Member) -> Member:
    return Member(message.station, message.region, tuple(sorted(message.attributes.items())))
