"""Errors as gRPC and HTTP statuses, and back."""

from typing import NamedTuple, cast

import grpc
from google.rpc import error_details_pb2, status_pb2
from grpc_status import rpc_status as statuses

from hyeto import errors


class _Status(NamedTuple):
    code: grpc.StatusCode
    reason: str
    http: int


# An error comes before the one that it is a kind of.
_STATUSES: dict[type[errors.HyetoError], _Status] = {
    errors.InputError: _Status(grpc.StatusCode.INVALID_ARGUMENT, "BAD_INPUT", 400),
    errors.NotFoundError: _Status(grpc.StatusCode.NOT_FOUND, "NOT_FOUND", 404),
    errors.ConflictError: _Status(grpc.StatusCode.ALREADY_EXISTS, "CONFLICT", 409),
    errors.RefusalError: _Status(grpc.StatusCode.FAILED_PRECONDITION, "DATA_CANNOT_ANSWER", 422),
    errors.BusyError: _Status(grpc.StatusCode.RESOURCE_EXHAUSTED, "BUSY", 429),
    errors.LimitError: _Status(grpc.StatusCode.RESOURCE_EXHAUSTED, "PAST_LIMIT", 413),
    errors.UnavailableError: _Status(grpc.StatusCode.UNAVAILABLE, "UNAVAILABLE", 503),
    errors.UnauthenticatedError: _Status(grpc.StatusCode.UNAUTHENTICATED, "NO_VALID_TOKEN", 401),
    errors.ForbiddenError: _Status(grpc.StatusCode.PERMISSION_DENIED, "FORBIDDEN", 403),
}
_INTERNAL = _Status(grpc.StatusCode.INTERNAL, "INTERNAL", 500)
# The message travels twice in the trailers, of which clients accept only a few kilobytes.
_MAX_MESSAGE_BYTES = 1500


def http_status(error: errors.HyetoError) -> int:
    return _status_of(error).http


def rpc_status(error: errors.HyetoError) -> grpc.Status:
    code, reason, _ = _status_of(error)
    text = str(error).encode(errors="replace")
    message = text[:_MAX_MESSAGE_BYTES].decode(errors="ignore") + "..." * (len(text) > _MAX_MESSAGE_BYTES)
    status = status_pb2.Status(code=code.value[0], message=message)
    status.details.add().Pack(error_details_pb2.ErrorInfo(reason=reason, domain="hyeto"))
    return statuses.to_status(status)


def error_from_rpc(error: grpc.RpcError) -> errors.HyetoError:
    call = cast(grpc.Call, error)
    if call.code() == grpc.StatusCode.DEADLINE_EXCEEDED:
        return errors.UnavailableError("the server did not answer in time")
    kinds = {status.reason: kind for kind, status in _STATUSES.items() if status.code == call.code()}
    if not kinds:
        return errors.HyetoError(f"the server answered {call.code().name}: {call.details()}")
    *_, broadest = kinds.values()
    return kinds.get(_reason_of(call), broadest)(call.details())


def _status_of(error: errors.HyetoError) -> _Status:
    return next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), _INTERNAL)


def _reason_of(call: grpc.Call) -> str:
    """Empty for a status that gRPC itself made."""
    info = error_details_pb2.ErrorInfo()
    for key, value in call.trailing_metadata() or ():
        if key == "grpc-status-details-bin":
            for detail in status_pb2.Status.FromString(value).details:
                detail.Unpack(info)
    return str(info.reason)
