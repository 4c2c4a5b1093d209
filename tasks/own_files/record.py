"""answers.toml: what each `init` was given, what it wrote, and what the user has answered.

An answer can change a file's role or its year, so it takes back all that was written for those
files and sets them up anew.
"""

from typing import Any

import tomlkit
from pydantic import Field

from schemas.source import Source
from schemas.strict import Strict, parse_toml, validated
from tasks.own_files.draft import Draft, flat
from tasks.project.files import ANSWERS_FILE

_IGNORED = ("input", "ignore_columns")
_HEADING = "# Kept by krplan. To change an answer, run `krplan answer`.\n\n"


class Batch(Strict):
    """Files that were given together."""

    # Each by the name that its questions use, with the place of its bytes in the project.
    files: dict[str, str] = Field(default_factory=dict)
    # The SHA-256 of each file that was made from their rows.
    written: dict[str, str] = Field(default_factory=dict)
    answers: dict[str, str] = Field(default_factory=dict)
    # What was added to krplan.toml, in its form.
    settings: dict[str, Any] = Field(default_factory=dict)

    @property
    def asked(self) -> dict[str, str]:
        return self.settings.get("unanswered", {})


class _Record(Strict):
    given: list[Batch] = Field(default_factory=list)


def batches_of(draft: Draft) -> list[Batch]:
    table = parse_toml(draft.content(ANSWERS_FILE) or b"", ANSWERS_FILE)
    return validated(_Record, table, ANSWERS_FILE).given


def record(draft: Draft, batches: list[Batch]) -> None:
    table = _Record(given=batches).model_dump(exclude_defaults=True)
    draft.changes[ANSWERS_FILE] = (_HEADING + tomlkit.dumps(table)).encode()


def sources_of(batch: Batch, draft: Draft) -> list[Source]:
    """As they are now: a copy in reports/ may have been corrected since."""
    contents = {name: draft.content(path) for name, path in batch.files.items()}
    return [Source(name, content) for name, content in contents.items() if content is not None]


def take_back(batch: Batch, draft: Draft) -> dict[str, str]:
    """Gives its answers. A question whose line the user has deleted is answered as it was taken."""
    settings = draft.settings
    accepted = {id_: taken for id_, taken in batch.asked.items() if id_ not in settings.unanswered}
    overruled = settings.unanswered.keys() - settings.open_questions.keys()
    added = flat(batch.settings)
    # A year that she has corrected by hand is her answer.
    written, year = added.get(("defaults", "report_year")), settings.defaults.report_year
    if written and year and year != written:
        ids = [id_ for id_ in (*batch.asked, *batch.answers) if id_.startswith("year:")]
        accepted |= dict.fromkeys(ids, str(year))
        added["defaults", "report_year"] = year
    # So is a header that she has named under [columns], and its other lines stay as she left them.
    named = {header for headers in settings.columns.values() for header in headers}
    added[_IGNORED] = [each for each in added.get(_IGNORED, ()) if each not in named]
    draft.remove_settings({key: v for key, v in added.items() if key[-1] not in overruled})
    for path in batch.files.values():
        draft.changes[path] = None
    for path, digest in batch.written.items():
        if Source(path, draft.content(path) or b"").sha256 == digest:
            draft.changes[path] = None
    return batch.answers | accepted
