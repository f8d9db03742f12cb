"""Each error's gRPC code, reason and HTTP status. A worker needs these, and is spared the memory of gRPC."""

from typing import NamedTuple

from hyeto import errors


class ErrorCode(NamedTuple):
    code: str
    reason: str
    http: int


# An error comes before the one that it is a kind of.
ERROR_CODES: dict[type[errors.HyetoError], ErrorCode] = {
    errors.InputError: ErrorCode("INVALID_ARGUMENT", "BAD_INPUT", 400),
    errors.NotFoundError: ErrorCode("NOT_FOUND", "NOT_FOUND", 404),
    errors.ConflictError: ErrorCode("ALREADY_EXISTS", "CONFLICT", 409),
    errors.RefusalError: ErrorCode("FAILED_PRECONDITION", "DATA_CANNOT_ANSWER", 422),
    errors.BusyError: ErrorCode("RESOURCE_EXHAUSTED", "BUSY", 429),
    errors.LimitError: ErrorCode("RESOURCE_EXHAUSTED", "PAST_LIMIT", 413),
    errors.UnavailableError: ErrorCode("UNAVAILABLE", "UNAVAILABLE", 503),
    errors.UnauthenticatedError: ErrorCode("UNAUTHENTICATED", "NO_VALID_TOKEN", 401),
    errors.ForbiddenError: ErrorCode("PERMISSION_DENIED", "FORBIDDEN", 403),
}
_INTERNAL = ErrorCode("INTERNAL", "INTERNAL", 500)


def code_of(error: errors.HyetoError) -> ErrorCode:
    return next((code for kind, code in ERROR_CODES.items() if isinstance(error, kind)), _INTERNAL)


def http_status(error: errors.HyetoError) -> int:
    return code_of(error).http
