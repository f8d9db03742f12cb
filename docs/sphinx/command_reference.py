"""The help of every command, as Markdown."""

from collections.abc import Iterator

import click

from hyeto.cli.main import main


def page() -> str:
    context = click.Context(main, info_name="hyeto", terminal_width=84, **main.context_settings)
    return "\n".join(_sections(context, depth=0))


def _sections(context: click.Context, depth: int) -> Iterator[str]:
    if depth:
        yield f"{'#' * (depth + 1)} {context.command_path}\n"
    yield f"```text\n{context.get_help()}\n```\n"
    if isinstance(group := context.command, click.Group):
        for name in sorted(group.list_commands(context)):
            command = group.get_command(context, name)
            if command and not command.hidden:
                yield from _sections(command.context_class(command, context, name), depth + 1)
