import tomllib

import pytest

from tasks.editing.settings import with_settings

TEXT = """language = "en"  # mine

[plan]
years = 3  # of the period
#seed = 1

# About prices.
[prices]
#currency = "RUB"
"""


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_new_key_stands_under_its_own_heading_and_all_else_stays(end):
    changed = with_settings(TEXT.replace("\n", end), {("plan", "goal"): 'A "б"\\'})
    expected = TEXT.replace("#seed = 1\n", '#seed = 1\ngoal = "A \\"б\\"\\\\"\n')
    assert changed == expected.replace("\n", end)


def test_a_key_is_changed_beside_its_comment_or_removed():
    assert with_settings(TEXT, {("plan", "years"): 5}) == TEXT.replace("= 3", "= 5")
    removed = with_settings(TEXT, {("plan", "years"): None, ("gate", "rules", "x"): None})
    assert removed == TEXT.replace("years = 3  # of the period\n", "")


@pytest.mark.parametrize(
    "text",
    [
        "a.b.x = 1",
        "a = { b = { x = 1 } }",
        "[a]\nb.x = 1",
        "[ a . 'b' ]\nx = 1",
        "[a.b]\nx = 1\n[z]\n[a]\n",
    ],
)
def test_every_way_to_write_a_table_takes_more_keys(text):
    changes = {("a", "b", "жара"): [1], ("a", "c", "y"): 2, ("a", "d"): 3, ("top",): 4}
    read = tomllib.loads(with_settings(text, changes))
    assert read["a"] == {"b": {"x": 1, "жара": [1]}, "c": {"y": 2}, "d": 3}
    assert read["top"] == 4
