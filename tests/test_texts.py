"""The catalogue of texts, against itself and against the source."""

import ast
import re
from importlib import import_module
from pathlib import Path
from string import Formatter

from krplan.messages import CATALOGUE, template

ROOT = Path(__file__).parents[1]
LAYERS = ("flows", "tasks", "warehouse", "schemas", "krplan")
COMMAND = re.compile(r"`krplan [a-z]|(?<![\w-])--[a-z]")

for module in (*LAYERS, "tasks.texts"):
    import_module(module)


def fields(text):
    return [(name, spec) for _, name, spec, _ in Formatter().parse(text) if name]


def places(key, language, in_app=False):
    """A place that only chooses a plural form may be needless in the other language."""
    found = fields(template(key, language, in_app))
    return {name for name, spec in found if not spec.startswith("|")}


def test_every_text_has_both_languages_with_the_same_places():
    for key, entry in CATALOGUE.items():
        assert set(entry) <= {"en", "ru", "app", "terminal_only", "kind", "upto", "terms"}, key
        for in_app, wording in ((False, entry), (True, entry.get("app", entry))):
            assert wording.get("en") and wording.get("ru"), key
            assert places(key, "en", in_app) == places(key, "ru", in_app), key
            assert not re.search("[а-яё]", wording["en"], re.IGNORECASE), key


def test_plurals_have_two_forms_in_english_and_three_in_russian():
    for key in CATALOGUE:
        for language, forms in (("en", 2), ("ru", 3)):
            for in_app in (False, True):
                specs = [spec for _, spec in fields(template(key, language, in_app))]
                assert all(s.count("|") == forms for s in specs if s.startswith("|")), key


def test_no_text_sends_a_user_of_the_application_to_a_terminal():
    shown = [key for key, entry in CATALOGUE.items() if not entry.get("terminal_only")]
    # A document is read away from either front end.
    shown = [key for key in shown if not key.startswith("doc.")]
    wordings = ((key, template(key, language, True)) for key in shown for language in ("en", "ru"))
    assert {key for key, wording in wordings if COMMAND.search(wording)} == set()


def messages_in_the_source():
    for path in (path for layer in LAYERS for path in (ROOT / layer).rglob("*.py")):
        source = path.read_text(encoding="utf-8")
        for node in ast.walk(ast.parse(source)) if "Message(" in source else ():
            match node:
                case ast.Call(ast.Name("Message"), [ast.Constant(key)], keywords):
                    yield key, {keyword.arg for keyword in keywords}


def test_every_message_in_the_source_has_a_text_and_gives_its_values():
    found = list(messages_in_the_source())
    assert found
    for key, given in found:
        texts = (template(key, each, in_app) for each in ("en", "ru") for in_app in (False, True))
        needed = {name for text in texts for name, _ in fields(text)}
        assert None in given or needed <= given, key
