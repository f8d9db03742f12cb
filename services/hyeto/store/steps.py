"""Work written for one station, and run for many with shared statements.

A step is a generator. Where it needs the database it yields a request and waits, and `together` answers
all the waiting requests of one sort with one call. So a write's statements do not grow with its stations.
"""

from collections.abc import Callable, Generator, Iterable, Sequence
from typing import Any, TypeVar

from sqlalchemy import Connection

_Request = TypeVar("_Request")
_Answer = TypeVar("_Answer")

_Server = Callable[[Connection, list[Any]], Sequence[Any]]
Step = Generator[tuple[_Server, Any], Any, _Answer]


def batched(
    serve: Callable[[Connection, list[_Request]], Sequence[_Answer]],
) -> Callable[[_Request], Step[_Answer]]:
    """Make a step for one request of a function that answers many, in their order."""

    def step(request: _Request) -> Step[_Answer]:
        answer: _Answer = yield serve, request
        return answer

    return step


def together(connection: Connection, steps: Iterable[Step[_Answer]]) -> list[_Answer]:
    """Run steps that do not depend on each other."""
    running = list(steps)
    results: list[Any] = [None] * len(running)
    answered: list[tuple[int, Any]] = [(at, None) for at in range(len(running))]
    while answered:
        waiting: dict[_Server, dict[int, Any]] = {}
        for at, answer in answered:
            try:
                serve, request = running[at].send(answer)
            except StopIteration as done:
                results[at] = done.value
            else:
                waiting.setdefault(serve, {})[at] = request
        answered = []
        for serve, requests in waiting.items():
            answered += zip(requests, serve(connection, list(requests.values())), strict=True)
    return results


def alone(connection: Connection, step: Step[_Answer]) -> _Answer:
    return together(connection, [step])[0]
