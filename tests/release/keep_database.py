"""`python -m tests.release.keep_database` keeps a database of this schema, its backup and its answers."""

import json
import shutil
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import click
from alembic.script import ScriptDirectory

from hyeto.store import migrations
from hyeto.store.backup import write_backup
from hyeto.store.store import Store
from tests.release.answers import answers
from tests.release.history import END, fill
from tests.release.programs import BASELINE

DATABASES = BASELINE / "databases"


def present_folder() -> Path:
    return DATABASES / f"schema-{ScriptDirectory(migrations.__path__[0]).get_current_head()}"


@click.command()
@click.option("--replace", is_flag=True, help="Make it anew. Only for a schema that is not released.")
def keep_database(replace: bool) -> None:
    folder = present_folder()
    if folder.exists() and not replace:
        raise click.ClickException(
            f"{folder} exists: add a migration or, if it is not released, use --replace"
        )
    with TemporaryDirectory() as scratch:
        with closing(Store(f"sqlite:///{scratch}/hyeto.db", outbox=True)) as store:
            fill(store)
            Path(scratch, "answers.json").write_text(_one_row_a_line(answers(store)))
            write_backup(store.database, Path(scratch, "backup.zip"), END)
        folder.mkdir(parents=True, exist_ok=True)
        for name in ("hyeto.db", "backup.zip", "answers.json"):
            shutil.copyfile(Path(scratch, name), folder / name)
    click.echo(f"wrote {folder}")


def _one_row_a_line(found: dict[str, list]) -> str:
    lists = (
        f'"{name}": [' + ",".join(f"\n  {json.dumps(row)}" for row in rows) + "]"
        for name, rows in found.items()
    )
    return "{\n" + ",\n".join(lists) + "\n}\n"


if __name__ == "__main__":
    keep_database()
