"""What a use case gives back: its own facts, and blocks that any front end can show."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from tasks.texts.blocks import Block, Grid
from tasks.texts.plain_text import as_text

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Answer:
    """`blocks` tell the result, and `warnings` what the user should know beside it."""

    blocks: Sequence[Block] = field(default=(), repr=False)
    warnings: Sequence[str] = ()

    @property
    def tables(self) -> list["pd.DataFrame"]:
        """The tables among the blocks, under their English headings."""
        # Imported here, since the commands load this module even for --help.
        import pandas as pd

        return [
            pd.DataFrame({str(column.heading): column.values for column in block.columns})
            for block in self.blocks
            if isinstance(block, Grid)
        ]

    def __str__(self) -> str:
        return as_text(self.blocks)
