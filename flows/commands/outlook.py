"""`krplan outlook`."""

from typing import Annotated

import typer

from flows.options import ProjectArgument, YearOption
from flows.second_process import second_core
from flows.terminal import answer, opened, progress_bar


@second_core("tasks.forecasting")
def outlook(
    project: ProjectArgument,
    years: Annotated[
        int | None, typer.Option(metavar="N", help="Look so many years ahead, up to 40.")
    ] = None,
    budget: Annotated[
        float | None,
        typer.Option(metavar="AMOUNT", help="Try this much a year, at the first year's prices."),
    ] = None,
    share: Annotated[
        float | None, typer.Option(metavar="TIMES", help="Try so many times the proposed money.")
    ] = None,
    clear_in: Annotated[
        int | None,
        typer.Option(metavar="N", help="Find the money that clears the backlog in N years."),
    ] = None,
    serviceable: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="Find the money that keeps this share serviceable."),
    ] = None,
    cut: Annotated[
        float | None, typer.Option(metavar="SHARE", help="Show what a cut of this share costs.")
    ] = None,
    cut_years: Annotated[int, typer.Option(metavar="N", help="How long the cut lasts.")] = 5,
    year: YearOption = None,
) -> None:
    """Show what money does to the fleet in the long run, and what money a goal takes."""
    with progress_bar() as bar:
        projected = opened(project).outlook(
            years,
            budget=budget,
            share=share,
            clear_in=clear_in,
            serviceable=serviceable,
            cut=cut,
            cut_years=cut_years,
            year=year,
            progress=bar,
        )
    answer(projected)
