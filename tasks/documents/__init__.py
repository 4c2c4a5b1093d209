"""The workbook, note, cards and page of a plan.

`view` narrows a plan to one language and strategy. `content` turns it into the blocks of
`tasks.texts.blocks`, which `excel`, `word` and `page` render, with the help of `charts`.
"""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from krplan.batches import Aside, at_once
from schemas.plan import Plan
from schemas.source import Source
from tasks.project.memory import release_memory

if TYPE_CHECKING:
    from tasks.documents.view import View


def write_documents(
    plan: Plan, folder: Path, templates: Sequence[Source] = (), aside: Aside = at_once
) -> None:
    """Write plan.xlsx, note.docx, cards.docx and report.html into `folder`.

    `templates` are the files of the project's templates/ folder. A faulty one is a UsageError.
    """
    # Imported here so that drawing a study's chart does not load the office libraries.
    from tasks.documents.view import View

    view = View(plan)
    word_files = aside(partial(_word_files, view, templates))
    from tasks.documents.excel.workbook import write_workbook
    from tasks.documents.page import write_page

    folder.mkdir(parents=True, exist_ok=True)
    for name, write in (("plan.xlsx", write_workbook), ("report.html", write_page)):
        release_memory()
        write(view, folder / name)
    release_memory()
    for name, content in word_files().items():
        (folder / name).write_bytes(content)


def _word_files(view: "View", templates: Sequence[Source]) -> dict[str, bytes]:
    """Only the process that makes them loads Word's libraries."""
    from tasks.documents.word.files import word_files

    return word_files(view, templates)
