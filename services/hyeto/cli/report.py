"""The command that writes a report."""

from datetime import UTC, datetime
from typing import Any

import click

from hyeto.cli.design_request import DesignRequest, ask_design, request_options
from hyeto.cli.output import output_option, write_result
from hyeto.cli.selection import variables_from, variables_options
from hyeto.cli.source import SiteSource, Source, source_name, with_source_or_site


@click.command()
@with_source_or_site
@variables_options
@request_options((1, 2, 5, 10, 100))
@output_option
def report(
    source: Source | SiteSource,
    variables: tuple[str, ...] | None,
    durations: tuple[str, ...] | None,
    outflows: tuple[float, ...] | None,
    **options: Any,
) -> None:
    """Write one HTML page with design rain, its plots and its basis."""
    from hyeto.report.contents import Contents, local_contents
    from hyeto.report.page import report_page

    query = DesignRequest(**options).query(variables_from(variables, durations, outflows))
    if isinstance(source, SiteSource):
        contents = Contents(query, regional=ask_design(source, query))
    else:
        contents = Contents(query, local=local_contents(query, source.ask))
    write_result([report_page(contents, source_name(source), datetime.now(UTC)).encode()])
