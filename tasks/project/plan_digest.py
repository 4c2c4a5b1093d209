"""The hash that a plan's documents carry.

The hash of the plan's record cannot serve, since that record holds the digests of the documents.
"""

import json
from collections.abc import Mapping
from hashlib import sha256
from typing import Any

# How much of it a page's footer shows, and `verify --expect` needs.
SHORT = 16


def plan_digest(record: Mapping[str, Any]) -> str:
    """Of the trail before the run, and of the run's id, input files and CSV files."""
    tables = {name: each for name, each in record["outputs"].items() if name.endswith(".csv")}
    parts = [record["previous"], record["run_id"], record["inputs"], tables]
    return sha256(json.dumps(parts, sort_keys=True, separators=(",", ":")).encode()).hexdigest()
