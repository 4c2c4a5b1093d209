"""The ingest step: keep each new file's bytes and what was read from them."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from hashlib import sha256
from itertools import accumulate, groupby
from operator import itemgetter
from typing import TYPE_CHECKING, TypeVar

from krplan.batches import Mapper, in_turn
from krplan.errors import UsageError
from krplan.messages import Message
from schemas.columns import REPORT_COLUMNS
from schemas.source import Source
from tasks.grouping import grouped
from tasks.ingest.delivery import Delivery, survey
from tasks.project.files import Inputs
from tasks.project.recording import Run, last_gate
from tasks.project.versions import code_digest
from tasks.reading.files.archives import unpacked
from warehouse import contents, intake
from warehouse.connection import Warehouse
from warehouse.intake import FileState
from warehouse.trail import Entry

if TYPE_CHECKING:
    from tasks.ingest.parsing import Batch, Parsed

File = TypeVar("File")
Parse = Callable[["Batch"], "Parsed"]

# Files are parsed and stored this much at a time, which bounds the memory that their rows take.
_ROUND_BYTES = 64_000_000
# One round is stored while the next is parsed. Only a cluster needs more than a batch in each.
_SHORT_ROUND_BYTES = 8_000_000


@dataclass(frozen=True)
class Intake:
    changed: bool
    # Digests of what the verdict and the readings depend on, to tell when they are stale.
    keys: dict[str, str]
    counts: dict[str, int] = field(default_factory=lambda: {"new": 0, "reread": 0, "departed": 0})
    reason: str | None = None


def waiting_in_folder(run: Run) -> Delivery:
    known = intake.file_states(run.warehouse, run.run_no)
    files = unpacked(run.project.files("reports"))
    return survey(files, known, run.run_no, run.inputs.settings.defaults)


def ingest(run: Run, mapper: Mapper = in_turn, *, on_cluster: bool = False) -> Intake:
    if not run.project.reports.is_dir():
        raise UsageError(Message("gate_refusal.no_reports_folder", folder=run.project.reports))
    return take_in(run, waiting_in_folder(run), mapper, on_cluster=on_cluster)


def take_in(
    run: Run, delivery: Delivery, mapper: Mapper = in_turn, *, on_cluster: bool = False
) -> Intake:
    """Store `delivery`, and read the stored files again if that could give another result."""
    previous = last_gate(run.earlier)
    old_keys = previous.record["keys"] if previous else {}
    ahead = _were_ahead_of_the_clock(run, previous) if previous else set()
    if not (delivery or ahead) and verdict_stands(run.earlier, run.inputs):
        return Intake(changed=False, keys=old_keys)

    keys = {"gate": _gate_key(run.inputs), "reading": _reading_key(run.inputs)}
    departures = [{"file_id": id_, "cause": cause} for id_, cause in delivery.departed.items()]
    run.warehouse.append("departures", run.run_no, departures)
    files = [file for file in intake.file_states(run.warehouse, run.run_no) if file.counts]
    is_read_alike = old_keys.get("reading") == keys["reading"]
    stale = [file for file in files if not is_read_alike or file.file_id in ahead]
    run.warehouse.append("files", run.run_no, [vars(file) for file, _ in delivery.new])
    parse = partial(_parse, run, mapper, on_cluster)
    reread = _read_again(run, stale, parse) if stale else 0
    _read_new(run, delivery, parse, _ROUND_BYTES if on_cluster else _SHORT_ROUND_BYTES)
    counts = {"new": len(delivery.new), "reread": reread, "departed": len(departures)}
    return Intake(changed=True, keys=keys, counts=counts)


def _were_ahead_of_the_clock(run: Run, previous: Entry) -> set[int]:
    """The files that were refused for a year yet to come, if the clock now shows another year."""
    then = datetime.fromisoformat(previous.record["started_at"])
    if _year_at(then, run.inputs) == _year_at(run.started_at, run.inputs):
        return set()
    files = [file for file in intake.file_states(run.warehouse, run.run_no) if file.counts]
    found = intake.parse_findings(run.warehouse, files)
    return {row["file_id"] for row in found if row["rule"] == "report_in_future"}


def _year_at(moment: datetime, inputs: Inputs) -> int:
    return inputs.settings.plan.year_end.year_of(moment.date())


def _read_again(run: Run, stale: Sequence[FileState], parse: Parse) -> int:
    """Gives the number of files that now read differently."""
    warehouse, reread = run.warehouse, 0
    sizes = contents.sizes(warehouse)
    for files in _rounds(stale, lambda file: sizes[file.sha256], _ROUND_BYTES):
        stored = contents.fetch(warehouse, (file.sha256 for file in files))
        parsed = parse([(file, stored[file.sha256]) for file in files])
        different = _read_differently(warehouse, files, parsed)
        _store(run, parsed.only(different))
        reread += len(different)
    return reread


def _read_new(run: Run, delivery: Delivery, parse: Parse, round_bytes: int) -> None:
    def store(sources: Iterable[Source], parsed: "Parsed") -> None:
        contents.keep(run.warehouse, run.run_no, sources)
        _store(run, parsed)

    storing = None
    for new in _rounds(delivery.new, lambda pair: len(pair[1].content), round_bytes):
        parsed = parse([(file, source.content) for file, source in new])
        if storing:
            storing.result()
        storing = run.warehouse.in_background(partial(store, [each for _, each in new], parsed))
    if storing:
        storing.result()


def _parse(run: Run, mapper: Mapper, on_cluster: bool, files: "Batch") -> "Parsed":
    # Imported late: an ingest with nothing new does without Arrow and pandas.
    from tasks.ingest.parsing import parse

    this_year = _year_at(run.started_at, run.inputs)
    return parse(files, run.inputs, this_year, mapper, on_cluster=on_cluster)


def _store(run: Run, parsed: "Parsed") -> None:
    for table, rows in parsed.tables().items():
        run.warehouse.append(table, run.run_no, rows)


def _rounds(files: Sequence[File], size: Callable[[File], int], most: int) -> Iterator[list[File]]:
    ends = accumulate(map(size, files))
    for _, group in groupby(zip(ends, files, strict=True), lambda pair: pair[0] // most):
        yield [file for _, file in group]


def _read_differently(
    warehouse: Warehouse, files: Sequence[FileState], parsed: "Parsed"
) -> set[int]:
    different = intake.files_read_differently(warehouse, files, parsed.rows)
    for stored, read in (
        (intake.parse_findings(warehouse, files), parsed.findings),
        (intake.parsed_orders(warehouse, files), parsed.orders),
    ):
        before, now = (grouped(rows, itemgetter("file_id")) for rows in (stored, read))
        different |= {id_ for id_ in {*before, *now} if before.get(id_) != now.get(id_)}
    return different


def verdict_stands(entries: Sequence[Entry], inputs: Inputs) -> bool:
    """Whether judging the stored reports again would change nothing."""
    gate = last_gate(entries)
    if gate is None or gate.record["keys"].get("gate") != _gate_key(inputs):
        return False
    # A refused run leaves findings that only a new verdict can close.
    last = entries[-1].record
    return not (last["status"] == "refused" and "findings" in last["tables"])


def _gate_key(inputs: Inputs) -> str:
    reference = {source.name: source.sha256 for source in inputs.under("reference")}
    # With the settings by which the reference tables are read, as their warnings are the gate's.
    settings = inputs.settings
    sections = settings.model_dump_json(include={"gate", "language", "events", "work_statuses"})
    defaults = settings.defaults.model_dump_json(include={"norm_years", "kr_cost"})
    return _key(inputs, reference, sections, defaults, settings.prices.currency)


def _reading_key(inputs: Inputs) -> str:
    reference = inputs.reference
    return _key(inputs, reference.type_names, reference.renaming.rows, reference.meter_units)


def _key(inputs: Inputs, *more: object) -> str:
    settings = inputs.settings
    # A coefficient's value has no part in reading its name.
    words = [
        sorted(listed) if column.kind == "coefficient" else listed
        for column in REPORT_COLUMNS.values()
        if (listed := settings.words_for(column)) or column.setting
    ]
    given = [
        settings.input.model_dump(),
        settings.defaults.equipment_type,
        settings.risk.covariates,
        settings.prices.size,
        settings.plan.year_ends,
        settings.unknown_statuses,
    ]
    parts = [code_digest(), settings.columns, settings.gate.rules, words, given, *more]
    return sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]
