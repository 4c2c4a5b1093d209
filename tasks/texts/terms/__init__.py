"""The user's own terms, from `[words]`, in place of krplan's in any text of the catalogue.

Texts are written with the plain terms, so a new one needs no marking. Only a text's own words
change: the values in its places, such as the name of a unit, stay as they are.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from krplan.messages import Language
from tasks.texts.terms import english

# A term's name, and its dictionary form alone or all of its forms.
OwnTerms = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Terms:
    """Rewords the templates of one language. Those of another are left alone."""

    language: Language
    own: tuple[tuple[str, tuple[str, ...]], ...]

    @classmethod
    def of(cls, language: Language, own: OwnTerms) -> "Terms | None":
        given = tuple((name, tuple(forms)) for name, forms in own.items() if forms)
        return cls(language, given) if given else None

    def __call__(self, template: str, language: Language) -> str:
        return _reworded(self, template) if language == self.language else template


@cache
def _reworded(terms: Terms, template: str) -> str:
    if terms.language == "en":
        return english.reworded(template, dict(terms.own))
    # Imported here, as only a Russian project with its own terms needs the dictionary.
    from tasks.texts.terms import russian

    return russian.reworded(template, dict(terms.own))
