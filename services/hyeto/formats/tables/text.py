"""A file as a stream of numbered lines, whatever its packing, encoding and line ends."""

import codecs
import gzip
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedIOBase, BufferedReader
from itertools import chain
from pathlib import Path

from hyeto.formats import limits
from hyeto.formats.limits import MIB
from hyeto.formats.remarks import Remarks

PIECE_BYTES = MIB // 2

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTAINERS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as xlsx or CSV",
    b"PK\x03\x04": "a packed zip archive or workbook; unpack it",
    b"\x1f\x8b": "packed twice; unpack it",
    b"BZh9": "packed with bzip2; unpack it",
    b"\xfd7zXZ": "packed with xz; unpack it",
    b"%PDF": "a PDF; export the table as CSV",
}
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")


@contextmanager
def opened(path: Path, remarks: Remarks) -> Iterator[BufferedReader]:
    try:
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise remarks.error(None, f"cannot be read: {error.strerror or error}") from error


class Text:
    """`head` is the start of the text. The whole can be read once, as pieces or as lines.

    After that, `open_line` is the number of the last line if it has no line end, and so may be cut short.
    """

    def __init__(self, file: BufferedReader, remarks: Remarks) -> None:
        self.remarks = remarks
        self.encoding = "utf-8"
        self.open_line: int | None = None
        self.packed = file.peek(2).startswith(b"\x1f\x8b")
        self._size = os.fstat(file.fileno()).st_size
        self._check_size(self._size, limits.MAX_GZIP_BYTES if self.packed else limits.MAX_TEXT_BYTES)
        self._rest = self._cleaned(self._decoded(gzip.GzipFile(fileobj=file) if self.packed else file))
        self.head = next(self._rest, "")
        if len(_CONTROL.findall(self.head, 0, 2000)) > 20:
            raise remarks.error(None, "the file is not text; export it from the logger's program as CSV")

    def pieces(self) -> Iterator[str]:
        return chain([self.head], self._rest)

    def chunks(self) -> Iterator[tuple[int, list[str]]]:
        """Runs of whole lines, each with the number of its first."""
        number, rest = 1, ""
        for piece in self.pieces():
            lines = (rest + piece).split("\n")
            if max(map(len, lines)) > limits.MAX_LINE_CHARS:
                at = next(at for at, line in enumerate(lines) if len(line) > limits.MAX_LINE_CHARS)
                raise self.remarks.past_limit(
                    number + at, f"the line is past the limit of {limits.MAX_LINE_CHARS:,} characters"
                )
            rest = lines.pop()
            if number + len(lines) > limits.MAX_ROWS:
                raise self.remarks.past_limit(
                    None, f"the file is past the limit of {limits.MAX_ROWS:,} lines"
                )
            if lines:
                yield number, lines
            number += len(lines)
        if rest.strip():
            self.open_line = number
            yield number, [rest]

    def _check_size(self, size: int, limit: int) -> None:
        if size > limit:
            raise self.remarks.past_limit(
                None, f"the file is past the limit of {limit // MIB:,} MiB; split it"
            )

    def _bytes(self, file: BufferedIOBase) -> Iterator[bytes]:
        size = 0
        try:
            while data := file.read(PIECE_BYTES):
                size += len(data)
                self._check_size(size, limits.MAX_TEXT_BYTES)
                if self.packed and self._size:
                    check_packing(self._size, size, self.remarks)
                yield data
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise self.remarks.error(None, f"the gzip file is damaged or cut short: {error}") from None

    def _decoded(self, file: BufferedIOBase) -> Iterator[str]:
        stream = self._bytes(file)
        first = next(stream, b"")
        for magic, what in _CONTAINERS.items():
            if first.startswith(magic):
                raise self.remarks.error(None, f"the file is {what}")
        self.encoding = _encoding(first)
        decoder = codecs.getincrementaldecoder(self.encoding)()
        for data in chain([first.removeprefix(codecs.BOM_UTF8)], stream, [b""]):
            held = decoder.getstate()[0]
            try:
                yield decoder.decode(data, final=not data)
            except UnicodeError:
                if self.encoding != "utf-8":
                    reason = f"the file is damaged or cut short: it is not valid {self.encoding}"
                    raise self.remarks.error(None, reason) from None
                # Times and numbers are the same in every legacy code page; only names can come out wrong.
                self.encoding = "windows-1252"
                decoder = codecs.getincrementaldecoder("cp1252")(errors="replace")
                yield decoder.decode(held + data)

    def _cleaned(self, pieces: Iterator[str]) -> Iterator[str]:
        held, line, warned = "", 1, False
        for piece in pieces:
            piece = held + piece
            # The line end may go on in the next piece.
            kept = max(len(piece.rstrip("\r")), len(piece) - 2)
            piece, held = piece[:kept], piece[kept:]
            if "\r" in piece:
                piece = piece.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
            if "\0" in piece and not warned:
                warned = True
                at = line + piece.count("\n", 0, piece.index("\0"))
                self.remarks.warn(
                    at, "zero bytes are skipped; if the logger lost power here, rows may be lost"
                )
            line += piece.count("\n")
            for stray in "\0\ufeff\x1a":
                piece = piece.replace(stray, "")
            if piece:
                yield piece.replace("\xa0", " ")
        if held:
            yield "\n"


def check_packing(packed: int, unpacked: int, remarks: Remarks) -> None:
    if unpacked > max(limits.RATIO_FROM_BYTES, packed * limits.MAX_PACKING_RATIO):
        raise remarks.past_limit(
            None, f"the file unpacks to more than the limit of {limits.MAX_PACKING_RATIO} times its size"
        )


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:16]
    if len(head) == 16 and not any(head[1::2]) and all(head[::2]):
        return "utf-16-le"
    if len(head) == 16 and not any(head[::2]) and all(head[1::2]):
        return "utf-16-be"
    return "utf-8"
