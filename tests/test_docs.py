"""The manual against the product."""

import doctest
import re
import shlex
from importlib import import_module
from pathlib import Path

import pytest
from pydantic import BaseModel

from flows.cli import app
from schemas.results import RESULT_TABLES
from schemas.rules import RULES
from schemas.settings import Settings, parse_settings
from tests.manual import with_column_table
from tests.projects import Office, krplan, read_csv
from warehouse.migrations import own_tables

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


def quoted(text):
    return set(re.findall(r"`([\w.]+)`", text))


def anchors(path):
    headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_links_lead_somewhere(path):
    links = re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", path.read_text(encoding="utf-8"))
    for file, anchor in links:
        target = path.parent / file if file else path
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_every_command_is_in_the_readme():
    words = set(re.findall(r"\w+", (ROOT / "README.md").read_text(encoding="utf-8")))
    assert {command.callback.__name__ for command in app.registered_commands} <= words


def test_the_table_of_report_columns_is_current():
    assert page("inputs") == with_column_table(page("inputs")), "Run python -m tests.manual"


def test_every_rule_is_listed():
    assert set(RULES) <= quoted(page("rules") + page("inputs"))


def test_every_setting_is_listed_and_the_examples_are_valid():
    keys = set()
    for name, value in Settings():
        keys |= {f"{name}.{key}" for key, _ in value} if isinstance(value, BaseModel) else {name}
    assert keys <= quoted(page("settings"))
    for example in re.findall(r"```toml\n(.*?)```", page("settings") + page("gate"), re.DOTALL):
        parse_settings(example.encode())


def test_every_table_and_column_is_listed():
    words = {word.removesuffix(".csv") for word in quoted(page("tables"))}
    assert own_tables() <= words
    for name, model in RESULT_TABLES.items():
        if name != "equipment_types":
            assert set(model.to_schema().columns) <= words


def test_the_python_page_works_as_written_and_its_names_exist():
    outcome = doctest.testfile(str(ROOT / "docs" / "python.md"), False, encoding="utf-8")
    assert outcome.attempted
    assert not outcome.failed
    index = re.findall(r"^\| `(krplan[\w.]*)` \|(.*)", page("python"), re.MULTILINE)
    assert index
    for module, names in index:
        assert quoted(names) <= set(dir(import_module(module)))


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert all(f"(docs/{path.name})" in readme for path in (ROOT / "docs").glob("*.md"))


def test_the_walkthrough_works_as_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    steps = r"(Save|Add) this (?:as|to)\s`(.*?)`:\n\n```\w+\n(.*?)```|```console\n(.*?)```"
    for verb, name, content, commands in re.findall(steps, page("walkthrough"), re.DOTALL):
        if name:
            with Path(name).open("w" if verb == "Save" else "a", encoding="utf-8") as file:
                file.write(content)
        for command in commands.splitlines():
            result = krplan(*shlex.split(command)[1:])
            assert result.status == 0, result.err
    proposal = read_csv(Office(Path("fleet")).last_output / "proposal.csv")
    assert ("programme", "0103") in {(row["variant"], row["item_id"]) for row in proposal}
    [example] = re.findall(r"```python\n(.*?)```", page("tables"), re.DOTALL)
    exec(example, {})
