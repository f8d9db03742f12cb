"""The faults that hyeto reports. Each message says what was wrong, where, and what to do."""


class HyetoError(Exception):
    """A fault that the user can act on. Commands print it without a traceback."""


class InputError(HyetoError):
    """A file, reading or argument is wrong."""


class NotFoundError(HyetoError):
    """The station or event does not exist."""


class ConflictError(HyetoError):
    """Something else is already stored in that place."""


class RefusalError(HyetoError):
    """The question is well formed, but the data cannot answer it."""


class LimitError(HyetoError):
    """The request is past a stated limit."""


class UnavailableError(HyetoError):
    """A server, broker or database cannot be reached. Trying again is safe."""


class BusyError(LimitError):
    """The server has too much in hand just now. The same request can succeed after a pause."""


class UnauthenticatedError(HyetoError):
    """The server needs a token, and none was given or it is unknown or revoked."""


class ForbiddenError(HyetoError):
    """The token's roles or stations do not allow this."""
