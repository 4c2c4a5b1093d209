"""The ways to start work: the annual flow, its schedule and the command line.

Prefect starts to report its use as it is imported. Switching that off here comes before any import
of Prefect in this package, and holds for every child process.
"""

import os

from krplan.messages import CATALOGUE
from krplan.own_packages import require_own_packages

require_own_packages()
CATALOGUE.add_package(__file__)

ANALYTICS_OFF = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
}
os.environ.update(ANALYTICS_OFF)
