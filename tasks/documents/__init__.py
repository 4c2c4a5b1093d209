"""The workbook, note, cards and page of a plan.

`view` narrows a plan to one language and strategy. The sections that `contents` lists turn it
into `blocks`, which `sheets`, `word` and `page` render.
"""

from collections.abc import Sequence
from pathlib import Path

from schemas.plan import Plan
from schemas.source import Source
from tasks.project.memory import release_memory


def write_documents(plan: Plan, folder: Path, templates: Sequence[Source] = ()) -> None:
    """Write plan.xlsx, note.docx, cards.docx and report.html into `folder`.

    `templates` are the files of the project's templates/ folder. A faulty one is a UsageError,
    raised before anything is written.
    """
    # Imported here so that drawing a study's chart does not load the office libraries.
    from tasks.documents.cards import cards_template, write_cards
    from tasks.documents.note import note_template, write_note
    from tasks.documents.page import write_page
    from tasks.documents.templates import choose_template
    from tasks.documents.view import View
    from tasks.documents.workbook import write_workbook

    view = View(plan)
    note = note_template(view, choose_template("note.docx", templates, view.words.language))
    cards = cards_template(view, choose_template("cards.docx", templates, view.words.language))
    folder.mkdir(parents=True, exist_ok=True)
    release_memory()
    write_workbook(view, folder / "plan.xlsx")
    release_memory()
    write_note(view, note, folder / "note.docx")
    write_cards(view, cards, folder / "cards.docx")
    release_memory()
    write_page(view, folder / "report.html")
    release_memory()
