"""The check that every other test runs under."""

import pytest

from krplan.messages import Message, joined
from schemas.settings import Gate
from tasks.project.files import given_file
from tests import translated


def test_a_message_with_the_users_own_english_is_whole():
    said = Message("withdraw_refusal.not_counted", file="pumps in service.csv")
    assert translated.fault_of(said) is None


@pytest.mark.parametrize(
    ("said", "fault"),
    [
        ("The disk is full.", "not a Message"),
        (joined(["plan.years"]), "has no Russian"),
        (joined([Message("unusual.lull"), Message("unusual.first_wave") + "!"]), "a wave of"),
    ],
)
def test_english_is_found_at_any_depth(said, fault):
    assert fault in translated.fault_of(said)


def test_what_the_product_makes_is_noted_and_what_a_test_makes_is_not(monkeypatch, tmp_path):
    Gate().findings("unit_missing", "Made here.")
    monkeypatch.setattr("tasks.project.files.Message", lambda *_, **__: "Left in English.")
    with pytest.raises(ValueError, match="Left in English"):
        given_file(tmp_path / "absent")
    [line] = translated.untranslated()
    assert line.startswith("tasks.project.files:")
