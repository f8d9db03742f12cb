"""The option that names who acts, for commands that do not insist on a name."""

import getpass

import click


def _login() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # as in a container whose user has no name
        return ""


who_option = click.option(
    "--who", default=_login, show_default="your login", help="Your name. A token's name takes its place."
)
