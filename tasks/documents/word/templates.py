"""Which templates a run uses: the project's own, or else the built-in ones."""

from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from krplan.errors import UsageError
from krplan.messages import Message
from schemas.source import Source
from schemas.vocabulary import Language
from tasks.documents.word.built_in import built_in_template
from tasks.project.durable import make_folder, write_new

NAMES = ("note.docx", "cards.docx")
_OTHER_FORMATS = (".doc", ".docm", ".dot", ".dotx", ".odt", ".rtf", ".docx.docx")


def choose_template(name: str, given: Sequence[Source], language: Language) -> Source:
    """Other files may lie in the folder, but a near miss for `name` is not passed over."""
    by_name = {PurePosixPath(source.name).name.casefold(): source for source in given}
    if name in by_name:
        return by_name[name]
    stem = name.removesuffix(".docx")
    other_number = stem.removesuffix("s") if stem.endswith("s") else f"{stem}s"
    for miss in (f"{other_number}.docx", *(stem + ending for ending in _OTHER_FORMATS)):
        if miss in by_name:
            raise UsageError(Message("template.near_miss", file=by_name[miss].name, name=name))
    return Source(name, built_in_template(name, language))


def write_templates(folder: Path, language: Language) -> dict[Path, bool]:
    """Write the built-in templates that `folder` lacks. Tells, for each, whether it was written."""
    make_folder(folder)
    present = {path.name.casefold(): path for path in folder.iterdir()}
    paths = {name: present.get(name, folder / name) for name in NAMES}
    return {
        path: write_new(path, built_in_template(name, language)) for name, path in paths.items()
    }
