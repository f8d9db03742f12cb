"""`python -m chaos`: runs the scenarios side by side, and reports. See docs/survival.md."""

import logging
import shutil
import signal
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import click

from chaos.check import problems, tally
from chaos.plan import GROUPS, Scenario, share_out
from chaos.run import survived


@click.command()
@click.option("--faults", type=click.IntRange(min=1), default=204, show_default=True, help="How many in all.")
@click.option("--seed", type=int, default=1, show_default=True, help="Of the readings and the faults' order.")
@click.option("--only", type=click.Choice(list(GROUPS)), help="Leave the other systems out.")
@click.option(
    "--minutes",
    type=click.IntRange(min=1),
    default=45,
    show_default=True,
    help="When the faults end at the latest.",
)
def main(faults: int, seed: int, only: str | None, minutes: int) -> None:
    """Break hyeto while it takes readings, and check that nothing is lost. Exits with 1 if anything is."""
    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%H:%M:%S", level=logging.CRITICAL)
    logging.getLogger("chaos").setLevel(logging.INFO)
    interrupted = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: interrupted.set())
    scenarios = [scenario for group in GROUPS if only in (None, group) for scenario in GROUPS[group]]
    plan = share_out(faults, scenarios)
    folder = Path(tempfile.mkdtemp(prefix="hyeto-chaos-"))
    click.echo(f"The services' logs are in {folder}, which is removed if all is well.", err=True)

    def run(scenario: Scenario) -> tuple[int, int]:
        place = folder / scenario.name.replace(" ", "-")
        with survived(scenario, plan[scenario.name], seed, place, 60 * minutes, interrupted) as outcome:
            found = [*outcome.troubles, *problems(outcome.aftermath)]
            counts = {
                **{kind.name: outcome.faults[kind.name] for kind in scenario.kinds},
                "tries not counted": outcome.misses,
                **{f"{name} ended by itself": count for name, count in sorted(outcome.restarts.items())},
                **tally(outcome.aftermath),
            }
        lines = [f"{count:>9,}  {name}" for name, count in counts.items()]
        click.echo("\n".join([scenario.name, *lines, *(f"  PROBLEM  {problem}" for problem in found), ""]))
        return outcome.faults.total(), len(found)

    with ThreadPoolExecutor() as threads:
        results = list(threads.map(run, [scenario for scenario in scenarios if plan[scenario.name]]))
    counted, found = map(sum, zip(*results, strict=True))
    click.echo(f"{counted} faults with seed {seed}: {found or 'no'} problems")
    if found:
        raise SystemExit(1)
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
