"""Reference tables from texts."""

from schemas.settings import parse_settings
from schemas.source import Source
from tasks.reading.reference import read_reference

TYPES = "equipment_type,norm_years,kr_cost\nPump,8,1000\n"


def read_tables(toml="", **texts):
    texts = {"equipment_types": TYPES} | texts
    sources = [Source(f"reference/{name}.csv", text.encode()) for name, text in texts.items()]
    return read_reference(sources, parse_settings(toml.encode()))


def rules(findings):
    return [finding.rule for finding in findings]
