"""krplan.toml. Every key is optional."""

import codecs
from datetime import date
from decimal import Decimal
from fractions import Fraction
from operator import attrgetter
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    StringConstraints,
    Tag,
    ValidationInfo,
    field_validator,
)

from krplan.errors import UsageError
from krplan.messages import Message
from krplan.money import inflation_index
from schemas.columns import REPORT_COLUMNS
from schemas.findings import Finding, Severity
from schemas.fiscal_year import YearEnd
from schemas.questions import UNKNOWN, is_overruled, is_question, kind_and_subject
from schemas.reference import INPUT_COLUMNS, REFERENCE_TABLES, InputColumn
from schemas.rules import RULES
from schemas.strict import Strict, parse_toml, require_known, validated
from schemas.vocabulary import FIRST_YEAR, LAST_YEAR, Language, ReportedStatus, Strategy

SETTINGS_FILE = "krplan.toml"


def _not_per_cent(rate: Decimal) -> Decimal:
    if abs(rate) >= 1:
        raise ValueError(Message("setting_fault.per_cent", rate=rate, share=rate / 100))
    return rate


Year = Annotated[int, Field(ge=FIRST_YEAR, le=LAST_YEAR)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Id = Annotated[Name, BeforeValidator(lambda x: str(x) if type(x) is int else x)]
Spellings = Annotated[list[Name], BeforeValidator(lambda x: [x] if isinstance(x, str) else x)]
Rate = Annotated[Decimal, AfterValidator(_not_per_cent)]
Amount = Annotated[Decimal, Field(ge=0, lt=10**16, decimal_places=2)]
Grade = Annotated[float, Field(ge=-(10**6), le=10**6, strict=True)]
Coefficient = Annotated[float, Field(ge=0.01, le=100, strict=True)]


class PlanSettings(Strict):
    goal: str = ""
    strategy: Strategy = "risk"
    years: int = Field(default=3, ge=1, le=15, strict=True)
    transitions: Literal["conditional", "printed"] = "conditional"
    include_overdue: bool = False
    max_waiting_share: float = Field(default=0.1, ge=0, le=1, strict=True)
    early_start_years: int = Field(default=0, ge=0, le=15, strict=True)
    seed: int = Field(default=1, ge=0, strict=True)
    simulations: int = Field(default=2000, ge=200, le=100_000, strict=True)
    solver_seconds: float = Field(default=60, gt=0, strict=True)
    year_ends: str = "12-31"
    objective: Literal["items", "worth"] = "items"

    @field_validator("year_ends")
    @classmethod
    def _is_a_day(cls, text: str) -> str:
        YearEnd.parse(text)
        return text

    @property
    def year_end(self) -> YearEnd:
        return YearEnd.parse(self.year_ends)


class OutlookSettings(Strict):
    years: int = Field(default=10, ge=1, le=40, strict=True)
    one_budget: bool = False


def _inflation_form(value: Any) -> str:
    return "by year" if isinstance(value, dict) else ""


class Prices(Strict):
    base_year: Year | None = None
    inflation: Annotated[
        Annotated[Rate, Tag("")] | Annotated[dict[Year, Rate], Tag("by year")],
        Discriminator(_inflation_form),
    ] = Decimal(0)
    currency: Name = "RUB"
    discount_rate: Annotated[Rate, Field(ge=0)] = Decimal(0)
    size: Name | None = None
    kr_cost: dict[Name, Amount] = Field(default_factory=dict)

    @field_validator("size")
    @classmethod
    def _holds_numbers(cls, name: str | None) -> str | None:
        name = name and " ".join(name.split())
        if name in REPORT_COLUMNS and REPORT_COLUMNS[name].dtype == "str":
            raise ValueError(Message("setting_fault.size_is_text", name=name))
        return name

    @property
    def has_inflation(self) -> bool:
        """Whether the user has set it, even to 0."""
        return "inflation" in self.model_fields_set

    def carried_on(self, to_year: int) -> "Prices":
        """With the last of the yearly rates going on, in the years that have none, up to a year."""
        rates = self.inflation
        if not isinstance(rates, dict) or not rates:
            return self
        carried = dict(rates)
        for year in range(min(rates) + 1, to_year + 1):
            carried.setdefault(year, carried[year - 1])
        return self.model_copy(update={"inflation": carried})

    def index(self, report_year: int, year: int) -> Fraction:
        """What multiplies a base price in `year`, in a plan made from `report_year`."""
        try:
            return inflation_index(self.inflation, self.base_year or report_year, year)
        except KeyError as missing:
            fault = Message("setting_fault.no_rate", file=SETTINGS_FILE, year=missing.args[0])
            raise UsageError(fault) from None


class Coefficients(Strict):
    usage_group: dict[Name, Coefficient] = Field(default_factory=dict)
    climate: dict[Name, Coefficient] = Field(default_factory=dict)


class RiskSettings(Strict):
    covariates: Spellings = Field(default_factory=list)

    @field_validator("covariates")
    @classmethod
    def _distinct(cls, names: list[str]) -> list[str]:
        return list(dict.fromkeys(" ".join(name.split()) for name in names))


class Defaults(Strict):
    report_year: Year | None = None
    unit_id: Id | None = None
    equipment_type: Id | None = None
    norm_years: float | None = Field(default=None, gt=0, le=200, strict=True)
    kr_cost: Amount | None = None


def _encoding(name: str) -> str:
    try:
        is_for_tables = b"1,a".decode(name) == "1,a"
    except (LookupError, UnicodeError):
        is_for_tables = False
    if not is_for_tables:
        raise ValueError(Message("setting_fault.code_page", name=name))
    return codecs.lookup(name).name


def _as_texts(words: Any) -> Any:
    listed = words if isinstance(words, list | tuple) else [words]
    return [str(word) if isinstance(word, int | Decimal | date) else word for word in listed]


Words = Annotated[tuple[Name, ...], BeforeValidator(_as_texts)]
# As `Words`, but "" may stand for a blank cell.
Cells = Annotated[tuple[str, ...], BeforeValidator(_as_texts)]


class Input(Strict):
    encoding: Annotated[Name, AfterValidator(_encoding)] | None = None
    ignore_columns: Words = ()
    blank_words: Words = ()
    two_digit_years_from: Year | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    skip_rows: dict[Name, Cells] = Field(default_factory=dict)
    later_years_are_orders: bool = False

    def __hash__(self) -> int:
        # Layouts are cached by these settings, and pydantic's own hash fails on a dict.
        return hash(self.model_dump_json())


class Gate(Strict):
    rules: dict[str, Literal["error", "warning", "off"]] = Field(default_factory=dict)
    size_jump: float = Field(default=0.5, gt=0, strict=True)
    meter_jump: float = Field(default=10, gt=1, strict=True)
    parameter_shift: float = Field(default=0.25, gt=0, strict=True)
    volume_shift: float = Field(default=0.3, gt=0, strict=True)
    stand_in_years: int = Field(default=0, ge=0, le=10, strict=True)

    @field_validator("rules")
    @classmethod
    def _known_rules(cls, rules: dict[str, str]) -> dict[str, str]:
        require_known("rule", rules, RULES)
        for name, level in rules.items():
            if not RULES[name].adjustable and level != RULES[name].severity:
                raise ValueError(Message("setting_fault.fixed_rule", rule=name))
        return rules

    def severity(self, rule: str) -> Severity | None:
        """None where the rule is switched off."""
        level = self.rules.get(rule, RULES[rule].severity)
        return None if level == "off" else level

    def findings(self, rule: str, message: str, **place: Any) -> list[Finding]:
        """A breach of `rule` at the project's severity: one finding, or none if it is off."""
        level = self.severity(rule)
        return [Finding(severity=level, rule=rule, message=message, **place)] if level else []


class Schedule(Strict):
    cron: Name = "0 6 1 2 *"
    timezone: Name = "UTC"


class HistorySettings(Strict):
    log_from_year: Year | None = None
    log_names: Literal["of_the_time", "present"] | None = None


def _forms_of_a_term(forms: tuple[str, ...]) -> tuple[str, ...]:
    if len(forms) not in (0, 1, 2, 12):
        raise ValueError(Message("own_words.forms", count=len(forms)))
    for word in forms:
        # They would be read as a place in the texts that the term goes into.
        if set(word) & set("{|}"):
            raise ValueError(Message("own_words.signs", word=word))
    return forms


Term = Annotated[Words, AfterValidator(_forms_of_a_term)]


class OwnWords(Strict):
    kr: Term = ()
    unit: Term = ()
    platoon: Term = ()
    item: Term = ()


class Settings(Strict):
    language: Language = "en"
    plan: PlanSettings = PlanSettings()
    prices: Prices = Prices()
    coefficients: Coefficients = Coefficients()
    condition_grades: dict[Name, Grade] = Field(default_factory=dict)
    risk: RiskSettings = RiskSettings()
    budgets: dict[Name, dict[Year, Amount]] = Field(default_factory=dict)
    columns: dict[str, Spellings] = Field(default_factory=dict)
    statuses: dict[ReportedStatus, Spellings] = Field(default_factory=dict)
    events: dict[str, Spellings] = Field(default_factory=dict)
    work_statuses: dict[Literal["done", "open", "cancelled"], Spellings] = Field(
        default_factory=dict
    )
    input: Input = Input()
    defaults: Defaults = Defaults()
    history: HistorySettings = HistorySettings()
    gate: Gate = Gate()
    schedule: Schedule = Schedule()
    outlook: OutlookSettings = OutlookSettings()
    words: OwnWords = OwnWords()
    # By the id of each question that `init` raised, what is assumed until it is answered.
    unanswered: dict[str, str] = Field(default_factory=dict)

    @property
    def open_questions(self) -> dict[str, str]:
        """The unanswered ones, less those that another setting has since decided otherwise."""
        return {
            id_: taken
            for id_, taken in self.unanswered.items()
            if not is_overruled(id_, taken, self)
        }

    @property
    def unknown_statuses(self) -> list[str]:
        """Words that await an answer. Until then their items count as in service."""
        asked = (
            kind_and_subject(id_) for id_, taken in self.unanswered.items() if taken == UNKNOWN
        )
        return [word for kind, word in asked if kind == "status"]

    @property
    def further_columns(self) -> tuple[str, ...]:
        """The covariates and the size, as far as they are not among a report's own columns."""
        names = dict.fromkeys([*self.risk.covariates, self.prices.size])
        return tuple(name for name in names if name and name not in REPORT_COLUMNS)

    def words_for(self, column: InputColumn) -> dict[str, Any]:
        """The table of krplan.toml that lists the words of a column's cells, if it has one."""
        return attrgetter(column.setting)(self) if column.setting else {}

    @field_validator("columns")
    @classmethod
    def _known_columns(
        cls, columns: dict[str, list[str]], info: ValidationInfo
    ) -> dict[str, list[str]]:
        covariates = info.data.get("risk", RiskSettings()).covariates
        size = info.data.get("prices", Prices()).size
        require_known("column", columns, [*INPUT_COLUMNS, *covariates, *filter(None, [size])])
        return columns

    @field_validator("unanswered")
    @classmethod
    def _known_questions(cls, unanswered: dict[str, str]) -> dict[str, str]:
        for id_ in unanswered:
            if not is_question(id_):
                raise ValueError(Message("question.unknown", id=id_))
        return unanswered

    @field_validator("events")
    @classmethod
    def _known_events(cls, events: dict[str, list[str]]) -> dict[str, list[str]]:
        require_known("event", events, REFERENCE_TABLES["kr_log"].columns["event"].words)
        return events

    @field_validator("budgets")
    @classmethod
    def _required_has_no_budget(cls, budgets: dict[str, Any]) -> dict[str, Any]:
        if "required" in budgets:
            raise ValueError(Message("setting_fault.required_budget"))
        return budgets


def parse_settings(content: bytes, file: str = SETTINGS_FILE) -> Settings:
    return validated(Settings, parse_toml(content, file), file)
