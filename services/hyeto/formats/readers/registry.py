"""The readers of text files.

To read another kind of text file, write a module here that is a `Reader`, and name it in `READERS`. A file
that none of them recognises is read as a table.
"""

from collections.abc import Iterator, Set
from importlib import import_module
from typing import TYPE_CHECKING, Protocol, cast

from hyeto.formats.file_part import Part
from hyeto.formats.options import ReadOptions
from hyeto.formats.tables.text import Text

if TYPE_CHECKING:
    from hyeto.formats.readers.dmi import DmiFile

# In the order in which they are asked.
READERS = (
    "km2",
    "dmi",
    "json_lines",
)


class Reader(Protocol):
    UNUSED_OPTIONS: Set[str]  # the fields of `ReadOptions` that it ignores; giving one brings a warning

    def recognises(self, head: str, suffix: str) -> bool:
        """From the start of the text, and the end of the file's name in lower case, such as ".km2"."""

    def read(self, text: Text, options: ReadOptions) -> "list[Part] | DmiFile":
        """A part for each station. Only DMI's files give something else, since they are read together."""


def readers() -> Iterator[Reader]:
    """Each is imported when its turn comes, since a command on a KM2 file is over in under a second."""
    return (cast(Reader, import_module(f"{__package__}.{name}")) for name in READERS)
