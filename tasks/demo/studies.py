"""The demo's studies: the companion models' own examples, three of them tied to a type."""

import re
from collections.abc import Iterator

from tasks.studies.model import MODELS, example_file

# The type that a study is about, and the example's keys that are left for the warehouse to fill.
_TIED = {
    "service-life": ("Pump P-100", "purchase overhaul inflation"),
    "repair-shop": ("Loader L-3", "items failure_rate plant_time"),
    "fleet-states": (
        "Compressor K-7",
        "stored faulty active failure_in_storage failure_in_use repair write_off purchases "
        "purchase inflation size",
    ),
}


def studies() -> Iterator[tuple[str, str]]:
    """Each file's name and text."""
    for model in MODELS:
        example = example_file(model)
        yield f"{model}.toml", _tied(example, *_TIED[model]) if model in _TIED else example


def _tied(example: str, equipment_type: str, keys: str) -> str:
    named = f'equipment_type = "{equipment_type}"  # keys left out are taken from the warehouse'
    content = re.sub(r"(?m)^# equipment_type = .*$", named, example)
    return re.sub(rf"(?m)^({'|'.join(keys.split())}) = .*\n", "", content)
