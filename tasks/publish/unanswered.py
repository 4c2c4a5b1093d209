"""The warning that every plan carries for each guess that nobody has confirmed."""

from collections.abc import Iterator

from krplan.messages import Message
from schemas.findings import Finding
from schemas.questions import still_open
from schemas.settings import SETTINGS_FILE, Settings


def unanswered(settings: Settings) -> Iterator[Finding]:
    for id_, taken in settings.open_questions.items():
        message = Message("question.warning", open=still_open(id_, taken))
        yield from settings.gate.findings("question_open", message, file=SETTINGS_FILE, value=id_)
