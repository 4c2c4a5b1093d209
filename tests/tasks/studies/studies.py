"""Study files made from the examples."""

from schemas.source import Source
from tasks.studies import run_study
from tasks.studies.model import example_file


def edited(model, *changes):
    """The example, with each (old, new) replaced."""
    text = example_file(model)
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    return text


def run(text, fleet=None):
    return run_study(Source("s.toml", text.encode()), fleet)
