"""A cron expression with its time zone, read by the same code as Prefect's scheduler uses."""

import asyncio
from dataclasses import dataclass
from datetime import datetime
from difflib import get_close_matches
from zoneinfo import available_timezones

from krplan.errors import UsageError
from krplan.messages import Message


@dataclass(frozen=True)
class Timetable:
    cron: str
    timezone: str

    def next_times(self, count: int, after: datetime | None = None) -> list[datetime]:
        """Refuses an unknown zone, and an expression that is unreadable or never comes true."""
        self._require_known_zone()
        from prefect.server.schemas.schedules import CronSchedule

        try:
            schedule = CronSchedule(cron=self.cron, timezone=self.timezone)
            return list(asyncio.run(schedule.get_dates(count, start=after)))
        except ValueError:
            raise UsageError(Message("schedule.never", cron=self.cron)) from None

    def _require_known_zone(self) -> None:
        zones = {zone.casefold(): zone for zone in available_timezones()}
        if self.timezone in zones.values():
            return
        cities = {name.rpartition("/")[2]: zone for name, zone in sorted(zones.items())}
        known = cities | zones
        nearest = get_close_matches(self.timezone.casefold(), known, n=1, cutoff=0.8)
        advice = (
            Message("schedule.zone_meant", zone=known[nearest[0]])
            if nearest
            else Message("schedule.zone_like")
        )
        raise UsageError(Message("schedule.zone", zone=self.timezone, advice=advice))
