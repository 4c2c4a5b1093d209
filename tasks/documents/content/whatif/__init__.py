"""Scenarios beside the project as it stands. The terminal, page and application all show this."""

from collections.abc import Iterator

from schemas.whatif import Comparison
from tasks.documents.content import caveats
from tasks.documents.content.whatif import tables
from tasks.documents.content.whatif.courses import Course, courses_of
from tasks.documents.content.whatif.settings import in_words
from tasks.documents.view import Footing
from tasks.texts.blocks import Block, Heading, Paragraph
from tasks.texts.wording import Wording

_TYPES_NAMED = 3


def whatif_blocks(comparison: Comparison, footing: Footing) -> list[Block]:
    words = footing.words
    courses = current, *others = courses_of(comparison, words)
    blocks: list[Block] = [*caveats.of_the_data(footing), *caveats.waivers(footing)]
    for course in others:
        blocks += [
            Heading(course.name),
            Paragraph(in_words(course.scenario, words)),
            Paragraph(" ".join(_outcome(current, course, words)), "lead"),
        ]
    return [
        *blocks,
        tables.side_by_side(comparison, courses, words),
        tables.money_by_year(courses, words),
        *tables.by_type(courses, words),
        tables.chart(courses, words, "cost", words.currency, per=100),
        tables.chart(courses, words, "waiting", words("figure.items")),
    ]


def _outcome(current: Course, tried: Course, words: Wording) -> Iterator[str]:
    """What is saved or spent, and its price. Only the years that both have are compared."""
    last = min(current.last_year, tried.last_year)
    period = words.period(current.first_year, last)
    if current.last_year != tried.last_year:
        yield words("whatif.unequal", period=period)
    cost, done = (tried.until(last, name) - current.until(last, name) for name in ("cost", "done"))
    money = words(f"whatif.money.{_direction(cost)}", cost=words.rough_amount(abs(cost)))
    work = words(f"whatif.work.{_direction(done)}", count=abs(done))
    yield words("whatif.outcome", period=period, money=money, work=work)
    yield _queue(current, tried, last, words)
    shares = [each.at(last, "serviceable_share") for each in (current, tried)]
    if None not in shares:
        was, now = (words.percent(share, 1) for share in shares)
        if was != now:
            yield words("whatif.serviceable", year=last, was=was, now=now)
    more = tried.waiting_by_type(last).sub(current.waiting_by_type(last), fill_value=0)
    more = more[more > 0].sort_values(ascending=False, kind="stable").head(_TYPES_NAMED)
    if len(more):
        yield words("whatif.borne_by", types=[f"{name} (+{n:.0f})" for name, n in more.items()])


def _queue(current: Course, tried: Course, last: int, words: Wording) -> str:
    if current.last_year != tried.last_year:
        was, now = (each.at(last, "waiting") for each in (current, tried))
        return words("whatif.waiting_then", year=last, was=was, now=now)
    was, now = (each.totals["handed_on"] for each in (current, tried))
    worth, new_worth = (each.totals["handed_on_cost"] for each in (current, tried))
    return words(
        f"whatif.queue.{_direction(new_worth - worth or now - was)}",
        was=was,
        now=now,
        was_worth=words.rough_amount(worth),
        worth=words.rough_amount(new_worth),
    )


def _direction(difference: float) -> str:
    return "more" if difference > 0 else "less" if difference < 0 else "same"
