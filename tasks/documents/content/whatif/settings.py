"""What a scenario changes, in words."""

from decimal import Decimal

from krplan.money import to_cents
from schemas.whatif import Change, Scenario
from tasks.documents.view import variant_name
from tasks.texts.wording import Wording

_SHARES = ("inflation", "discount_rate", "max_waiting_share")


def in_words(scenario: Scenario, words: Wording) -> str:
    sentences = [_sentence(change, words) for change in scenario.changed]
    return " ".join(sentences) or words("whatif.no_change")


def _sentence(change: Change, words: Wording) -> str:
    what, now = _subject(change, words), _value(change, change.now, words)
    if change.was is None:
        return words("whatif.set", what=what, now=now)
    return words("whatif.changed", what=what, now=now, was=_value(change, change.was, words))


def _subject(change: Change, words: Wording) -> str:
    match change.path:
        case ("budgets", name, year):
            return words("whatif.setting.budget", variant=variant_name(name, words), year=year)
        case ("prices", "inflation", year):
            return words("whatif.setting.inflation_in", year=year)
        case ("coefficients" | "prices", table, name):
            return words(f"whatif.setting.{table}", name=name)
    # A setting without a text of its own goes by its key.
    return words.label(f"doc.whatif.setting.{'_'.join(change.path)}", change.key)


def _value(change: Change, value: object, words: Wording) -> str:
    if isinstance(value, bool):
        return words("yes" if value else "no")
    if change.path == ("plan", "strategy"):
        return words("quoted", name=words(f"strategy.{value}"))
    if not isinstance(value, Decimal | float):
        return str(value)
    if change.path[1] in _SHARES:
        return words("percent", number=words.real(100 * float(value)))
    if change.path[0] == "budgets" or change.path[1] == "kr_cost":
        return words.amount(to_cents(Decimal(value)))
    return words.real(float(value))
