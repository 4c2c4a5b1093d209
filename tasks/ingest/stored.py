"""A stored report file read once more, for rows that the warehouse does not hold."""

from collections.abc import Sequence

import pandas as pd

from schemas.vocabulary import LAST_YEAR
from tasks.project.files import Inputs
from tasks.project.recording import stored_sources
from tasks.reading.reports import read_reports
from warehouse.connection import Warehouse
from warehouse.intake import FileState


def read_stored(
    warehouse: Warehouse, file: FileState, inputs: Inputs, more_types: Sequence[str] = ()
) -> pd.DataFrame:
    """Its good rows with their `file_id`, under the defaults that it arrived with."""
    arrived_under = {"report_year": file.default_year, "unit_id": file.default_unit_id}
    defaults = inputs.settings.defaults.model_copy(update=arrived_under)
    settings = inputs.settings.model_copy(update={"defaults": defaults})
    sources = stored_sources(warehouse, {file.path: file.sha256})
    names = [*inputs.reference.type_names, *more_types]
    # Not by the clock: the result must be the same when it is replayed.
    reading = read_reports(sources, settings, names, LAST_YEAR, inputs.reference.renaming)
    return reading.rows.assign(file_id=file.file_id)
