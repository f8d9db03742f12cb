"""The text of a regional model's file."""

from pathlib import Path

from hyeto.design.model_file import MAX_MODEL_BYTES
from hyeto.errors import InputError


def read_model_text(file: Path) -> str:
    try:
        with file.open("rb") as stream:
            content = stream.read(MAX_MODEL_BYTES + 1)
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}") from None
    if len(content) > MAX_MODEL_BYTES:
        raise InputError(f"{file} is larger than {MAX_MODEL_BYTES:,} bytes: is it the right file?")
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{file} is not UTF-8 text: save it as that") from None
    if not text.strip():
        raise InputError(f"{file} is empty")
    return text
