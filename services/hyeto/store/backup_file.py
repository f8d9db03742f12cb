"""The backup file: a ZIP archive of a SQLite database and a manifest. ZIP's checksums show any damage."""

import errno
import json
import os
import shutil
import zipfile
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path

from hyeto.errors import InputError

FORMAT = 1

_DATABASE, _MANIFEST = "hyeto.db", "manifest.json"
_MAX_MANIFEST_BYTES = 2**20
# What zipfile raises for bytes that are not as it wrote them.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError)


@dataclass(frozen=True)
class Manifest:
    """When the backup was made, and the number of rows in each table."""

    time: str
    rows: dict[str, int]


def pack(database_file: Path, manifest: Manifest, path: Path) -> None:
    """Only the owner can read the file, and it is on the disk before it has its name."""
    draft = database_file.with_suffix(".zip")
    with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr(_MANIFEST, json.dumps({"hyeto_backup": FORMAT, **asdict(manifest)}, indent=2))
            archive.write(database_file, _DATABASE)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
    if os.name == "posix":
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def unpack(path: Path, database_file: Path) -> Manifest:
    try:
        with zipfile.ZipFile(path) as archive:
            with archive.open(_MANIFEST) as member:
                manifest = _manifest(path, json.loads(member.read(_MAX_MANIFEST_BYTES)))
            with archive.open(_DATABASE) as member, database_file.open("xb") as file:
                shutil.copyfileobj(member, file, 2**20)
    except _DAMAGE as error:
        raise damaged(path, str(error).strip('"') or "it is cut short") from None
    except OSError as error:
        if error.errno not in (None, errno.EINVAL):  # the disk's fault, and not the file's
            raise
        raise damaged(path, "its table of contents is wrong") from None
    return manifest


def damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path} is damaged, or is not a backup of hyeto ({cause}); nothing was changed")


def _manifest(path: Path, fields: object) -> Manifest:
    match fields:
        case {"hyeto_backup": int(version)} if version > FORMAT:
            raise newer(path)
        case {"hyeto_backup": int(), "time": str(time), "rows": dict(rows)}:
            return Manifest(time, rows)
    raise damaged(path, "its manifest cannot be read")


def newer(path: Path) -> InputError:
    return InputError(f"{path} was made by a newer hyeto: upgrade to restore it; nothing was changed")
