"""Own terms in an English text: singular or plural, with the right article and capital."""

import re
from collections.abc import Mapping, Sequence

_TERM = re.compile(
    r"""
    (?P<kept> `[^`]*` | \[[\w.]*\] | \{\w+ )  # a command, a table of settings, a place's name
    | (?<![\w./'-]) (?P<article> [Aa]n?\ )?
      (?:
          (?P<kr> (?: [Cc]apital\ repair | [Oo]verhaul | KR ) s? ) (?: \ \(KRs?\) )?
        | (?P<unit> (?<!meter\ ) [Uu]nits? (?! \ (?: price | cost | of\ (?!the|a)) ) )
        | (?P<platoon> [Pp]latoons? )
        | (?P<item> [Ii]tems? )
      )
      (?! \w | [./]\w )
    """,
    re.VERBOSE,
)
_SENTENCE_START = re.compile(r"(^|[.!?]\s+)$")
# A vowel that is spoken as a consonant, or an abbreviation whose first letter is spoken as a vowel.
_TAKES_AN = re.compile(r"(?!uni|us[ea]|uti|eu|one)[aeiou]|[AEFHILMNORSX][A-Z\d]|[AEIO]|hour")


def reworded(template: str, own: Mapping[str, Sequence[str]]) -> str:
    def replaced(found: re.Match[str]) -> str:
        name = next((name for name in own if found[name]), None)
        if name is None:
            return found[0]
        usual, forms = found[name], own[name]
        word = forms[0] if not usual.endswith("s") else forms[1] if forms[1:] else plural(forms[0])
        if found["article"]:
            word = f"{'an' if _TAKES_AN.match(word) else 'a'} {word}"
        starts = _SENTENCE_START.search(template, 0, found.start())
        capital = starts if found[0].startswith("KR") else found[0][0].isupper()
        return word[0].upper() + word[1:] if capital else word

    return _TERM.sub(replaced, template)


def plural(singular: str) -> str:
    """
    >>> [plural(each) for each in ("bus", "lorry", "piece of plant", "EMU")]
    ['buses', 'lorries', 'pieces of plant', 'EMUs']
    """
    head, of, rest = singular.partition(" of ")
    if re.search("(s|x|z|ch|sh)$", head):
        return f"{head}es{of}{rest}"
    return re.sub("(?<=[^aeiou])y$", "ie", head) + f"s{of}{rest}"
