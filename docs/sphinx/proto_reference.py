"""The services, messages and enums of the protos, with their comments, as Markdown."""

import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from google.protobuf.descriptor_pb2 import (
    DescriptorProto,
    EnumDescriptorProto,
    FieldDescriptorProto,
    FileDescriptorProto,
    FileDescriptorSet,
    ServiceDescriptorProto,
)

PROTOS = Path(__file__).resolve().parents[2] / "protos"
PACKAGE = ".hyeto.v1."

# protoc says where a comment stands by the field numbers and indexes that lead to it in descriptor.proto.
Place = tuple[int, ...]


def page() -> str:
    files = [_File(proto) for proto in _compiled()]
    services = [line for file in files for line in file.services()]
    types = [line for file in files for line in file.types()]
    return "\n".join([*services, *types])


def _compiled() -> Sequence[FileDescriptorProto]:
    """Compiled anew, because the generated stubs hold no comments."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "protos.binpb")
        protoc = [sys.executable, "-m", "grpc_tools.protoc", f"-I{PROTOS}", "--include_source_info"]
        subprocess.run([*protoc, f"-o{output}", *sorted(PROTOS.rglob("*.proto"))], check=True)
        return sorted(FileDescriptorSet.FromString(output.read_bytes()).file, key=lambda file: file.name)


class _File:
    def __init__(self, proto: FileDescriptorProto) -> None:
        self._proto = proto
        self._comments = {
            tuple(each.path): each.leading_comments + each.trailing_comments
            for each in proto.source_code_info.location
        }

    def services(self) -> Iterator[str]:
        for index, service in enumerate(self._proto.service):
            place = (FileDescriptorProto.SERVICE_FIELD_NUMBER, index)
            yield f"\n## {service.name}\n\n{self._comment(place)}\n"
            yield "| Call | Does |\n|---|---|"
            for number, call in enumerate(service.method):
                takes = "a stream of " * call.client_streaming + _link(call.input_type)
                gives = "a stream of " * call.server_streaming + _link(call.output_type)
                does = self._comment((*place, ServiceDescriptorProto.METHOD_FIELD_NUMBER, number))
                yield f"| `{call.name}` | {does} Takes {takes}, and returns {gives}. |"

    def types(self) -> Iterator[str]:
        yield f"\n## {Path(self._proto.name).name}\n"
        for index, message in enumerate(self._proto.message_type):
            yield from self._message(message, "", (FileDescriptorProto.MESSAGE_TYPE_FIELD_NUMBER, index))
        for index, enum in enumerate(self._proto.enum_type):
            yield from self._enum(enum, "", (FileDescriptorProto.ENUM_TYPE_FIELD_NUMBER, index))

    def _message(self, message: DescriptorProto, outer: str, place: Place) -> Iterator[str]:
        name = outer + message.name
        yield self._heading(name, place)
        if message.field:
            yield "| Field | Type | Meaning |\n|---|---|---|"
        for index, field in enumerate(message.field):
            meaning = self._comment((*place, DescriptorProto.FIELD_FIELD_NUMBER, index))
            yield f"| `{field.name}` | {_type_of(field, message)} | {meaning} |"
        for index, inner in enumerate(message.nested_type):
            if not inner.options.map_entry:
                inside = (*place, DescriptorProto.NESTED_TYPE_FIELD_NUMBER, index)
                yield from self._message(inner, f"{name}.", inside)
        for index, enum in enumerate(message.enum_type):
            yield from self._enum(enum, f"{name}.", (*place, DescriptorProto.ENUM_TYPE_FIELD_NUMBER, index))

    def _enum(self, enum: EnumDescriptorProto, outer: str, place: Place) -> Iterator[str]:
        yield self._heading(outer + enum.name, place)
        yield "| Value | Meaning |\n|---|---|"
        for index, value in enumerate(enum.value):
            meaning = self._comment((*place, EnumDescriptorProto.VALUE_FIELD_NUMBER, index))
            yield f"| `{value.name}` | {meaning} |"

    def _heading(self, name: str, place: Place) -> str:
        return f"\n({PACKAGE[1:]}{name})=\n### {name}\n\n{self._comment(place)}\n"

    def _comment(self, place: Place) -> str:
        """On one line, and with nothing but backticks left as markup."""
        parts = " ".join(self._comments.get(place, "").split()).split("`")
        parts[::2] = [re.sub(r"[\\*_<\[|]", r"\\\g<0>", text) for text in parts[::2]]
        return "`".join(parts)


def _type_of(field: FieldDescriptorProto, message: DescriptorProto) -> str:
    for inner in message.nested_type:
        if inner.options.map_entry and field.type_name.endswith(f".{inner.name}"):
            return "map of " + " to ".join(_type_of(each, inner) for each in inner.field)
    scalar = FieldDescriptorProto.Type.Name(field.type).removeprefix("TYPE_").lower()
    name = _link(field.type_name) if field.type_name else scalar
    if field.label == FieldDescriptorProto.LABEL_REPEATED:
        return f"repeated {name}"
    if field.proto3_optional:
        return f"optional {name}"
    if field.HasField("oneof_index"):
        return f"{name}, one of `{message.oneof_decl[field.oneof_index].name}`"
    return name


def _link(type_name: str) -> str:
    if type_name.startswith(PACKAGE):
        return f"[{type_name.removeprefix(PACKAGE)}](#{type_name[1:]})"
    return type_name.rpartition(".")[2]
