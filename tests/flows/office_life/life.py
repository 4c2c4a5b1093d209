"""What happens in a planning office, done in two of them.

Both hear of the same facts. One never changes a name, and the other does so in every way it may.
"""

from dataclasses import dataclass, field
from itertools import count
from random import Random

from tests.flows.office_life.world import FIRST_YEAR, KINDS, UNITS, Change, Names, World, table
from tests.projects import Office, krplan, read_csv

_SIZE = 18
_MOST_ITEMS = 60


@dataclass
class Desk:
    office: Office
    names: Names = field(default_factory=Names)
    # The name that each decision's row was written with.
    typed: dict = field(default_factory=dict)
    has_news: bool = False
    verified: int = 0


@dataclass(frozen=True)
class Planned:
    """A plan's need, by machine, with each one's start year and its KRs as then reported."""

    year: int
    need: dict
    krs: dict
    # What it would have had in its need but for an exclusion, as far as earlier plans tell.
    suspended: set


class Life:
    """Each method in `STEPS` is a step. `check` is called with the life after each new plan."""

    STEPS = (
        *("rename_item", "swap_ids", "rename_type", "swap_types", "respell", "rename_wrongly"),
        *("correct_rename", "correct_report", "receive_late", "decide", "lift_decision"),
        *("load_and_withdraw", "approve", "back_up_and_restore"),
    )

    def __init__(self, folder, seed, strategy, check):
        self.random, self.folder, self.check, self.strategy = Random(seed), folder, check, strategy
        self.world, self.numbers = World(self.random, _SIZE), count(100)
        self.plain, self.renamed = self.desks = [Desk(Office.empty(folder / n)) for n in "pr"]
        self.decisions, self.late, self.reused = {}, None, set()
        # By report year: the last plan, and the approved one.
        self.latest, self.approved = {}, {}
        self._receive(UNITS)

    def next_year(self):
        self.correct_rename()
        self.receive_late()
        if self.world.year not in self.approved:
            self.plan()
        world, names = self.world, self.renamed.names
        need = self.handed_in(world.year).need
        world.live_a_year({each for each, year in need.items() if year == world.year + 1})
        new = world.commission(world.year)
        gone = [each for each in world.machines if (each.gone_in or world.year) < world.year]
        if free := [each for each in gone if each.kind == new.kind and each not in self.reused]:
            self.reused.add(free[0])
            names.first_ids[new] = names.of(free[0], world.year)
        self.decisions = {each: row for each, row in self.decisions.items() if not each.gone_in}
        self.late = self.random.choice([None, self.random.choice(UNITS)])
        self._receive([unit for unit in UNITS if unit != self.late])

    def rename_item(self):
        for machine in self._to_rename(self.world.in_service, 1):
            self._rename(machine, f"x{next(self.numbers)}", self.random.random() < 0.5)

    def swap_ids(self):
        kind = self.random.choice(list(KINDS))
        self._swap(self._to_rename([m for m in self.world.in_service if m.kind == kind], 2))

    def rename_type(self):
        for kind in self._to_rename(KINDS, 1):
            name = f"{self.random.choice('az')}type {next(self.numbers)}"
            self._rename(kind, name, self.random.random() < 0.5)

    def swap_types(self):
        self._swap(self._to_rename(KINDS, 2))

    def respell(self):
        names = self.renamed.names
        name = names.of(self.random.choice(list(KINDS)), self.world.year + 1)
        forms = [name.upper(), name.title(), name.replace(" ", "-"), name.replace("p", "р")]
        names.spellings[name] = self.random.choice(forms)

    def rename_wrongly(self):
        for machine in self._to_rename(self.world.in_service, 1):
            self._rename(machine, f"x{next(self.numbers)}", True).slip = f"slip{next(self.numbers)}"

    def correct_rename(self):
        for changes in self.renamed.names.changes.values():
            changes[-1].slip = None

    def correct_report(self):
        """A unit forgot a KR of this year. Its report is saved over, or comes under a new name."""
        year, name = self.world.year, self.random.choice([None, f"new{next(self.numbers)}.csv"])
        others = [each for each in self.world.in_service if each.unit != self.late]
        machine = self.random.choice([m for m in others if max([m.born, *m.krs]) < year])
        machine.krs.append(year)
        machine.waited_in.discard(year)
        self._ingest()
        self._receive([machine.unit], name)

    def receive_late(self):
        late, self.late = self.late, None
        self._receive([late] if late else [])

    def decide(self):
        """On an item in need, if there is one. The planner brings the other rows up to date."""
        self.plan()
        need = [each for each in self.latest[self.world.year].need if not each.gone_in]
        machine, year = self.random.choice(need or self.world.in_service), self.world.year + 2
        action = self.random.choice([("exclude", ""), ("exclude", ""), ("fix", year)])
        self.decisions[machine] = (*action, f"order {next(self.numbers)}")
        for desk in self.desks:
            present = desk.names.present
            desk.typed = {each: (present(each.kind), present(each)) for each in self.decisions}
        self.plan()

    def lift_decision(self):
        if self.decisions:
            del self.decisions[next(iter(self.decisions))]

    def load_and_withdraw(self):
        """A wrong version of a report supersedes the right one, and a plan is made from it."""
        self._ingest()
        year, name = self.world.year, f"draft{next(self.numbers)}.csv"
        unit = self.random.choice([each for each in UNITS if each != self.late])
        for desk in self.desks:
            report = desk.names.report(self.world.machines, unit, year)
            desk.office.write(f"reports/{name}", report.replace("in_service", "awaiting_kr", 1))
        self.plan()
        for desk in self.desks:
            desk.office.succeed("withdraw", name, "--reason", "a draft")
            desk.has_news = True

    def approve(self):
        self.plan()
        for desk in self.desks:
            desk.office.succeed("approve")
        self.approved[self.world.year] = self.latest[self.world.year]

    def back_up_and_restore(self):
        self._ingest()
        office, name = self.renamed.office, f"restored{next(self.numbers)}"
        office.succeed("backup", self.folder / f"{name}.zip")
        assert krplan("restore", self.folder / name, self.folder / f"{name}.zip").status == 0
        self.renamed.office = Office(self.folder / name)

    def handed_in(self, year):
        return self.approved.get(year) or self.latest.get(year)

    @property
    def excluded(self):
        return {each for each, row in self.decisions.items() if row[0] == "exclude"}

    def by_name(self, desk):
        """The machines by present name. An id that was used again means the later one."""
        present = desk.names.present
        return {(present(each.kind), present(each)): each for each in self.world.machines}

    def plan(self):
        """In both offices, unless nothing has changed since the last time."""
        self._ingest()
        if not any(desk.has_news for desk in self.desks):
            return
        for desk in self.desks:
            desk.office.succeed("plan")
        year, known = self.world.year, self.by_name(self.plain)
        need = {
            known[row["equipment_type"], row["item_id"]]: int(row["year"] or 0)
            for row in read_csv(self.plain.office.last_output / "proposal.csv")
            if row["variant"] == "programme"
        }
        krs = {each: len(each.krs) for each in self.world.machines}
        before = self.handed_in(year - 1)
        owed = self.still_open(before) if before and self.strategy != "risk" else set()
        self.latest[year] = Planned(year, need, krs, owed & self.excluded)
        self.check(self)
        for desk in self.desks:
            desk.has_news = False

    def still_open(self, planned):
        """Those of a plan's items that are in the latest reports, with no KR since."""
        return {
            each
            for each in {*planned.need, *planned.suspended}
            if not each.gone_in and each.unit != self.late and len(each.krs) == planned.krs[each]
        }

    def _to_rename(self, subjects, how_many):
        """A subject has one name in a year's reports, so it is renamed once a year at most."""
        changes, year = self.renamed.names.changes, self.world.year
        free = [each for each in subjects if each not in changes or changes[each][-1].year <= year]
        return self.random.sample(free, how_many) if len(free) >= how_many else []

    def _rename(self, subject, name, is_dated):
        change = Change(self.world.year + 1, name, is_dated)
        self.renamed.names.changes.setdefault(subject, []).append(change)
        return change

    def _swap(self, pair):
        names = [self.renamed.names.of(each, self.world.year) for each in pair]
        for subject, name in zip(pair, reversed(names), strict=True):
            self._rename(subject, name, True)

    def _receive(self, units, name=None):
        world = self.world
        for desk in self.desks:
            for unit in units:
                report = desk.names.report(world.machines, unit, world.year)
                desk.office.write(f"reports/{name or f'{unit}-{world.year}.csv'}", report)

    def _ingest(self):
        for desk in self.desks:
            decisions = [(*desk.typed[each], *row) for each, row in self.decisions.items()]
            files = {
                "krplan.toml": self._settings(),
                "reference/equipment_types.csv": desk.names.types(),
                "reference/renames.csv": desk.names.renames(),
                "reference/kr_log.csv": desk.names.log(self.world.machines),
                "reference/decisions.csv": table(
                    "equipment_type,item_id,action,year,reason", decisions
                ),
            }
            for name, text in files.items():
                desk.office.write(name, text)
            if "Nothing new" not in desk.office.succeed("ingest").out:
                desk.has_news = True

    def _settings(self):
        year = self.world.year
        return "\n".join(
            [
                f'[plan]\nstrategy = "{self.strategy}"\nsimulations = 200',
                f"[prices]\nbase_year = {FIRST_YEAR}\ninflation = 0.02",
                f"[history]\nlog_from_year = {FIRST_YEAR - 1}",
                "[budgets.programme]",
                *(f"{year + ahead} = 6_000" for ahead in (1, 2, 3)),
                "[coefficients.usage_group]",
                *(f"g{n} = {0.8 + n * 23 % _MOST_ITEMS / 150:.4f}" for n in range(_MOST_ITEMS)),
            ]
        )
