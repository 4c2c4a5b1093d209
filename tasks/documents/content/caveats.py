"""What no figure may be read without. It heads every document, whatever its template."""

from collections import Counter
from collections.abc import Callable, Sequence

from krplan.messages import Message
from schemas.findings import Finding
from schemas.questions import still_open
from tasks.documents.content.outlook import left_to_outlook
from tasks.documents.view import Footing, View
from tasks.texts.blocks import Paragraph
from tasks.texts.wording import NO_BREAK, Wording

_MOST_QUESTIONS = 3
# The rules whose warning means that a figure may be wrong, and not only that a file is untidy.
_WEIGHTY_RULES = (
    "mid_year_report",
    "work_status_unknown",
    "value_borrowed",
    "currency_differs",
    "id_in_two_types",
    "log_too_many_krs",
    "log_stale",
    "kr_history_missing",
)


def units_left_out(footing: Footing) -> list[str]:
    words, units = footing.words, footing.units_left_out
    if not units:
        return []
    caveat = words(
        "summary.left_out",
        year=footing.fleet.year,
        units=[f"{unit}{NO_BREAK}({words.number(items)})" for unit, items in units.items()],
        missing=words.number(sum(units.values())),
        held=words.number(len(footing.fleet.held)),
    )
    return [caveat]


def unanswered(footing: Footing) -> list[str]:
    assumed = [still_open(*each) for each in footing.fleet.settings.open_questions.items()]
    if not assumed:
        return []
    shown, rest = assumed[:_MOST_QUESTIONS], len(assumed) - _MOST_QUESTIONS
    more = [Message("question.more_open", count=rest)] if rest > 0 else []
    return [footing.words.say(Message("question.caveat", count=len(assumed), assumed=shown + more))]


def units_standing_in(footing: Footing) -> list[str]:
    fleet = footing.fleet
    if not fleet.stand_ins:
        return []
    caveat = footing.words(
        "stand_in.caveat",
        year=fleet.year,
        units=[f"{unit}{NO_BREAK}({year})" for unit, year in fleet.stand_ins.items()],
        items=int(fleet.held["unit_id"].isin(fleet.stand_ins).sum()),
        held=len(fleet.held),
    )
    return [caveat]


def weighty_warnings(footing: Footing) -> list[str]:
    words, counts = footing.words, Counter(finding.rule for finding in footing.findings)
    found = [
        f"{words.name('rule', rule)} ({words.number(counts[rule])})"
        for rule in _WEIGHTY_RULES
        if counts[rule]
    ]
    return [words("decision.weighty", warnings=found)] if found else []


# A line here adds a caveat. Those about the data head a what-if too.
OF_THE_DATA: list[Callable[[Footing], Sequence[str]]] = [
    units_left_out,
    units_standing_in,
    unanswered,
    weighty_warnings,
]
OF_THE_PLAN: list[Callable[[View], Sequence[str]]] = [
    left_to_outlook,
]


def notices(view: View) -> list[Paragraph]:
    """Who approved the plan, and its caveats. The waivers have a placeholder of their own."""
    approval = [Paragraph(view.status)] if view.plan.approval else []
    own = (Paragraph(text, "alert") for caveat in OF_THE_PLAN for text in caveat(view))
    return [*approval, *of_the_data(view.footing), *own]


def of_the_data(footing: Footing) -> list[Paragraph]:
    return [Paragraph(text, "alert") for caveat in OF_THE_DATA for text in caveat(footing)]


def waivers(footing: Footing) -> list[Paragraph]:
    words = footing.words
    return [
        Paragraph(
            words(
                "waivers.one",
                who=waiver.accepted_by,
                when=words.moment(waiver.accepted_at),
                why=waiver.reason,
                errors=_waived_errors(waiver.findings, words),
            ),
            "alert",
        )
        for waiver in footing.waivers
    ]


def _waived_errors(found: Sequence[Finding], words: Wording) -> str:
    """A waiver stands for years, so it says which reports it is about."""
    years = [finding.report_year for finding in found if finding.report_year is not None]
    if not years:
        return words("waivers.in_data", count=words.number(len(found)))
    dated = words("waivers.in_reports", years=words.years(years), count=words.number(len(years)))
    others = len(found) - len(years)
    return words("waivers.and_others", dated=dated, count=words.number(others)) if others else dated
