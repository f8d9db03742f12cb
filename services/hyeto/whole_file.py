"""Writes a file whole or not at all, so that a model never runs on half of its rain."""

import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from hyeto.errors import InputError


def write_whole(path: Path, chunks: Iterable[bytes]) -> None:
    """What was at the path stays until the last chunk is on the disk."""
    try:
        if path.exists() and not path.is_file():
            # A pipe or a device cannot be replaced.
            with path.open("wb") as stream:
                stream.writelines(chunks)
        else:
            _replace(Path(os.path.realpath(path)), chunks)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot write the file: {error.strerror or error}") from None


def _replace(path: Path, chunks: Iterable[bytes]) -> None:
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError("it is read-only")
    draft = path.with_name(f".hyeto-{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as file:
            if path.exists():
                shutil.copymode(path, draft)
            file.writelines(chunks)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def check_not_read(written: Path, read: Iterable[Path]) -> None:
    """A logger's file may be the only copy of its rain."""
    for path in read:
        if written.is_file() and path.is_file() and written.samefile(path):
            raise InputError(f"writing {written} would overwrite {path}, which is read: name another file")
