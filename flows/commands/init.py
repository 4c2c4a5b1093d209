"""The commands that write files for the planner to fill in."""

from pathlib import Path
from typing import Annotated

import typer

from flows.api import Project
from flows.api.own_files import templates_into
from flows.commands.questions import ask, can_ask, parsed_answers
from flows.options import ProjectArgument
from flows.terminal import answer, show, speak_as, tell
from krplan.errors import UsageError
from krplan.messages import Message
from schemas.vocabulary import Language


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The new project's folder.")],
    language: Annotated[
        Language | None,
        typer.Option(help="Of the files written. Default: the project's, or English."),
    ] = None,
    files: Annotated[
        list[Path] | None,
        typer.Option(
            "--from",
            metavar="FILE...",
            help="Your register, reports or log of past KRs: files, folders or zips.",
        ),
    ] = None,
    # An option takes one value, so the others after --from arrive here.
    more_files: Annotated[list[Path] | None, typer.Argument(metavar="FILE", hidden=True)] = None,
    answers: Annotated[
        list[str] | None,
        typer.Option("--answer", metavar="ID=ANSWER", help="Answer a question. Repeatable."),
    ] = None,
    asks: Annotated[
        bool, typer.Option("--ask/--no-ask", help="On a terminal, ask the open questions.")
    ] = True,
) -> None:
    """Start a project: an empty one, or one for the files that you have.

    With --from, it shows which column it takes for what, copies the files in, and writes the
    settings and a table of the types. Where it has to guess, it asks. What you have put in the
    project is left as it is.
    """
    if more_files and not files:
        raise UsageError(Message("init.one_folder"))
    speak_as(folder, language)
    given = [*(files or ()), *(more_files or ())]
    started = Project.init(folder, given, language, parsed_answers(answers or ()))
    if started.still_open and asks and can_ask():
        show(started.blocks)
        project = Project(folder)
        ask(project)
        answered = project.answer({})
        is_ready = answered.trial is not None
        answer(answered)
        tell(Message("init.next.run", folder=folder) if is_ready else started.warnings[-1])
    else:
        answer(started)
        is_ready = started.ok
    if not is_ready:
        raise typer.Exit(1)


def templates(project: ProjectArgument) -> None:
    """Write out the templates of the note and cards.

    They go into PROJECT/templates, to be edited in Word.
    """
    speak_as(project)
    answer(templates_into(project))
