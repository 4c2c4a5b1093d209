import re
from io import BytesIO
from pathlib import Path

import docx
import pytest
from typer.testing import CliRunner

from flows.cli import app
from krplan.errors import UsageError
from schemas.source import Source
from tasks.documents import write_documents
from tasks.documents.view import View
from tasks.documents.word import cards, note
from tasks.documents.word.templates import choose_template
from tasks.documents.word.values import plan_values
from tests.tasks.documents.plans import RUN_ID, WAIVER, awkward_plan, full_plan
from tests.tasks.documents.readers import cents, texts, titled

MANUAL = Path(__file__).parents[3] / "docs" / "documents.md"


def saved(document, name="note.docx"):
    content = BytesIO()
    document.save(content)
    return Source(f"templates/{name}", content.getvalue())


def typed(*paragraphs):
    document = docx.Document()
    for paragraph in paragraphs:
        document.add_paragraph(paragraph)
    return document


def filled(document, folder, plan=full_plan, name="note.docx"):
    view, source, path = View(plan()), saved(document, name), folder / name
    if name == "note.docx":
        note.write_note(view, note.note_template(view, source), path)
    else:
        cards.write_cards(view, cards.cards_template(view, source), path)
    return path


def test_a_placeholder_that_word_cut_into_runs_keeps_its_look(tmp_path):
    document = typed()
    paragraph = document.add_paragraph()
    for piece in ("We ask ", "{", "{ tot", "al_cost", " }} for {{period}", "} {sic}."):
        paragraph.add_run(piece).bold = piece == "{"
    (paragraph,) = docx.Document(filled(document, tmp_path)).paragraphs
    amount = re.fullmatch(r"We ask (.*) for 2026–2028 \{sic\}\.", paragraph.text)[1]
    assert cents(amount) == full_plan().forecast.totals.query("strategy == 'risk'")["cost"].sum()
    assert [run.text for run in paragraph.runs if run.bold] == [amount]


def test_placeholders_work_in_headers_and_table_cells(tmp_path):
    document = typed()
    document.sections[0].header.paragraphs[0].text = "Run {{run_id}}"
    left, right = document.add_table(1, 2).rows[0].cells
    left.text, right.text = "{{variant.programme.done}}", "{{table.years}}"
    result = docx.Document(filled(document, tmp_path))
    left, right = result.tables[0].rows[0].cells
    assert result.sections[0].header.paragraphs[0].text == f"Run {RUN_ID}"
    assert int(left.text) == full_plan().funding.variants.set_index("variant")["done"]["programme"]
    assert right.tables[0].cell(1, 0).text == "2026"
    # Word calls a cell damaged unless it ends with a paragraph.
    assert right._tc[-1].tag.endswith("}p")


@pytest.mark.parametrize("name", ["note.docx", "cards.docx"])
def test_no_template_can_drop_the_run_id_or_a_waiver(tmp_path, name):
    content = "\n".join(texts(filled(typed("Nothing."), tmp_path, awkward_plan, name)))
    assert RUN_ID in content
    assert WAIVER.reason in content


def test_a_card_template_is_repeated_for_each_card(tmp_path):
    document = typed("{{number}}. {{equipment_type}}, {{work}}, {{years}}")
    paragraphs = docx.Document(filled(document, tmp_path, name="cards.docx")).paragraphs
    assert [each.text for each in paragraphs] == [
        "1. Кран К-16, KR, 2026",
        "2. Кран К-16, KR with modernisation, 2027–2028",
        "3. Насос Н-100, KR, 2026–2028",
        "4. Тягач Т-5, KR, 2026–2027",
    ]
    assert all(each.paragraph_format.page_break_before for each in paragraphs[1:])


def test_the_manual_lists_every_placeholder_and_each_one_works(tmp_path):
    values = [name for name in plan_values(View(full_plan())) if "variant." not in name]
    manual = set(re.findall(r"`([\w.]+)`", MANUAL.read_text(encoding="utf-8")))
    for name, own in (("note.docx", note.BLOCKS), ("cards.docx", cards.VALUES | cards.BLOCKS)):
        assert {*values, *own} - manual == set()
        document = typed(*("{{" + each + "}}" for each in [*values, *own]))
        assert "{" not in "".join(texts(filled(document, tmp_path, name=name)))


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("{{totl_cost}}", "did you mean 'total_cost'"),
        ("It costs {{total_cost}.", "a brace is missing or extra"),
        ("It costs {total_cost}.", "a brace is missing or extra"),
        ("See {{table.years}} here", "a paragraph of its own"),
        ("{{variant.lean.cost}}", "unknown placeholder {{variant.lean.cost}}"),
    ],
)
def test_a_faulty_placeholder_is_refused_before_anything_is_written(tmp_path, line, remedy):
    with pytest.raises(UsageError, match=f"^templates/note.docx: .*{re.escape(remedy)}"):
        write_documents(full_plan(), tmp_path, [saved(typed(line))])
    assert list(tmp_path.iterdir()) == []


def test_a_table_in_a_footer_is_refused(tmp_path):
    document = typed()
    document.sections[0].footer.paragraphs[0].text = "{{table.years}}"
    with pytest.raises(UsageError, match="cannot stand in a header or footer"):
        filled(document, tmp_path)


@pytest.mark.parametrize("damage", ["empty", "text", "cut short", "a workbook"])
def test_a_file_that_is_no_word_document_is_refused(tmp_path, written, damage):
    content = {
        "empty": b"",
        "text": b"Dear colleague",
        "cut short": saved(typed("x")).content[:-200],
        "a workbook": (written(full_plan) / "plan.xlsx").read_bytes(),
    }[damage]
    with pytest.raises(
        UsageError, match=r"templates/cards.docx: cannot be read.*Save it from Word"
    ):
        write_documents(full_plan(), tmp_path, [Source("templates/cards.docx", content)])


@pytest.mark.parametrize("name", ["notes.docx", "Note.doc", "note.docx.docx", "note.odt"])
def test_a_near_miss_of_the_name_is_not_passed_over(name):
    with pytest.raises(UsageError, match=r"did you mean 'note\.docx'"):
        choose_template("note.docx", [Source(f"templates/{name}", b"")], "en")


def test_the_command_writes_templates_to_edit_and_never_overwrites_them(tmp_path):
    (tmp_path / "krplan.toml").write_text('language = "ru"')
    path = tmp_path / "templates" / "note.docx"
    assert str(path) in CliRunner().invoke(app, ["templates", str(tmp_path)]).stdout
    document = docx.Document(path)
    assert document.paragraphs[0].text == "Пояснительная записка"
    document.paragraphs[0].text = "Записка за {{report_year}} год"
    document.save(path)

    again = CliRunner().invoke(app, ["templates", str(tmp_path)])
    assert (again.exit_code, again.stdout) == (0, "")
    write_documents(full_plan(), tmp_path, [Source("templates/note.docx", path.read_bytes())])
    assert texts(tmp_path / "note.docx")[0] == "Записка за 2025 год"
    assert titled(tmp_path / "note.docx", "The variants compared")


def test_the_command_wants_a_project(tmp_path):
    error = CliRunner().invoke(app, ["templates", str(tmp_path / "absent")]).exception
    assert isinstance(error, UsageError) and "krplan init" in str(error)
