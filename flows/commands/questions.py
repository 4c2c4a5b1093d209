"""`krplan questions` and `krplan answer`."""

import json as json_text
import sys
from collections.abc import Iterable
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from flows import terminal
from flows.api import Project
from flows.options import ProjectArgument
from flows.terminal import opened, show, tell
from krplan.errors import UsageError
from krplan.messages import Message, worded

if TYPE_CHECKING:
    from flows.api.questions import Question


def questions(
    project: ProjectArgument,
    json: Annotated[bool, typer.Option("--json", help="Print them as JSON.")] = False,
) -> None:
    """List the open questions about your files, with the evidence for each answer."""
    own = opened(project)
    asked = own.questions()
    if json:
        listed = [{"text": worded(each.text, own.language), **asdict(each)} for each in asked]
        print(json_text.dumps(listed, indent=2, ensure_ascii=False))
    elif asked:
        show(block for each in asked for block in each.blocks)
        tell(Message("answering.how", folder=project))
    else:
        show([Message("answering.none_open")])


def answer(
    project: ProjectArgument,
    answers: Annotated[
        list[str] | None,
        typer.Argument(metavar="[ID=ANSWER]...", help='Such as "status:Laid up=in_service".'),
    ] = None,
    as_assumed: Annotated[
        bool, typer.Option("--as-assumed", help="Confirm what was assumed for all the others.")
    ] = False,
) -> None:
    """Answer the questions about your files, or change an answer.

    Without answers, it asks each open question in turn.
    """
    own, given = opened(project), parsed_answers(answers or ())
    if as_assumed:
        own.answer(given, trial=False)
        given = own.settings.open_questions
    elif not given:
        if not can_ask():
            raise UsageError(Message("answering.how", folder=project))
        ask(own)
    terminal.answer(own.answer(given))


def parsed_answers(typed: Iterable[str]) -> dict[str, str]:
    answers = {}
    for each in typed:
        id_, _, value = each.rpartition("=")
        if not (id_ and value):
            raise UsageError(Message("answering.not_a_pair", typed=each))
        answers[id_.strip()] = value
    return answers


def can_ask() -> bool:
    return sys.stdin is not None and sys.stdin.isatty() and sys.stdout.isatty()


def ask(project: Project) -> None:
    """Each answer is written at once, so that stopping half way loses none."""
    passed: set[str] = set()
    while found := project.next_question(passed):
        question, left = found
        print()
        show(question.blocks)
        prompt = "asking.prompt" if question.options else "asking.prompt_number"
        try:
            typed = input(worded(Message(prompt, left=left), project.language)).strip()
        except EOFError:
            return
        try:
            if typed:
                done = project.answer({question.id: _meant(typed, question)}, trial=False)
                for warning in done.warnings:
                    tell(warning)
            passed.add(question.id)
        except UsageError as refusal:
            tell(refusal)


def _meant(typed: str, question: "Question") -> str:
    by_number = {str(n): each.value for n, each in enumerate(question.options, start=1)}
    return by_number.get(typed, typed)
