"""What every public function does alike: it documents its arguments, and its messages name keywords."""

import functools
import sys
import textwrap
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextvars import ContextVar
from inspect import getdoc, signature
from os import PathLike
from typing import Any, ParamSpec, TypeVar

from hyeto.advice import Reader, reworded, rewording_errors
from hyeto.notebook.arguments import ARGUMENTS
from hyeto.queries.station.cloudbursts import REVIEW_ADVICE

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_REVIEW_ADVICE = (
    "hyeto.events(source, doubtful=True) lists such events. Add approve=[time] or reject=[time] to decide one"
)
# The paths and texts that the running call was given, which no rewording may touch.
_users_text: ContextVar[tuple[object, ...]] = ContextVar("users_text", default=())


class HyetoWarning(UserWarning):
    """What a command prints to standard error as a warning, or as a row that it refuses."""


def public(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Its docstring gains each argument's text from `ARGUMENTS`, unless it has a line for that argument."""

    @functools.wraps(function)
    def call(*args: Any, **keywords: Any) -> _Result:
        args = tuple(map(_repeatable, args))
        keywords = {name: _repeatable(value) for name, value in keywords.items()}
        token = _users_text.set((*_users_text.get(), *_texts_in([args, keywords])))
        try:
            with rewording_errors(Reader.PYTHON, _users_text.get()):
                return function(*args, **keywords)
        finally:
            _users_text.reset(token)

    call.__doc__ = _documented(function)
    return call


def in_keywords(texts: Iterable[str]) -> tuple[str, ...]:
    own = _users_text.get()
    return tuple(reworded(text, Reader.PYTHON, own).replace(REVIEW_ADVICE, _REVIEW_ADVICE) for text in texts)


def warn(texts: Iterable[str]) -> None:
    """Each at the line that called hyeto."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("hyeto."):
        level, frame = level + 1, frame.f_back
    for text in dict.fromkeys(in_keywords(texts)):
        warnings.warn(text, HyetoWarning, stacklevel=level)


def _repeatable(value: object) -> object:
    return list(value) if isinstance(value, Iterator) else value


def _texts_in(value: Any) -> Iterator[object]:
    if isinstance(value, str | PathLike):
        yield value
    elif isinstance(value, Mapping):
        yield from _texts_in(list(value.values()))
    elif type(value) in (list, tuple):
        for item in value:
            yield from _texts_in(item)
    elif type(value).__module__.startswith("hyeto."):
        yield from (*getattr(value, "paths", ()), getattr(value, "model_text", ""))


def _documented(function: Callable[..., object]) -> str:
    """The paragraph before the example may hold lines `name: text` of the function's own."""
    text, _, example = (getdoc(function) or "").partition("\n\nExample:")
    text, _, own = text.partition("\n\nArgs:\n")
    lines = textwrap.dedent(own).replace("\n    ", " ").splitlines()
    known = ARGUMENTS | dict(line.split(": ", 1) for line in lines)
    arguments = [
        textwrap.fill(f"{name}: {known[name]}", 100, initial_indent=" " * 4, subsequent_indent=" " * 8)
        for name in (signature(function).parameters if text else ())
    ]
    return "\n".join([f"{text}\n\nArgs:", *arguments, f"\nExample:{example}"])
