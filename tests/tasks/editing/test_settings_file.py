from decimal import Decimal

import pytest

from krplan import Project
from tasks.editing.history import EditConflictError
from tasks.editing.settings_file import SettingsEditError

TEXT = "# Мой проект\r\n[plan]\r\nyears = 3  # by order 5\r\n\r\n[prices]\r\ninflation = 0.04\r\n"


@pytest.fixture
def project(office):
    (office.folder / "krplan.toml").write_bytes(TEXT.encode())
    return Project(office.folder)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_change_keeps_the_comments_and_the_encoding_and_can_be_undone(project, encoding):
    file = project.files.settings_file
    file.write_bytes(TEXT.encode(encoding))
    read = project.read_settings()
    assert read.values == {"plan.years": 3, "prices.inflation": 0.04}
    project.change_settings({"plan.years": 5}, read.version)
    assert file.read_bytes() == TEXT.replace("= 3", "= 5").encode(encoding)
    project.undo()
    assert file.read_bytes() == TEXT.encode(encoding)


def test_amounts_names_with_dots_and_tables_in_place_of_values(project):
    amount = Decimal("123456789012.34")
    changes = {("budgets", "v1.2", 2027): amount, "plan.years": None}
    project.change_settings(changes | {"prices.inflation.2026": 0.05, "prices.inflation.2027": 0})
    assert project.settings.budgets == {"v1.2": {2027: amount}}
    assert project.settings.prices.inflation == {2026: Decimal("0.05"), 2027: 0}
    project.change_settings({"prices.inflation": Decimal("0.1")})
    assert project.read_settings().tables["prices"] == {"inflation": 0.1}
    assert project.change_settings({"prices.inflation.2026": None}) is None


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("plan.years", 99),
        ("plan.yaers", 3),
        ("prices.inflation", 4),
        ("prices.inflation.2026", 4),
        ("budgets.required.2026", 1),
        ("gate.rules.no_such", "off"),
        ("langauge", "ru"),
    ],
)
def test_a_mistake_is_given_under_the_key_that_was_changed(project, key, value):
    assert list(project.check_settings({key: value, "schedule.timezone": "UTC"})) == [key]
    with pytest.raises(SettingsEditError):
        project.change_settings({key: value})
    assert project.files.settings_file.read_bytes() == TEXT.encode()


def test_mistakes_can_be_mended_one_by_one(project, office):
    office.write("krplan.toml", "[plan]\nyears = 99\nseed = -1\n")
    assert list(project.read_settings().faults) == ["plan.years", "plan.seed"]
    project.change_settings({"plan.years": 4})
    assert list(project.read_settings().faults) == ["plan.seed"]


def test_a_file_that_is_not_toml_is_mended_as_text(project, office):
    office.write("krplan.toml", "[plan\n")
    read = project.read_settings()
    assert "line 1" in read.faults[""]
    assert project.check_settings({"plan.years": 4}) == read.faults
    project.replace_settings("[plan]\nyears = 4\n", read.version)
    assert project.settings.plan.years == 4


def test_a_second_tab_does_not_overwrite_the_first(project):
    version = project.read_settings().version
    project.change_settings({"plan.years": 4}, version)
    with pytest.raises(EditConflictError):
        project.change_settings({"plan.years": 5}, version)
