"""A small fleet as it really is, and the names under which an office knows it."""

from dataclasses import dataclass, field

FIRST_YEAR = 2015
# The norm, the price of a KR and of a new item, the service life, and a priority that leaves no two
# plans equally good.
KINDS = {"pump": (5, 1000, 6000, 24, 1), "crane": (7, 2700, 9000, "", 1.37)}
UNITS = "ABC"
REPORT = "report_year,unit_id,equipment_type,item_id,commissioned_year,status,last_kr_year,kr_count"


@dataclass(eq=False)
class Machine:
    number: int
    kind: str
    unit: str
    born: int
    krs: list[int] = field(default_factory=list)
    waited_in: set[int] = field(default_factory=set)
    gone_in: int | None = None

    def status(self, year):
        if year == self.gone_in:
            return "written_off"
        return "awaiting_kr" if year in self.waited_in else "in_service"

    def is_listed(self, year):
        return self.born <= year <= (self.gone_in or year)


class World:
    def __init__(self, random, size):
        self.random, self.year, self.machines = random, FIRST_YEAR, []
        for _ in range(size):
            machine = self.commission(FIRST_YEAR - random.randint(0, 11))
            machine.krs = list(range(machine.born, FIRST_YEAR, random.randint(4, 8)))[1:]

    def commission(self, year):
        number = len(self.machines)
        self.machines.append(Machine(number, list(KINDS)[number % 2], UNITS[number % 3], year))
        return self.machines[-1]

    @property
    def in_service(self):
        return [each for each in self.machines if not each.gone_in]

    def live_a_year(self, funded):
        """Most of what was funded is done. One item goes, and others come to need a KR."""
        self.year += 1
        self.random.choice(self.in_service).gone_in = self.year
        for each in self.in_service:
            is_old = self.year - max([each.born, *each.krs]) > KINDS[each.kind][0]
            if each in funded and self.random.random() < 0.7:
                each.krs.append(self.year)
            elif self.year - 1 in each.waited_in or (is_old and self.random.random() < 0.3):
                each.waited_in.add(self.year)


@dataclass
class Change:
    """From `year` on a machine, or a kind, is reported as `name`."""

    year: int
    name: str
    is_dated: bool = False
    # What the table of renames says instead, until that is corrected.
    slip: str | None = None


class Names:
    """Without changes, a kind is called as in `KINDS` and a machine by its number."""

    def __init__(self):
        self.changes = {}
        self.first_ids = {}
        self.spellings = {}

    def of(self, subject, year):
        names = [each.name for each in self.changes.get(subject, []) if each.year <= year]
        first = subject if subject in KINDS else self.first_ids.get(subject, f"n{subject.number}")
        return [first, *names][-1]

    def in_year(self, machine, year):
        return self.of(machine.kind, year), self.of(machine, year)

    def present(self, subject):
        last = self.changes.get(subject, [Change(0, self.of(subject, 0))])[-1]
        name = last.slip or last.name
        return self.spellings.get(name, name)

    def renames(self):
        rows = []
        for subject, changes in self.changes.items():
            for each in changes:
                old, year = self.of(subject, each.year - 1), each.year if each.is_dated else ""
                if subject in KINDS:
                    rows.append((old, each.name, "", "", year))
                else:
                    kinds = (
                        self.of(subject.kind, each.year - 1 + at * each.is_dated) for at in (0, 1)
                    )
                    rows.append((*kinds, old, each.slip or each.name, year))
        return table("old_type,new_type,old_item_id,new_item_id,year", rows)

    def types(self):
        columns = "equipment_type,norm_years,kr_cost,replacement_cost,service_life_years,priority"
        return table(columns, [(self.present(kind), *facts) for kind, facts in KINDS.items()])

    def report(self, machines, unit, year):
        """Each item is a usage group of its own, so that no two are alike and ids break no tie."""
        rows = [
            (
                *(year, unit, *self.in_year(each, year), each.born, each.status(year)),
                *(max(krs, default=""), len(krs), f"g{each.number}"),
            )
            for each in machines
            for krs in [[kr for kr in each.krs if kr <= year]]
            if each.unit == unit and each.is_listed(year)
        ]
        return table(f"{REPORT},usage_group", rows)

    def log(self, machines):
        """Kept as it goes, so that each event has the name of its time."""
        rows = [
            (*self.in_year(each, kr), kr, KINDS[each.kind][1] + 7 * each.number + kr % 10)
            for each in machines
            for kr in each.krs
        ]
        return table("equipment_type,item_id,year,cost", rows)


def table(header, rows):
    return "".join(f"{line}\n" for line in (header, *(",".join(map(str, row)) for row in rows)))
