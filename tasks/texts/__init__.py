"""The texts of the steps and of the documents, in the form that `krplan.messages` describes.

Input columns bring their own, from schemas/.
"""

from collections.abc import Mapping

from krplan.messages import CATALOGUE, Entry, Language, fill
from schemas.reference import INPUT_COLUMNS

CATALOGUE.add({f"column.{name}": column.label for name, column in INPUT_COLUMNS.items()})


def text(key: str, language: Language = "en", /, **values: object) -> str:
    """For a text whose language is known already. Any other is a `Message`."""
    return fill(key, language, values)


def sentences(keys: str, language: Language = "en") -> str:
    """The texts of a `note_keys` cell."""
    return " ".join(text(key, language) for key in keys.split())


def catalogue() -> Mapping[str, Entry]:
    return CATALOGUE
