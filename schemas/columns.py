"""The columns of a report, as columns.toml defines them."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import NamedTuple

from schemas.vocabulary import FIRST_YEAR, LAST_YEAR

MOST_KRS = 99
MOST_USE = 10**11


class Kind(NamedTuple):
    """A pandas type, and the bounds of a number."""

    dtype: str = "str"
    bounds: tuple[int, int] | None = None


# Each has its parser in tasks/reading/reports/columns.py.
KINDS = {
    **dict.fromkeys(("id", "label", "type", "status", "coefficient", "covariate"), Kind()),
    **dict.fromkeys(("year", "report_year"), Kind("Int64", (FIRST_YEAR, LAST_YEAR))),
    "age": Kind("float64", (0, LAST_YEAR - FIRST_YEAR)),
    "kr_count": Kind("Int64", (0, MOST_KRS)),
    "meter": Kind("float64", (0, MOST_USE)),
    "grade": Kind("float64", (-MOST_USE, MOST_USE)),
}


@dataclass(frozen=True, kw_only=True)
class ReportColumn:
    """The fields are explained at the top of columns.toml."""

    name: str
    kind: str
    required: Mapping[str, str] | None = None
    estimated: bool = False
    extra: bool = False
    setting: str | None = None
    label: Mapping[str, str]
    help: Mapping[str, str]
    meaning: str
    exact: Sequence[str] = ()
    loose: Sequence[str] = ()
    hint: str | None = None

    @classmethod
    def covariate(cls, name: str) -> "ReportColumn":
        """A further column that the settings name."""
        return cls(name=name, kind="covariate", label={}, help={}, meaning="")

    @property
    def dtype(self) -> str:
        return KINDS[self.kind].dtype

    @property
    def bounds(self) -> tuple[int, int] | None:
        return KINDS[self.kind].bounds


_DEFINITIONS = tomllib.loads((files("schemas") / "columns.toml").read_text("utf-8"))
REPORT_COLUMNS = {name: ReportColumn(name=name, **each) for name, each in _DEFINITIONS.items()}
# Only read, in place of commissioned_year, and never stored.
AGE = REPORT_COLUMNS.pop("age_years")
