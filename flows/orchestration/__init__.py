"""The annual run as a Prefect flow: its servers, its schedule and its Dask cluster.

Prefect reads these switches, and would start reporting, as it is imported. Setting them here puts
them ahead of every import in this package, and hands them to every child process.
"""

import os

ANALYTICS_OFF = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
}

os.environ.update(ANALYTICS_OFF)
# The commands report in their own words. Prefect's log still goes to its server.
os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
