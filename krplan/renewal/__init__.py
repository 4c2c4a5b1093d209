"""The long-term outlook: a fleet projected by cohorts, through KRs, queues and replacement."""

from krplan.renewal.calibration import calibrate
from krplan.renewal.hazards import WearClasses
from krplan.renewal.model import Cohorts, FleetModel, Proposal, Spending, TypeRules
from krplan.renewal.projection import Projection, project
from krplan.renewal.questions import level_money
from krplan.renewal.replacement import ReplacementRule, replacement_rule
from krplan.renewal.shops import Offer, Shops

__all__ = [
    "Cohorts",
    "FleetModel",
    "Offer",
    "Projection",
    "Proposal",
    "ReplacementRule",
    "Shops",
    "Spending",
    "TypeRules",
    "WearClasses",
    "calibrate",
    "level_money",
    "project",
    "replacement_rule",
]
