import re
from io import BytesIO

import openpyxl
import pytest
from pydantic import BaseModel

from schemas.findings import FindingsError
from schemas.settings import Settings, parse_settings
from tasks.own_files.blank import TEMPLATE_FILE, write_blank_project
from tasks.project.files import ProjectFolder
from tests.tasks.reading.saving import ROWS, as_xlsx, read, values


@pytest.fixture(scope="module", params=["en", "ru"])
def blank(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param) / "project"
    write_blank_project(folder, request.param)
    return folder, request.param


def unset_keys(model):
    for name, value in model:
        if name not in model.model_fields_set or value == {}:
            yield name
        elif isinstance(value, BaseModel):
            yield from unset_keys(value)


def test_the_settings_show_every_key_and_its_true_default(blank):
    folder, language = blank
    toml = (folder / "krplan.toml").read_text(encoding="utf-8")
    assert ProjectFolder(folder).settings().model_dump() == Settings(language=language).model_dump()
    every_key = re.sub(r"(?m)^#(?=\S)", "", toml)
    # That one is for `init` to write.
    assert list(unset_keys(parse_settings(every_key.encode()))) == ["unanswered"]
    defaults = re.sub(r"(?m)^.*# (example|пример).*", "", every_key)
    assert (
        parse_settings(defaults.encode()).model_dump() == Settings(language=language).model_dump()
    )


def test_the_only_thing_lacking_is_the_types(blank):
    folder, _ = blank
    with pytest.raises(FindingsError) as refusal:
        _ = ProjectFolder(folder).inputs().reference
    assert [finding.rule for finding in refusal.value.findings] == ["missing_reference"]
    assert list((folder / "reports").iterdir()) == []


def test_the_template_filled_in_from_its_drop_down_is_read(blank):
    book = openpyxl.load_workbook(blank[0] / TEMPLATE_FILE)
    sheet, lists = book
    sheet["B3"], sheet["B4"] = 2024, "Depot 1"
    *of_held_items, _on_order = lists.values
    for row, (status, *_) in zip(ROWS, of_held_items, strict=True):
        sheet.append([*row[2:5], status, *row[6:]])
    book.save(content := BytesIO())
    reading = read(content.getvalue(), "report.xlsx")
    assert (values(reading), reading.findings) == (ROWS, [])
    assert sheet.column_dimensions["A"].number_format == "@"


def test_the_users_files_are_kept_and_their_types_offered(tmp_path):
    types = tmp_path / "reference" / "equipment_types.xlsx"
    types.parent.mkdir()
    types.write_bytes(as_xlsx([["Type", "Norm", "Cost"], ["Crane", 8, 100]]))
    (tmp_path / "krplan.toml").write_text('language = "ru"')
    outcomes = write_blank_project(tmp_path)
    assert [path.name for path, written in outcomes.items() if not written] == [
        "krplan.toml",
        types.name,
    ]
    assert (tmp_path / "krplan.toml").read_text() == 'language = "ru"'
    assert not types.with_suffix(".csv").exists()
    sheet, lists = openpyxl.load_workbook(tmp_path / TEMPLATE_FILE)
    offers = {
        str(rule.sqref)[0]: rule.formula1
        for rule in sheet.data_validations.dataValidation
        if rule.type == "list"
    }
    assert (offers["B"], lists["B1"].value) == ("'Списки'!$B$1", "Crane")
    assert not any(write_blank_project(tmp_path).values())
