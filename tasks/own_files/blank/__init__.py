"""An empty project: commented settings, reference tables with only headers, a report template."""

from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

from krplan.errors import UsageError
from krplan.messages import Message
from schemas.findings import FindingsError
from schemas.reference import REFERENCE_TABLES
from schemas.settings import SETTINGS_FILE
from schemas.vocabulary import Language
from tasks.collecting.workbook import report_template
from tasks.editing.table_file import blank_table
from tasks.project.durable import make_folder, write_new
from tasks.project.files import Inputs, ProjectFolder
from tasks.reading.reference import table_named

__all__ = ["TEMPLATE_FILE", "blank_settings", "write_blank_project"]

TEMPLATE_FILE = "report-template.xlsx"


def write_blank_project(folder: Path, language: Language | None = None) -> dict[Path, bool]:
    """Each file, and whether it was written: what the project already has is kept.

    The template's drop-downs offer the types, groups and climates that the project has by now.
    """
    if folder.exists() and not folder.is_dir():
        raise UsageError(Message("init.not_a_folder", folder=folder))
    for name in ("reports", "reference"):
        make_folder(folder / name)
    inputs = ProjectFolder(folder).inputs()
    contents = _files(inputs, language or inputs.settings.language)
    return {folder / name: write_new(folder / name, content) for name, content in contents}


def blank_settings(language: Language) -> bytes:
    return (files(__name__) / f"krplan.{language}.toml").read_bytes()


def _files(inputs: Inputs, language: Language) -> Iterator[tuple[str, bytes]]:
    yield SETTINGS_FILE, blank_settings(language)
    # A table may be there in another format.
    present = {table_named(source.name): source.name for source in inputs.under("reference")}
    for name in REFERENCE_TABLES:
        yield present.get(name, f"reference/{name}.csv"), blank_table(name, language)
    yield TEMPLATE_FILE, report_template(language, inputs.settings, _type_names(inputs))


def _type_names(inputs: Inputs) -> list[str]:
    try:
        return inputs.reference.type_names
    except FindingsError:
        return []
