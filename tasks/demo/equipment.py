"""The demo's equipment types: what the planner is told of them, and how they truly wear."""

from dataclasses import dataclass

FIRST_REPORT = 2013
LAST_REPORT = 2025
# By family, the unit of the meter and the usual use in a year. Pumps have none.
_METERS = {"vehicles": ("km", 12_000), "earthmoving": ("h", 900), "power": ("h", 600)}
_NEW_PRICES = {
    "Compressor K-7": 4_200_000,
    "Crane C-16": 31_000_000,
    "Excavator E-20": 27_000_000,
    "Generator G-100": 14_500_000,
    "Generator G-30": 4_600_000,
    "Loader L-3": 13_800_000,
    "Pump P-100": 1_000_000,
    "Pump P-250": 5_900_000,
    "Pump P-400": 8_700_000,
    "Tanker W-12": 15_600_000,
    "Truck T-8": 11_900_000,
}


@dataclass(frozen=True)
class Equipment:
    name: str
    family: str
    platoon_size: int
    # The true Weibull distribution of a first life, which the plan has to find out.
    scale: float
    shape: float
    norm_years: int
    kr_cost: int
    made_from: int = 1992
    # Once the type is out of production, what replaces a written-off item.
    made_until: int = LAST_REPORT
    successor: str | None = None
    kr_duration_years: float = 1
    obsolete_from_year: int | None = None
    modernisation_from_year: int | None = None
    modernisation_cost: int | None = None
    priority: int = 1
    service_life_years: int | None = None

    @property
    def replacement_cost(self) -> int:
        return _NEW_PRICES[self.successor or self.name]

    @property
    def replaced_by(self) -> str | None:
        return self.successor

    def price_in(self, year: int) -> int:
        """The list price of that year's work, in the base year's money."""
        modernised = year >= (self.modernisation_from_year or year + 1)
        return (modernised and self.modernisation_cost) or self.kr_cost

    @property
    def meter_unit(self) -> str | None:
        return _METERS[self.family][0] if self.family in _METERS else None

    @property
    def yearly_use(self) -> int:
        return _METERS[self.family][1] if self.family in _METERS else 0

    @property
    def norm_meter(self) -> int | None:
        """A little more than an ordinary item runs in its norm of years."""
        return self.yearly_use * (self.norm_years + 1) or None


EQUIPMENT = {
    each.name: each
    for each in (
        Equipment("Compressor K-7", "power", 2, 11.0, 3.4, 8, 640_000),
        Equipment("Crane C-16", "vehicles", 1, 13.5, 4.2, 10, 4_850_000, kr_duration_years=2),
        Equipment(
            "Excavator E-20",
            "earthmoving",
            1,
            10.0,
            3.8,
            9,
            3_900_000,
            modernisation_from_year=2023,
            modernisation_cost=5_200_000,
        ),
        Equipment(
            "Generator G-100",
            "power",
            2,
            12.0,
            4.0,
            8,
            1_750_000,
            modernisation_from_year=2027,
            modernisation_cost=2_480_000,
            priority=3,
        ),
        Equipment("Generator G-30", "power", 4, 10.5, 3.6, 8, 720_000, priority=2),
        Equipment("Loader L-3", "earthmoving", 2, 9.0, 3.3, 8, 2_150_000),
        Equipment("Pump P-100", "pumps", 4, 9.5, 3.0, 8, 385_500),
        Equipment("Pump P-250", "pumps", 2, 11.5, 3.2, 8, 910_000, priority=2),
        Equipment("Pump P-400", "pumps", 2, 12.5, 3.5, 10, 1_340_000, made_from=2022, priority=2),
        Equipment(
            "Tanker W-12",
            "vehicles",
            1,
            12.5,
            4.5,
            10,
            2_600_000,
            priority=2,
            service_life_years=25,
        ),
        Equipment(
            "Truck T-5",
            "vehicles",
            4,
            11.0,
            4.0,
            9,
            1_280_000,
            made_until=2010,
            successor="Truck T-8",
            obsolete_from_year=2028,
        ),
        Equipment("Truck T-8", "vehicles", 4, 13.0, 4.4, 10, 1_960_000, made_from=2004),
    )
}

# A life after a KR, as a share of a first life.
LATER_LIFE = 0.75
