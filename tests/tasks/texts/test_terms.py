"""[words]: the user's own terms, in the form that each text needs."""

import re
from string import Formatter

import pytest

from krplan.errors import UsageError
from krplan.messages import CATALOGUE, Message, template
from schemas.settings import parse_settings
from tasks.texts.terms import Terms
from tasks.texts.wording import Wording

ENGLISH = {"kr": ["overhaul"], "unit": ["garage"], "platoon": ["crew"], "item": ["bus"]}
# Each has another gender than the term that it replaces.
RUSSIAN = {"kr": ["переборка"], "unit": ["гараж"], "platoon": ["звено"], "item": ["машина"]}


@pytest.mark.parametrize(
    ("plain", "own"),
    [
        ("An item needs a KR. KRs by unit", "A bus needs an overhaul. Overhauls by garage"),
        ("No capital repair (KR) for {items} items", "No overhaul for {items} buses"),
        ("{n:|item|items} of the item's platoon", "{n:|bus|buses} of the bus's crew"),
        ("Unit price; unit_id, items.csv, --item, `krplan unit`", None),
    ],
)
def test_english(plain, own):
    assert Terms.of("en", ENGLISH)(plain, "en") == (own or plain)


@pytest.mark.parametrize(
    ("plain", "own"),
    [
        ("План капитального ремонта (КР)", "План переборки"),
        ("Стоимость по подразделениям", "Стоимость по гаражам"),
        ("Подразделения без отчёта", "Гаражи без отчёта"),
        ("все типы подразделения", "все типы гаража"),
        ("История каждого изделия", "История каждой машины"),
        ("Изделие списано.", "Машина списана."),
        ("КР не был профинансирован.", "Переборка не была профинансирована."),
        ("Число КР", "Число переборок"),
        ("Срок до первого КР", "Срок до первой переборки"),
        ("Изделие выходит в КР", "Машина выходит в переборку"),
        ("Во взводе уже есть изделие в КР.", "В звене уже есть машина в переборке."),
        ("Изделия, которым нужен КР", "Машины, которым нужна переборка"),
        ("Уже ожидают КР", "Уже ожидают переборки"),
        ("{n:,} {n:|изделие|изделия|изделий}", "{n:,} {n:|машина|машины|машин}"),
        ("всего {n:,} КР", "всего {n:,} {n:|переборка|переборки|переборок}"),
    ],
)
def test_russian(plain, own):
    assert Terms.of("ru", RUSSIAN)(plain, "ru") == own


@pytest.mark.parametrize(
    ("plain", "own"),
    [
        ("{n:,} {n:|изделие|изделия|изделий}", "{n:,} {n:|автобус|автобуса|автобусов}"),
        ("год КР изделия", "год восстановления автобуса"),
        ("Изделия нет в отчётах.", "Автобуса нет в отчётах."),
        ("за период КР потребуется", "за период восстановление потребуется"),
        ("возраст, с которого КР невыгоден", "возраст, с которого восстановление невыгодно"),
        ("все КР, потребовавшиеся за год", "все восстановления, потребовавшиеся за год"),
        ("в КР выходят 63 % изделий", "в восстановление выходят 63 % автобусов"),
    ],
)
def test_russian_where_the_usual_terms_have_one_form_for_two_cases(plain, own):
    assert Terms.of("ru", {"kr": ["восстановление"], "item": ["автобус"]})(plain, "ru") == own


@pytest.mark.parametrize(
    ("forms", "own"),
    [
        (["автобусный парк"], "по автобусным паркам"),
        (["служба эксплуатации"], "по службам эксплуатации"),
        (["депо"], "по депо"),
        (["АТП"], "по АТП"),
        (
            [
                "цех",
                *[
                    "цеха",
                    "цеху",
                    "цех",
                    "цехом",
                    "цехе",
                    "цеха",
                    "цехов",
                    "цехам",
                    "цеха",
                    "цехами",
                    "цехах",
                ],
            ],
            "по цехам",
        ),
    ],
)
def test_a_russian_term_may_be_a_phrase_or_not_decline(forms, own):
    assert Terms.of("ru", {"unit": forms})("по подразделениям", "ru") == own


@pytest.mark.parametrize(
    ("language", "own", "usual"),
    [
        ("en", ENGLISH, r"(?<![\w{'/-])(KRs?|[Ii]tems?|[Pp]latoons?)\b(?![./]\w)"),
        ("ru", RUSSIAN, r"\b(КР|[Ии]здели\w+|[Пп]одразделени\w+|[Вв]звод(?!н)\w*)\b"),
    ],
)
def test_every_text_of_the_documents_takes_them_and_keeps_its_places(language, own, usual):
    def places(text):
        return {name for _, name, _, _ in Formatter().parse(text)} - {None}

    terms = Terms.of(language, own)
    for key in [key for key in CATALOGUE if key.startswith(("doc.", "reason.", "change."))]:
        plain = template(key, language)
        reworded = terms(plain, language)
        assert places(reworded) == places(plain), key
        assert not re.search(usual, re.sub("`.*?`", "", reworded)), key


def test_names_in_a_message_and_the_stored_english_stay_as_they_are():
    words = Wording.of(parse_settings(b'[words]\nunit = "garage"\nitem = ["person", "people"]'))
    message = Message("doc.card.units", units=["Unit 7"])
    assert words.say(message) == "Garages, with their people in the proposed work: Unit 7."
    assert message.startswith("Units, with their items")


@pytest.mark.parametrize("typed", ['"{bus}"', '["a", "b", "c"]'])
def test_a_faulty_term_is_refused(typed):
    with pytest.raises(UsageError, match=r"words\.item"):
        parse_settings(f"[words]\nitem = {typed}".encode())
