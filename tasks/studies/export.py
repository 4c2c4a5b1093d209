"""A study's result as JSON, and as a folder of files."""

import json
from pathlib import Path
from typing import Any

import pyarrow as pa

from schemas.study_result import StudyResult
from schemas.table import records
from schemas.vocabulary import Language
from tasks.project.folders import staged
from tasks.texts.csv_text import write_tables


def as_json(result: StudyResult) -> dict[str, Any]:
    """Plain JSON types. A table is a list of rows; a figure that does not exist is null."""
    return {
        "file": result.file,
        "model": result.model,
        "equipment_type": result.equipment_type,
        "from_warehouse": dict(result.from_warehouse),
        "overridden": dict(result.overridden),
        "values": dict(result.values),
        "tables": {name: records(table) for name, table in result.tables.items()},
    }


def json_text(result: StudyResult) -> str:
    return json.dumps(as_json(result), indent=2, ensure_ascii=False, allow_nan=False)


def write_study(result: StudyResult, folder: Path, language: Language = "en") -> None:
    """study.json, a CSV file for each table and an SVG file for each chart."""
    # Imported late: the annual flow's studies step has no use for the drawing code.
    from tasks.documents.study_charts import study_chart_svg

    tables = {
        name: pa.Table.from_pandas(table, preserve_index=False)
        for name, table in result.tables.items()
    }
    with staged(folder) as draft:
        (draft / "study.json").write_text(json_text(result) + "\n", encoding="utf-8")
        write_tables(draft, tables)
        for chart in result.charts:
            file = draft / f"{chart.title.removeprefix('study.')}.svg"
            file.write_text(study_chart_svg(result, chart, language), encoding="utf-8")
