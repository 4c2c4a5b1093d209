import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from krplan.messages import Message
from schemas.rules import RULES
from tasks.texts import catalogue
from tasks.texts.wording import Wording, printable
from tests.tasks.documents.readers import cents


def test_every_rule_has_a_text():
    assert {f"rule.{name}" for name in RULES} <= set(catalogue())


@pytest.mark.parametrize(
    ("value", "kind", "english", "russian"),
    [
        (123456789, "money", "1,234,567.89", "1 234 567,89"),
        (10**18 + 1, "money", "10,000,000,000,000,000.01", "10 000 000 000 000 000,01"),
        (2026, "year", "2026", "2026"),
        (2026, "whole", "2,026", "2 026"),
        (0.25, "count", "0.3", "0,3"),
        (-0.01, "count", "0.0", "0,0"),
        (3.9, "measure", "3.90", "3,90"),
        (0.000123456, "real", "0.0001235", "0,0001235"),
        (-0.0335, "share", "−3.4%", "−3,4 %"),
        (1.0, "probability", "> 99%", "> 99 %"),
        (0.0, "probability", "< 1%", "< 1 %"),
        (None, "money", "—", "—"),
    ],
)
def test_numbers_read_as_each_language_writes_them(value, kind, english, russian):
    shown = [Wording(language).cell(value, kind) for language in ("en", "ru")]
    assert shown == [each.replace(" ", "\xa0") for each in (english, russian)]


@pytest.mark.parametrize(
    ("low", "high", "shown"),
    [
        (551_573_492, 701_920_385, "552–702\xa0million"),
        (900_000_000, 1_250_000_000, "0.9–1.25\xa0billion"),
        (10_210_000_000, 10_260_000_000, "10.21–10.26\xa0billion"),
        (0, 4200, "0–4,200"),
    ],
)
def test_an_interval_of_money_is_rounded_but_keeps_its_ends_apart(low, high, shown):
    assert Wording("en").rough_range(100 * low, 100 * high) == shown


def test_russian_years_agree_in_number():
    words = Wording("ru")
    assert (words.period(2026, 2026), words.period(2026, 2028)) == (
        "2026\xa0год",
        "2026–2028\xa0годы",
    )


@given(st.integers(0, 10**18), st.sampled_from(["en", "ru"]))
def test_money_is_exact(amount, language):
    assert cents(Wording(language).money(amount)) == amount


@given(st.text(st.characters()))
def test_any_text_survives_xml_once_printable(typed):
    element = etree.Element("t")
    element.text = printable(typed)
    assert (etree.fromstring(etree.tostring(element)).text or "") == printable(typed)
    assert printable(typed) == typed or not typed.isprintable()


def test_a_sentence_that_ends_on_roubles_has_one_full_stop():
    words = Wording("ru", "RUB")
    assert words("goal", goal=f"{words.amount(100)}.") == "Цель периода: 1,00\xa0руб."
    sentence = Message("doc.goal", goal=f"{words.amount(100)}.")
    assert words.say(sentence) == "Цель периода: 1,00\xa0руб."
