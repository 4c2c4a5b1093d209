from decimal import Decimal

from tasks.texts.plain_text import Grid, as_markdown, as_text, capped

GRID = Grid(("unit", "blank", "cost"), [("<b>|x", None, Decimal("1234.5")), ("B", "", 0.25)])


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
