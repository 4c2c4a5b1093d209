"""The tables of reference/."""

from collections.abc import Sequence
from io import BytesIO
from pathlib import PurePosixPath

import pandas as pd

from schemas.findings import Finding, FindingsError
from schemas.inputs import ActualSpending, AuthorisedStrength, Contractors, EquipmentTypes, Reference
from schemas.settings import Settings
from schemas.source import Source

_MODELS = {
    "equipment_types": EquipmentTypes,
    "contractors": Contractors,
    "authorised_strength": AuthorisedStrength,
    "actual_spending": ActualSpending,
}


def read_reference(sources: Sequence[Source], settings: Settings) -> tuple[Reference, list[Finding]]:
    tables = {}
    for source in sources:
        name = PurePosixPath(source.name).stem
        frame = pd.read_csv(BytesIO(source.content), dtype={"equipment_type": str, "unit_id": str})
        for column in ("kr_duration_years", "priority", "price_factor"):
            frame[column] = frame[column].fillna(1) if column in frame else 1
        for column in _MODELS[name].money_columns():
            if column in frame:
                frame[column] = (frame[column] * 100).round()
        if name == "equipment_types":
            frame = frame.sort_values("equipment_type")
        tables[name] = _MODELS[name].build(frame)
    if "equipment_types" not in tables:
        raise FindingsError("reference/equipment_types.csv is missing.")
    return Reference(**tables), []
