from decimal import Decimal

from krplan.messages import Message
from tasks.texts.blocks import Bullets, Facts, Grid, GridColumn, Heading, capped
from tasks.texts.plain_text import as_markdown, as_text

GRID = Grid.from_rows(
    ("unit", "blank", "cost"), [("<b>|x", None, Decimal("1234.5")), ("B", "", 0.25)]
)


def test_figures_line_up_on_the_right_and_blank_columns_go():
    assert as_text([GRID]).splitlines() == [
        "  unit       cost",
        "  -----  --------",
        "  <b>|x  1,234.50",
        "  B          0.25",
    ]


def test_users_text_is_no_markup_and_no_terminal_code():
    assert as_markdown([GRID]).splitlines()[2] == r"| \<b\>\|x | 1,234.50 |"
    assert as_text(["a\x1b[2Jb"]) == r"a\x1b[2Jb"


def test_a_cut_table_says_how_much_is_left_out():
    assert as_text(capped(GRID, 1)).endswith("1,234.50\n\n  And 1 more.")


def test_a_documents_blocks_are_shown_too():
    costs = Grid("Costs", [GridColumn("cost", "money", [123456, None])], note="Rounded.")
    blocks = [Heading("Plan"), Bullets(["one", "two"]), Facts([("Units", "3")]), costs]
    assert as_text(blocks).split("\n\n") == [
        "Plan",
        "- one\n- two",
        "Units: 3",
        "Costs",
        "      cost\n  --------\n  1,234.56\n         —",
        "Rounded.",
    ]


def test_headings_cells_and_numbers_follow_the_language():
    grid = Grid.from_rows([Message("doc.total"), ""], [(Message("doc.yes"), Decimal("1234.5"))])
    assert as_text([grid], "ru").split() == ["Итого", "-----", "--------", "да", "1", "234,50"]
