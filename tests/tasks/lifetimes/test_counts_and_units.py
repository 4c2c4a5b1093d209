import pytest

from krplan.errors import DataError
from schemas.source import Source
from tasks.lifetimes.table import read_lifetime_table


def lives(text):
    """Each age, whether the lives ended there, and how many."""
    columns = read_lifetime_table(Source("lives.csv", text.encode())).columns
    counts = columns.get("count", [1] * len(columns["time"]))
    return sorted(
        row for row in zip(columns["time"], columns["event"], counts, strict=True) if row[2]
    )


@pytest.mark.parametrize(
    "text",
    [
        "age,failures,suspensions\n1,2,10\n2,5,0\n",
        "age,failed,censored\n0,0,0\n1,2,10\n2,5,\n",
        "time,n.risk,n.event,n.censor\n1,17,2,10\n2,5,5,0\n",
        "Наработка;Число отказов;Снято\n1;2;10\n2;5;-\n",
        "time,event,weight\n1,1,2\n1,0,10\n2,1,5\n",
        "time,status,Number of units\n1,F,2\n1,S,10\n2,F,5\n",
    ],
)
def test_ways_to_count_lives(text):
    assert lives(text) == [(1, 0, 10), (1, 1, 2), (2, 1, 5)]


def test_failures_alone_are_counts_and_a_mass_is_not():
    assert lives("age,failures\n1,2\n2,0\n3,4\n") == [(1, 1, 2), (3, 1, 4)]
    assert lives("age,event,weight (kg)\n1,1,20\n") == [(1, 1, 1)]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("age,failures,at risk\n1,2,50\n", "still run would be lost"),
        ("age,event,number of pumps\n1,1,3\n", "may say how many"),
        ("age,event,suspensions\n1,1,30\n", "may say how many"),
        ("age,failures,suspensions,n\n1,2,3,5\n", "stands beside"),
        ("lower,upper,failures,suspensions\n0,1,2,3\n", "either end"),
        ("age,failures (%)\n1,20\n", "unit in"),
        ("age,event,count (thousands)\n1,1,2\n", "unit in"),
        ("age,event,weight\n1,1,2.5\n", "may be a mass"),
        ("hours,entry (days)\n50,1\n", "days and hours"),
        ("time (h)\n50\n2 years\n", "hours and years"),
        ("time,unit\n50,h\n2,days\n", "by 'unit'"),
        ("time,status\n5,1\n7,2\n", "1 faulty row"),
        ("age,failures,suspensions\n1,2,-3\n", "1 faulty row"),
    ],
)
def test_what_would_not_be_honoured_is_refused(text, reason):
    with pytest.raises(DataError, match=reason):
        lives(text)
