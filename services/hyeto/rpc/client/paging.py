"""The pages of a list call."""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

_Page = TypeVar("_Page")


def each_page(call: Callable[[Any], _Page], request: Any) -> Iterator[_Page]:
    """A page is asked for only once the one before it has been taken."""
    while True:
        page: Any = call(request)
        yield page
        if not page.next_page_token:
            return
        request.page_token = page.next_page_token
