"""The settings' form, and the texts of the templates."""

import re
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import BaseModel
from starlette.datastructures import ImmutableMultiDict

from flows import web
from flows.web.launcher import batch_file
from flows.web.setting_fields import _fields_of, setting_fields
from flows.web.settings_form import SettingsForm
from flows.web.wording import FormWording
from krplan.messages import CATALOGUE, Message

FIELDS = setting_fields()


@pytest.mark.parametrize(
    ("key", "language", "text", "value"),
    [
        ("budgets", "en", "1,500", 1500),
        ("budgets", "ru", "1,500", Decimal("1.5")),
        ("budgets", "ru", "190\xa0000 000,50", Decimal("190000000.5")),
        ("prices.inflation", "en", "4", Decimal("0.04")),
        (
            "prices.inflation",
            "ru",
            "2026: 5%; 2027: 0,5 %",
            {"2026": Decimal("0.05"), "2027": Decimal("0.005")},
        ),
        ("input.blank_words", "en", "n/a; not known;", ["n/a", "not known"]),
        ("plan.years", "en", " ", None),
    ],
)
def test_what_is_typed_is_read(key, language, text, value):
    assert FIELDS[key].parsed(text, language) == value


@pytest.mark.parametrize("text", ["0.04", "four", "1e999", "nan", "1.2.3"])
def test_a_rate_that_could_be_misread_is_refused(text):
    with pytest.raises(ValueError):
        FIELDS["prices.inflation"].parsed(text, "en")


@given(
    st.decimals(0, 10**13, places=2),
    st.sampled_from(["budgets", "prices.inflation"]),
    st.sampled_from(["en", "ru"]),
)
def test_what_is_shown_is_read_back(amount, key, language):
    assert FIELDS[key].parsed(FIELDS[key].shown(amount, language), language) == amount


def test_only_what_was_typed_anew_is_changed():
    tables = {
        "plan": {"years": 4, "include_overdue": True},
        "coefficients": {"climate": {"harsh": 0.9, "wet": 0.95}},
        "budgets": {"programme": {"2026": 5}, "lean": {"2026": 1}},
    }
    typed = [
        *(("plan.years", "4"), ("plan.strategy", "risk"), ("plan.include_overdue", "")),
        *(("coefficients.climate:name", name) for name in ("harsh", "dry", "")),
        *(("coefficients.climate:value", value) for value in ("0.9", "1,1", "")),
        *(("budgets:programme:2026", "5"), ("budgets:lean:2026", "")),
        *(("budgets:name", "rich"), ("budgets::2026", "9")),
    ]
    form = SettingsForm(tables, "en", range(2026, 2027), ImmutableMultiDict(typed))
    assert form.changes(FIELDS.values()) == {
        ("plan", "include_overdue"): False,
        ("coefficients", "climate", "wet"): None,
        ("coefficients", "climate", "dry"): Decimal("1.1"),
        ("budgets", "lean"): None,
        ("budgets", "rich", "2026"): 9,
    }


def test_a_new_setting_appears_unaided():
    class Shops(BaseModel):
        most_at_once: int = 3

    class Newer(BaseModel):
        shops: Shops = Shops()

    [field] = _fields_of(Newer, ())
    assert (field.name, field.kind, field.label) == ("shops.most_at_once", "number", "Most at once")


def test_every_text_that_a_template_names_exists():
    sources = (file.read_text("utf-8") for file in Path(web.__file__).parent.glob("templates/*"))
    calls = [call for text in sources for call in re.findall(r"\bt\(([^(),~]*)[,)]", text)]
    keys = {key for call in calls for key in re.findall(r"""(?:^|else )["']([\w.]+)["']""", call)}
    assert len(keys) > 200
    assert {key for key in keys if f"app.{key}" not in CATALOGUE} == set()


def test_the_windows_shortcut_opens_its_own_folder_with_no_terminal():
    lines = batch_file(Path("C:/100% Петров/python.exe"), True).replace("\\", "/").splitlines()
    start = '@start "" "C:/100%% Петров/pythonw.exe" -P -m flows.web.launcher "%~dp0."'
    assert lines == ["@chcp 65001 >nul", start]


@pytest.mark.parametrize(
    ("language", "named"),
    [("en", "set “Norm, years” under “What the files leave out”"), ("ru", "«Чего нет в файлах»")],
)
def test_a_remedy_names_a_setting_as_the_form_does(language, named):
    remedy = Message("reading.borrowed.nowhere", column="It", key="norm_years")
    words = FormWording(language, in_app=True)
    assert named in words.say(remedy) and "norm_years" not in words.say(remedy)
    assert words.say("her own [defaults]") == "her own [defaults]"
