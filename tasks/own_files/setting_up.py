"""From the given files and the answers to a draft of the project."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count, islice
from pathlib import PurePosixPath

from krplan.errors import UsageError
from krplan.messages import Message, first_few, message_of
from schemas.questions import WORD_SETTINGS, answer_text, kind_and_subject, question_id
from schemas.settings import SETTINGS_FILE
from schemas.source import Source
from tasks.own_files.additions import additions_for
from tasks.own_files.answers import Answers
from tasks.own_files.asking import Doubt, doubts
from tasks.own_files.draft import Draft, nested
from tasks.own_files.filing import TYPES_FILE, list_types, put
from tasks.own_files.finding import tables_in
from tasks.own_files.interpretation import Given, Interpretation
from tasks.own_files.placing import placed, short_names
from tasks.own_files.questions import Option, Question
from tasks.own_files.record import Batch, batches_of, record, sources_of, take_back
from tasks.own_files.tables import LOG, REGISTER, FoundTable
from tasks.own_files.trial import lacking_figures
from tasks.reading.faults import InputError
from tasks.reading.files.archives import unpacked
from tasks.reading.headings.layouts import table_layout
from tasks.reading.reference import table_named

_FIGURES = ("norm_years", "kr_cost")
_AGAIN = ("keep", "replace", "next")
_NUMBER = r"\d[\d_ ]*(?:[.,]\d{1,2})?"


@dataclass
class Arranged:
    """One batch of files, as it was interpreted and put in a draft."""

    reading: Interpretation
    doubts: list[Doubt]
    # The project's files, each with its tables, and the originals of those that are not copies.
    files: list[tuple[Source, list[FoundTable]]]
    originals: list[str]
    notes: list[str]
    batch: Batch


@dataclass
class SetUp:
    """`retracted` are the reports that an ingest may have loaded, and that now read otherwise."""

    draft: Draft
    arranged: list[Arranged] = field(default_factory=list)
    retracted: list[str] = field(default_factory=list)
    # About files that were not taken, as reports of their names are there. They stay no warning.
    clashes: list[Doubt] = field(default_factory=list)

    @property
    def doubts(self) -> list[Doubt]:
        own = [doubt for each in self.arranged for doubt in each.doubts]
        figures = [Doubt(name, "", _figure_question) for name in lacking_figures(self.draft)]
        return [*own, *figures]


def add_files(
    draft: Draft, sources: Sequence[Source], new: Mapping[str, object], this_year: int
) -> SetUp:
    """Files that were given before are set up anew, with the answers that they have."""
    notes: list[str] = []
    own = list(_after_settings_and_tables(draft, short_names(list(unpacked(sources))), notes))
    batches, digests = batches_of(draft), {source.sha256 for source in own}
    same = [each for each in batches if {s.sha256 for s in sources_of(each, draft)} == digests]
    result, answers, old = SetUp(draft), Answers(new), next(iter(same), None)
    corrected: list[str] = []
    for at, source in enumerate(own if old is None else ()):
        if not (earlier := _namesake(source, draft)):
            continue
        choice = answers.among(_AGAIN, "again", source.name)
        if choice == "next":
            own[at] = _in_a_later_year(source, draft, this_year)
        elif choice == "replace":
            corrected.append(earlier.name)
            old = old or next((each for each in batches if source.name in each.files), None)
            notes.append(
                Message("init.moved", name=earlier.name, original=draft.keep_original(earlier))
            )
        elif choice is None:
            result.clashes.append(Doubt(question_id("again", source.name), "keep", _again))
    if old and corrected:
        given = {source.name for source in own}
        own += [source for source in sources_of(old, draft) if source.name not in given]
    draft.changes |= dict.fromkeys(corrected)
    _set_up_anew(result, batches, old, own, answers, this_year)
    # A correction goes through the gate, which compares it with what it replaces.
    result.retracted = [name for name in result.retracted if name not in corrected]
    result.arranged[0].notes[:0] = notes
    _finish(result, batches, answers)
    return result


def _namesake(source: Source, draft: Draft) -> Source | None:
    stem = PurePosixPath("reports", source.name).with_suffix("")
    for name in draft.names("reports"):
        if PurePosixPath(name).with_suffix("") == stem and draft.content(name) != source.content:
            return Source(name, draft.content(name) or b"")
    return None


def _in_a_later_year(source: Source, draft: Draft, this_year: int) -> Source:
    """In a folder named for the first year that has no such file, which is then its likely year."""
    first = (draft.settings.defaults.report_year or this_year - 2) + 1
    renamed = (Source(f"{year}/{source.name}", source.content) for year in count(first))
    return next(each for each in renamed if not _namesake(each, draft))


def with_answers(draft: Draft, new: Mapping[str, object], this_year: int) -> SetUp:
    """Sets up anew the files that have open questions, or that one of `new` may be about."""
    batches, result, answers = batches_of(draft), SetUp(draft), Answers(new)
    still_open = draft.settings.open_questions
    elsewhere = answers.new.keys() - still_open.keys() - set(_FIGURES)
    for batch in list(batches):
        if batch.asked.keys() & still_open.keys() or any(_is_about(x, batch) for x in elsewhere):
            _set_up_anew(result, batches, batch, sources_of(batch, draft), answers, this_year)
    for id_, taken in still_open.items():
        if id_ not in answers.used and answers.among([taken], id_):
            draft.remove_settings({("unanswered", id_): taken})
    _finish(result, batches, answers)
    return result


def open_doubts(draft: Draft, this_year: int) -> list[Doubt]:
    """A line of [unanswered] whose files are gone or changed can only be confirmed."""
    listed = draft.settings.open_questions
    found = with_answers(draft, {}, this_year).doubts
    ids = {doubt.id for doubt in found}
    return [*found, *(Doubt(*each, _confirmation) for each in listed.items() if each[0] not in ids)]


def _is_about(id_: str, batch: Batch) -> bool:
    kind, subject = kind_and_subject(id_)
    if kind in WORD_SETTINGS:
        listed = batch.settings.get(WORD_SETTINGS[kind], {}).values()
        return id_ in batch.answers or any(subject in words for words in listed)
    return not subject or any(subject.startswith(name) for name in batch.files)


def _set_up_anew(
    result: SetUp,
    batches: list[Batch],
    old: Batch | None,
    sources: Sequence[Source],
    answers: Answers,
    this_year: int,
) -> None:
    draft = result.draft
    paths = [*old.files.values(), *old.written] if old else []
    before = {path: draft.content(path) for path in paths if path.startswith("reports/")}
    defaults = draft.settings.defaults
    earlier = take_back(old, draft) if old else {}
    own = Answers(answers.new, earlier)
    arranged = _arrange(draft, sources, own, this_year)
    answers.used |= own.used
    result.arranged.append(arranged)
    if old:
        batches[batches.index(old)] = arranged.batch
    elif arranged.batch.files:
        batches.append(arranged.batch)
    # A loaded file keeps the year and the unit that it came under.
    now = draft.settings.defaults
    is_relabelled = (defaults.report_year, defaults.unit_id) != (now.report_year, now.unit_id)
    result.retracted += (
        path for path, content in before.items() if is_relabelled or draft.content(path) != content
    )


def _finish(result: SetUp, batches: list[Batch], answers: Answers) -> None:
    draft = result.draft
    for name in _FIGURES:
        if typed := answers.like(_NUMBER, name):
            number = float(re.sub("[_ ]", "", typed).replace(",", "."))
            draft.set_setting(("defaults", name), int(number) if number.is_integer() else number)
    for id_ in sorted(answers.new.keys() - answers.used.keys()):
        known = [doubt.id for doubt in result.doubts]
        advice = Message(
            "answering.open_ones" if known else "answering.none_open", ids=first_few(known, 10)
        )
        raise UsageError(Message("answering.no_such", id=id_, advice=advice))
    draft.settings  # noqa: B018 - an answer that the settings refuse stops here
    if batches:
        record(draft, batches)


def _arrange(draft: Draft, sources: Sequence[Source], answers: Answers, this_year: int) -> Arranged:
    notes: list[str] = []
    tables = list(_tables(sources, draft, notes))
    headers = [table.header.labels for table in tables]
    present = [table for table in _present(draft) if table.header.labels not in headers]
    has_reports = bool(draft.names("reports"))
    reading = Interpretation(
        Given(tables, present, has_reports, draft.settings, this_year), answers
    )
    asked = list(doubts(reading))
    added = draft.add_settings(additions_for(reading, {doubt.id: doubt.taken for doubt in asked}))
    offered = list(placed(reading.tables, draft.settings))
    files = [(source, own) for source, own in offered if put(draft, source, notes)]
    if offered and not files:
        draft.remove_settings(added)
        return Arranged(reading, [], [], [], notes, Batch())

    refused = {t.source for s, own in offered if (s, own) not in files for t in own}
    places = {own[0].source: s.name for s, own in files if s.content == own[0].source.content}
    copies = set(places.values())
    others = dict.fromkeys(t.source for t in tables if t.source not in {*places, *refused})
    originals = {source: draft.keep_original(source) for source in others}
    written = {source.name: source.sha256 for source, _ in files if source.name not in copies}
    if any(own[0].kind == REGISTER for _, own in files):
        types = draft.content(TYPES_FILE)
        notes += list_types(draft, reading.tables)
        if (listed := draft.content(TYPES_FILE)) and listed != types:
            written[TYPES_FILE] = Source(TYPES_FILE, listed).sha256
    places |= originals
    batch = Batch(
        files={source.name: places[source] for source in sources if source in places},
        written=written,
        answers=answers.kept,
        settings=nested(added),
    )
    return Arranged(reading, asked, files, list(originals.values()), notes, batch)


def _after_settings_and_tables(
    draft: Draft, sources: Sequence[Source], notes: list[str]
) -> Iterator[Source]:
    """Settings, and reference tables under their own names, go straight into the project."""
    for source in sources:
        name = PurePosixPath(source.name).name
        if name == SETTINGS_FILE:
            draft.adopt_settings(source)
        elif table_named(name) not in (None, LOG):
            put(draft, Source(f"reference/{name}", source.content), notes)
        else:
            yield source


def _tables(sources: Sequence[Source], draft: Draft, notes: list[str]) -> Iterator[FoundTable]:
    layout = table_layout(REGISTER, draft.settings)
    for source in sources:
        try:
            tables, reason = tables_in(source, layout), ""
        except InputError as fault:
            tables, reason = [], message_of(fault)
        if not tables:
            why = reason or Message("init.no_table")
            notes.append(Message("init.file_unused", name=source.name, reason=why))
        yield from tables


def _present(draft: Draft) -> list[FoundTable]:
    for source in islice(unpacked(draft.files("reports")), 1):
        with suppress(InputError):
            return tables_in(source, table_layout(REGISTER, draft.settings))
    return []


def _again(id_: str, taken: str) -> Question:
    return Question(id_, taken, [Option(each, answer_text(id_, each)) for each in _AGAIN])


def _confirmation(id_: str, taken: str) -> Question:
    return Question(id_, taken, [Option(taken, answer_text(id_, taken))])


def _figure_question(id_: str, _: str) -> Question:
    return Question(id_, None, typed="number")
