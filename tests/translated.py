"""Every finding and refusal that a test provokes must be whole in Russian.

`watch` notes each one that the product makes, and conftest.py fails the test that made it. A
message is whole if it is a `Message`, and none of its values is English of the product's own: a
phrase that stands in the source, or a text of the catalogue that has lost its key.
"""

import ast
import re
import sys
from functools import cache, wraps
from pathlib import Path

from krplan.errors import KrplanError
from krplan.messages import CATALOGUE, Message, message_of
from schemas.findings import Finding

ROOT = Path(__file__).parents[1]
LAYERS = ("flows", "tasks", "warehouse", "schemas", "krplan")
# These only hand on a message that their caller made.
_GO_BETWEENS = ("__init__", "findings", "replace")
_THREE_WORDS = re.compile(r"\b[A-Za-z][a-z]*,? [a-z]+,? [a-z]+\b")
# The keys whose values are another program's words, quoted as such.
_QUOTED = {
    "prefect.settings": "error",
    "warehouse_fault.busy": "detail",
    "warehouse_fault.unusable": "detail",
}

provoked = []


def watch():
    _note(Finding, lambda finding: finding.message)
    _note(KrplanError, message_of)


def _note(kind, said_by):
    original = kind.__init__

    @wraps(original)
    def __init__(self, *args, **kwargs):  # noqa: N807
        original(self, *args, **kwargs)
        maker = sys._getframe(1)
        while maker.f_code.co_name in _GO_BETWEENS:
            maker = maker.f_back
        # A stored finding was noted when it was made, or else it is from an earlier release.
        is_stored = maker.f_code.co_name == "from_row"
        if maker.f_globals["__name__"].partition(".")[0] in LAYERS and not is_stored:
            provoked.append((f"{maker.f_globals['__name__']}:{maker.f_lineno}", said_by(self)))

    kind.__init__ = __init__


def untranslated():
    """A line for each place that has made a faulty message since the last call."""
    noted = {(maker, type(said), said): None for maker, said in provoked}
    provoked.clear()
    faults = {maker: fault for maker, _, said in noted if (fault := fault_of(said))}
    return [f"{maker}: {fault}" for maker, fault in faults.items()]


def fault_of(said):
    if not isinstance(said, Message):
        return f"not a Message: {said!r}"
    russian = said.worded("ru") + said.worded("ru", in_app=True)
    for value in _bare_texts(said):
        if value in russian and (phrase := _own_english(value)):
            return f"{said.key} holds the English {phrase!r}, in {value!r}"
    return None if re.search("[а-я]", russian) else f"{said.key} has no Russian: {russian!r}"


def _bare_texts(value):
    if isinstance(value, BaseException):
        value = message_of(value)
    if isinstance(value, Message):
        own = [each for name, each in value.values.items() if name != _QUOTED.get(value.key)]
        yield from _bare_texts(own)
    elif isinstance(value, list | tuple):
        yield from (text for each in value for text in _bare_texts(each))
    elif isinstance(value, str):
        yield value


@cache
def _own_english(value):
    if not _THREE_WORDS.search(value):
        return None
    return next((phrase for phrase in _phrases() if phrase in value), None)


@cache
def _phrases():
    """A user's cell can be a text of ours, such as "in service", so only the longer ones count."""
    pieces = (piece for entry in CATALOGUE.values() for piece in re.split(r"\{.*?\}", entry["en"]))
    literals = (
        node.value
        for layer in LAYERS
        for path in (ROOT / layer).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    )
    return sorted(filter(_THREE_WORDS.search, {*pieces, *literals}))
