"""The demo fleet, lived year by year from its first delivery, and what its units report."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from random import Random

from schemas.vocabulary import Status
from tasks.demo.equipment import EQUIPMENT, FIRST_REPORT, LAST_REPORT, LATER_LIFE, Equipment

Row = dict[str, str | int | float | None]

_SEED = 2025
_UNITS = 30
_TYPES_IN_A_UNIT = 9
_SWAPS_A_YEAR = 6
_WAITS_A_YEAR = 0.2
_STILL_IN_KR_ON_REPORT_DAY = 0.3
_ACCIDENTS_A_YEAR = 0.003
_INSPECTED = 0.9
# The true G and E. The settings have one of them wrong.
_USAGE = {"regular": 1.0, "training": 0.8}
_CLIMATE = {"temperate": 1.0, "harsh": 0.9, "coastal": 0.85}
_RETIREMENT_SCALE, _RETIREMENT_SHAPE = 27, 7


@dataclass
class _Item:
    equipment: Equipment
    item_id: str
    commissioned_year: int
    retires_in: float
    # In years at G·E = 1.
    life_left: float
    status: Status = "in_service"
    last_kr_year: int | None = None
    kr_count: int = 0
    # The whole length of the present life.
    life: float | None = None
    meter: float = 0
    meter_at_last_kr: float | None = None


@dataclass
class _Post:
    """A place in a platoon. It outlasts the items that fill it."""

    unit_id: str
    platoon: str
    usage_group: str
    climate: str
    equipment: Equipment
    opened: int
    item: _Item | None = None


def reports() -> list[Row]:
    """Every unit's rows for every report year, the same at each call."""
    fleet = _Fleet()
    first_delivery = min(post.opened for post in fleet.posts)
    rows = (row for year in range(first_delivery, LAST_REPORT + 1) for row in fleet.live(year))
    return [row for row in rows if row["report_year"] in range(FIRST_REPORT, LAST_REPORT + 1)]


class _Fleet:
    def __init__(self) -> None:
        self.random = Random(_SEED)
        # Apart, so that what is measured of a life leaves the lives as they are.
        self.noise = Random(_SEED + 1)
        self.serials: Counter[str] = Counter()
        self.posts = [post for number in range(1, _UNITS + 1) for post in self._unit(number)]

    def live(self, year: int) -> Iterator[Row]:
        self._transfer()
        for post in self.posts:
            if post.item:
                self._age(post, post.item, year)
                yield _row(post, post.item, year) | self._measured(post, post.item, year)
            if year == post.opened or (post.item and post.item.status == "written_off"):
                post.item = self._deliver(post, year)
                yield _row(post, post.item, year) | self._measured(post, post.item, year)

    def _unit(self, number: int) -> Iterator[_Post]:
        random = self.random
        unit_id = f"Depot {number:02}"
        climate = random.choices(["temperate", "harsh", "coastal"], [6, 3, 1])[0]
        held = random.sample(list(EQUIPMENT.values()), _TYPES_IN_A_UNIT)
        platoons = [each for each in held for _ in range(random.randint(1, 3))]
        for platoon, equipment in enumerate(platoons, start=1):
            usage_group = "training" if random.random() < 0.2 else "regular"
            # Units grow slowly, except where a new type is still being delivered.
            growing = equipment.made_from > FIRST_REPORT or random.random() < 0.2
            latest = min(LAST_REPORT if growing else FIRST_REPORT, equipment.made_until)
            opened = random.randint(equipment.made_from, latest)
            for _ in range(equipment.platoon_size):
                yield _Post(unit_id, str(platoon), usage_group, climate, equipment, opened)

    def _transfer(self) -> None:
        """Units swap items of one type, so that platoons keep their size."""
        serving = [
            (post, post.item.equipment)
            for post in self.posts
            if post.item and post.item.status == "in_service"
        ]
        for _ in range(_SWAPS_A_YEAR if serving else 0):
            one, equipment = self.random.choice(serving)
            other = self.random.choice([post for post, each in serving if each is equipment])
            one.item, other.item = other.item, one.item

    def _deliver(self, post: _Post, year: int) -> _Item:
        equipment = post.equipment
        if equipment.successor and year > equipment.made_until:
            equipment = EQUIPMENT[equipment.successor]
        self.serials[equipment.name] += self.random.randint(1, 9)
        return _Item(
            equipment,
            item_id=f"{self.serials[equipment.name]:05}",
            commissioned_year=year,
            retires_in=year + self.random.weibullvariate(_RETIREMENT_SCALE, _RETIREMENT_SHAPE),
            life_left=self._life(post, equipment, share=1),
        )

    def _age(self, post: _Post, item: _Item, year: int) -> None:
        if item.status == "awaiting_kr":
            self._repair(post, item, year)
        elif year > item.retires_in or self.random.random() < _ACCIDENTS_A_YEAR:
            item.status = "written_off"
        else:
            item.status = "in_service"
            item.life_left -= self._yearly_wear(post)
            if item.life_left <= 0 and self.random.random() < _WAITS_A_YEAR:
                item.status = "awaiting_kr"
            elif item.life_left <= 0:
                self._repair(post, item, year)

    def _repair(self, post: _Post, item: _Item, year: int) -> None:
        item.status = "in_kr" if self.random.random() < _STILL_IN_KR_ON_REPORT_DAY else "in_service"
        item.last_kr_year = year
        item.kr_count += 1
        item.life_left = self._life(post, item.equipment, share=LATER_LIFE)

    def _life(self, post: _Post, equipment: Equipment, share: float) -> float:
        """What is left on 31 December of a life that began at mid-year."""
        life = self.random.weibullvariate(share * equipment.scale, equipment.shape)
        return life - self._yearly_wear(post) / 2

    def _measured(self, post: _Post, item: _Item, year: int) -> Row:
        """A short life is partly one of hard use, and shows in the grade: 1 as new, 5 worn out."""
        noise, equipment, wear = self.noise, item.equipment, self._yearly_wear(post)

        def run(years: float) -> float:
            usual = equipment.scale * (LATER_LIFE if item.meter_at_last_kr else 1)
            hardness = (usual / (item.life or usual)) ** 0.4 * noise.uniform(0.8, 1.2)
            return years * wear * hardness * equipment.yearly_use

        begins = year in (item.commissioned_year, item.last_kr_year)
        if begins and item.life:
            item.meter = item.meter_at_last_kr = item.meter + run(0.5)
        if begins:
            item.life = max(item.life_left + wear / 2, 1)
        item.meter += run(0.5 if begins else 1)
        spent = 1 - item.life_left / (item.life or 1) + noise.gauss(0, 0.15)
        grade = min(max(int(1 + 4.5 * spent), 1), 5)
        return {
            "meter": round(item.meter) or None,
            "meter_at_last_kr": round(item.meter_at_last_kr or 0) or None,
            "condition_grade": grade if noise.random() < _INSPECTED else None,
        }

    def _yearly_wear(self, post: _Post) -> float:
        return 1 / (_USAGE[post.usage_group] * _CLIMATE[post.climate])


def _row(post: _Post, item: _Item, year: int) -> Row:
    return {
        "report_year": year,
        "unit_id": post.unit_id,
        "item_id": item.item_id,
        "equipment_type": item.equipment.name,
        "commissioned_year": item.commissioned_year,
        "status": item.status,
        "last_kr_year": item.last_kr_year,
        "kr_count": item.kr_count,
        "platoon": post.platoon,
        "usage_group": post.usage_group,
        "climate": post.climate,
    }
