from fractions import Fraction

import pytest

from krplan.errors import UsageError
from schemas.settings import parse_settings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("langauge = 'ru'", "did you mean 'language'?"),
        ("[plna]", "did you mean 'plan'?"),
        ("[plan]\nstrategy = 'Risk'", "plan.strategy: 'Risk' is not allowed; did you mean 'risk'?"),
        ("[plan]\nyears = 16", "plan.years"),
        ("[prices]\ninflation = 4", "prices.inflation: a rate is a share, so for 4% write 0.04"),
        ("strategy = 'norm'", "'strategy' belongs under the heading [plan]"),
        ("[coefficients.climate]\nсуровый = 0.9", "in quotes"),
        ("[plan]\nyears\xa0= 2", "non-breaking space"),
        ("[prices]\ninflation = 0,04", "not valid TOML"),
        ("[budgets.programme]\n2026 = -1", "budgets.programme.2026"),
        ("[budgets.programme]\n26 = 1", "budgets.programme.26"),
        ("[budgets.required]\n2026 = 1", "choose another name"),
        ("[coefficients.climate]\nharsh = 0", "coefficients.climate.harsh"),
        ("[columns]\ncommisioned_year = ['Built']", "did you mean 'commissioned_year'?"),
        ("[gate.rules]\nunit_mising = 'off'", "did you mean 'unit_missing'?"),
        ("[gate.rules]\nconflicting_reports = 'off'", "--accept"),
    ],
)
def test_a_mistake_is_named_with_its_key(text, message):
    with pytest.raises(UsageError) as refusal:
        parse_settings(text.encode())
    assert str(refusal.value).startswith("krplan.toml")
    assert message in str(refusal.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_it_is_read_as_notepad_saves_it(encoding):
    content = '[prices]\r\ncurrency = "руб."\r\n'.encode(encoding)
    assert parse_settings(content).prices.currency == "руб."


def test_a_number_can_name_a_unit_and_one_spelling_needs_no_list():
    settings = parse_settings(b"[defaults]\runit_id = 7\r[columns]\rplatoon = 'Team'\r")
    assert (settings.defaults.unit_id, settings.columns) == ("7", {"platoon": ["Team"]})


def test_a_code_page_is_refused_at_its_line():
    with pytest.raises(UsageError, match="line 2: not UTF-8"):
        parse_settings('[prices]\ncurrency = "руб."'.encode("cp1251"))


def test_rates_by_year_are_exact_and_must_be_complete():
    prices = parse_settings(
        b"[prices]\nbase_year = 2024\ninflation = {2025 = 0.1, 2026 = 0.07}"
    ).prices
    assert prices.index(2025, 2026) == Fraction(1177, 1000)
    with pytest.raises(UsageError, match="no rate for 2027"):
        prices.index(2025, 2027)
