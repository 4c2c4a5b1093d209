"""What the logarithm of a price is made of, and what is believed of each part before any invoice.

    log price = level + family + type + contractor + size effect + trend × year + path(year)

The path is a random walk with a shock in each year. All types share one, and each has its own too.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from krplan.arrays import Bools, Floats, Ints
from krplan.prices.mixed import Rows

# Price is taken to be in proportion to size until the invoices say otherwise.
ELASTICITY = 1.0
# Standard deviations that the invoices leave alone: each is that of one effect.
FIXED = {"level": 10, "trend": 0.04, "elasticity": 0.5, "curve": 0.1, "typed_bias": 0.15}
# Standard deviations to start from, which the invoices revise.
LEARNED = {
    **{"family": 0.7, "type": 0.7, "contractor": 0.1, "type_elasticity": 0.15},
    **{"walk": 0.03, "shock": 0.02, "type_walk": 0.02, "type_shock": 0.03},
}
# The common effects begin with these.
SINGLE = ("trend", "elasticity", "curve", "typed_bias")


class Jobs(NamedTuple):
    """Arrays by job. Kinds and contractors are numbered; the last of each is "another"."""

    year: Floats
    kind: Ints
    # NaN where it is not known.
    log_size: Floats
    contractor: Ints
    # A price that someone typed, and not an invoice.
    typed: Bools


@dataclass(frozen=True)
class Design:
    first_year: int
    last_year: int
    # By kind: its family, and the log of its mean size and of the least and greatest.
    family: Ints
    usual_size: Floats
    least_size: Floats
    greatest_size: Floats
    # That of a job at the common level.
    middle_size: float
    # Each one's share of the invoices. A job for "another" is priced as their mix.
    contractors: Floats
    # The log of the yearly rise that is expected before any invoice.
    prior_trend: float

    @property
    def has_sizes(self) -> bool:
        return bool(self.least_size.any() or self.greatest_size.any())

    @property
    def years(self) -> int:
        """Of a path. It has one after the last invoice, from which it goes on."""
        return self.last_year - self.first_year + 2

    def relative_size(self, jobs: Jobs) -> Floats:
        """The log of size over the kind's mean; 0 where it is not known."""
        return np.nan_to_num(jobs.log_size - self.usual_size[jobs.kind])

    def offset(self, jobs: Jobs) -> Floats:
        size = self.relative_size(jobs) + self.usual_size[jobs.kind] - self.middle_size
        return self.prior_trend * (jobs.year - self.last_year) + ELASTICITY * size

    def rows(self, jobs: Jobs) -> Rows:
        size, usual = self.relative_size(jobs), self.usual_size[jobs.kind]
        # Fixed costs bend the line. The bend stops where the invoices do.
        seen = np.clip(
            size, self.least_size[jobs.kind] - usual, self.greatest_size[jobs.kind] - usual
        )
        step = np.clip(jobs.year - self.first_year, 0, self.years - 1).astype(np.int64)
        single = (
            jobs.year - self.last_year,
            size + usual - self.middle_size,
            seen**2,
            1.0 * jobs.typed,
        )
        where, one = self._places, np.ones(len(size))
        named = jobs.contractor < len(self.contractors)
        common = _rows(
            where["end"],
            *((at, each.astype(float)) for at, each in enumerate(single)),
            (where["family"] + self.family[jobs.kind], one),
            (where["contractor"] + jobs.contractor * named, named),
            (where["path"] + step, one),
        )
        return Rows(common, _rows(self.years + 1, (step, one), (self.years, size)), jobs.kind)

    def patterns(self) -> tuple[dict[str, Floats], dict[str, Floats]]:
        """Of the covariance of the common effects, and of a kind's own."""
        where, years = self._places, self.years
        # The walk is measured from the last invoice's year, so a level is that of today.
        since = np.arange(years) - (years - 2)
        walk = np.minimum.outer(abs(since), abs(since)) * (np.outer(since, since) > 0)
        paths = np.ones((years, years)), walk, np.eye(years)
        # Contractors differ from their mix. The trace of the identity keeps the matrix regular.
        from_mix = np.eye(len(self.contractors)) - self.contractors
        blocks = {
            **{name: (at, np.ones((1, 1))) for at, name in enumerate(SINGLE)},
            "family": (where["family"], np.eye(where["contractor"] - where["family"])),
            "contractor": (
                where["contractor"],
                from_mix @ from_mix.T + 1e-4 * np.eye(len(from_mix)),
            ),
            **{
                name: (where["path"], each)
                for name, each in zip(("level", "walk", "shock"), paths, strict=True)
            },
        }
        own = {
            **{
                name: (0, each)
                for name, each in zip(("type", "type_walk", "type_shock"), paths, strict=True)
            },
            "type_elasticity": (years, np.ones((1, 1))),
        }
        return _placed(blocks, where["end"]), _placed(own, years + 1)

    def contractor_effects(self, common: Floats) -> Floats:
        return common[self._places["contractor"] : self._places["path"]]

    @cached_property
    def _places(self) -> dict[str, int]:
        sizes = len(SINGLE), int(self.family.max()) + 1, len(self.contractors), self.years
        return dict(
            zip(("family", "contractor", "path", "end"), np.cumsum(sizes).tolist(), strict=True)
        )


def _rows(width: int, *terms: tuple[Ints | int, Floats | Bools]) -> csr_array:
    """Each term is a column and a value for every row."""
    values = np.column_stack([value for _, value in terms]).astype(float)
    columns = np.column_stack([np.broadcast_to(column, len(values)) for column, _ in terms])
    starts = np.arange(len(values) + 1) * len(terms)
    return csr_array((values.ravel(), columns.ravel(), starts), shape=(len(values), width))


def _placed(blocks: dict[str, tuple[int, Floats]], size: int) -> dict[str, Floats]:
    return {
        name: np.pad(block, (at, size - at - len(block))) for name, (at, block) in blocks.items()
    }
