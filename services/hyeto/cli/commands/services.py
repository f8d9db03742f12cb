"""The commands that run services. Each setting is an option, and a HYETO_* variable."""

from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import click
from pydantic import ValidationError

from hyeto.cli.help import Heading, command, option_under
from hyeto.cli.options.parameters import EXISTING_FILE, Decorator, stacked
from hyeto.cli.options.server import checked_address
from hyeto.server.runtime.settings import Settings, read_by

# The first of these that a setting's name starts with gives its heading in the help.
_HEADINGS = {
    ("kafka_brokers",): Heading.MAIN,
    ("kafka_", "topic_"): Heading.KAFKA,
    ("mqtt_",): Heading.MQTT,
    ("max_",): Heading.LIMITS,
    ("tls_", "require_tokens", "allow_anonymous", "secure_cookies", "stats_tls", "stats_ca"): Heading.ACCESS,
}


def _settings_options(service: str) -> Decorator:
    return stacked(*(_option(name) for name in Settings.model_fields if service in read_by(name)))


def _option(name: str) -> Decorator:
    field = Settings.model_fields[name]
    kinds = get_args(field.annotation)
    choice = click.Choice(kinds) if get_origin(field.annotation) is Literal else None
    heading = next((each for starts, each in _HEADINGS.items() if name.startswith(starts)), Heading.MAIN)
    return option_under(heading)(
        f"--{name.replace('_', '-')}",
        type=EXISTING_FILE if Path in kinds else choice,
        envvar=f"HYETO_{name.upper()}",
        show_envvar=True,
        help=field.description,
        default=field.default,
        is_flag=field.default is False,
        callback=checked_address if name == "stats_server" else None,
    )


def _settings(options: dict[str, Any]) -> Settings:
    """Services may share an environment, so a variable that only the others read is not looked at."""
    defaults = {name: field.default for name, field in Settings.model_fields.items() if read_by(name)}
    try:
        return Settings(**defaults | options)
    except ValidationError as error:
        fault = error.errors()[0]
        name = str(fault["loc"][0])
        shown = repr(fault["input"]) if Settings.model_fields[name].repr else "it"
        hint = f"'--{name.replace('_', '-')}' (env var: 'HYETO_{name.upper()}')"
        raise click.BadParameter(fault["msg"].replace("Input", shown, 1), param_hint=hint) from None


@command(examples=["hyeto serve --demo --data demo-data"])
@click.option(
    "--data",
    "data_dir",
    type=click.Path(file_okay=False, path_type=Path),
    default="hyeto-data",
    envvar="HYETO_DATA",
    show_envvar=True,
    help="The directory of the SQLite database.",
)
@_settings_options("serve")
@click.option("--demo", is_flag=True, help="Add stations with decades of simulated rain, which keep sending.")
def serve(data_dir: Path, demo: bool, **settings: Any) -> None:
    """Run every service in one process, on SQLite, with no broker."""
    from hyeto.server.processes.serve import run_serve

    run_serve(_settings(settings), data_dir, demo)


@command(examples=["hyeto gateway --kafka-brokers kafka:9092 --database-url postgresql://hyeto@db/hyeto"])
@_settings_options("gateway")
def gateway(**settings: Any) -> None:
    """Run the gateway, which takes readings in and publishes them to Kafka.

    It reads the tokens from the database, and has none without it.
    """
    from hyeto.server.processes.gateway import run_gateway

    run_gateway(_settings(settings))


@command(examples=["hyeto worker --kafka-brokers kafka:9092 --database-url postgresql://hyeto@db/hyeto"])
@_settings_options("worker")
def worker(**settings: Any) -> None:
    """Run a worker, which turns Kafka's readings into stored results."""
    from hyeto.server.worker.main import run_worker

    run_worker(_settings(settings))


@command(examples=["hyeto stats --database-url postgresql://hyeto@db/hyeto"])
@_settings_options("stats")
def stats(**settings: Any) -> None:
    """Run the stats service, which answers queries from the database."""
    from hyeto.server.processes.stats import run_stats

    run_stats(_settings(settings))


@command(examples=["hyeto dashboard --stats-server 127.0.0.1:50051"])
@_settings_options("dashboard")
def dashboard(**settings: Any) -> None:
    """Run the dashboard, which shows what a stats service knows."""
    from hyeto.server.processes.dashboard import run_dashboard

    run_dashboard(_settings(settings))
