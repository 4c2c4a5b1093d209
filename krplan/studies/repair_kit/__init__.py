"""The cheapest kit of spares that keeps the mean repair time within a limit."""

from krplan.studies.repair_kit.existing import KitCheck, check_kit
from krplan.studies.repair_kit.kits import Kit, cheapest_kit, cost_curve
from krplan.studies.repair_kit.limit import exponential_window, repair_time_limit, uniform_window
from krplan.studies.repair_kit.parts import Parts, needs
from krplan.studies.repair_kit.restorations import Functions

__all__ = [
    "Functions",
    "Kit",
    "KitCheck",
    "Parts",
    "cheapest_kit",
    "check_kit",
    "cost_curve",
    "exponential_window",
    "needs",
    "repair_time_limit",
    "uniform_window",
]
