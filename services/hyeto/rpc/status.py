"""Errors as gRPC statuses, and back."""

from typing import cast

import grpc
from google.rpc import error_details_pb2, status_pb2
from grpc_status import rpc_status as statuses

from hyeto import errors
from hyeto.rpc.error_codes import ERROR_CODES, code_of

# The message travels twice in the trailers, of which clients accept only a few kilobytes.
_MAX_MESSAGE_BYTES = 1500


def rpc_status(error: errors.HyetoError) -> grpc.Status:
    code, reason, _ = code_of(error)
    text = str(error).encode(errors="replace")
    message = text[:_MAX_MESSAGE_BYTES].decode(errors="ignore") + "..." * (len(text) > _MAX_MESSAGE_BYTES)
    status = status_pb2.Status(code=grpc.StatusCode[code].value[0], message=message)
    status.details.add().Pack(error_details_pb2.ErrorInfo(reason=reason, domain="hyeto"))
    return statuses.to_status(status)


def error_from_rpc(error: grpc.RpcError) -> errors.HyetoError:
    call = cast(grpc.Call, error)
    if call.code() == grpc.StatusCode.DEADLINE_EXCEEDED:
        return errors.UnavailableError("the server did not answer in time")
    kinds = {status.reason: kind for kind, status in ERROR_CODES.items() if status.code == call.code().name}
    if not kinds:
        return errors.HyetoError(f"the server answered {call.code().name}: {call.details()}")
    *_, broadest = kinds.values()
    return kinds.get(_reason_of(call), broadest)(call.details())


def _reason_of(call: grpc.Call) -> str:
    """Empty for a status that gRPC itself made."""
    info = error_details_pb2.ErrorInfo()
    for key, value in call.trailing_metadata() or ():
        if key == "grpc-status-details-bin":
            for detail in status_pb2.Status.FromString(value).details:
                detail.Unpack(info)
    return str(info.reason)
