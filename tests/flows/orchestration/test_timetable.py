from datetime import UTC, datetime

import pytest

from flows.orchestration.timetable import Timetable
from krplan.errors import UsageError

pytestmark = pytest.mark.xdist_group("prefect")


def test_local_time_holds_across_the_change_to_summer_time():
    after = datetime(2027, 3, 27, tzinfo=UTC)
    times = Timetable("0 6 * * *", "Europe/Paris").next_times(2, after)
    assert times == [datetime(2027, 3, 27, 5, tzinfo=UTC), datetime(2027, 3, 28, 4, tzinfo=UTC)]


@pytest.mark.parametrize("cron", ["", "yearly please", "0 6 1 2", "61 * * * *", "0 6 30 2 *"])
def test_a_cron_that_cannot_fire_is_refused(cron):
    with pytest.raises(UsageError, match="minute, hour, day, month and weekday"):
        Timetable(cron, "UTC").next_times(1)


@pytest.mark.parametrize(
    ("zone", "advice"),
    [
        ("europe/paris", "Did you mean 'Europe/Paris'"),
        ("Tokyo", "Did you mean 'Asia/Tokyo'"),
        ("+03:00", "Use one like"),
        ("", "Use one like"),
    ],
)
def test_an_unknown_zone_gets_advice(zone, advice):
    with pytest.raises(UsageError, match=advice):
        Timetable("0 6 * * *", zone).next_times(1)
