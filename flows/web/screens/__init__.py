"""The screens, in the order of the navigation.

To add one, write a module with a `router` whose GET of `/NAME` renders a template that extends
layout.html, and give it a line here. Its title is the text `app.screen.NAME`, and its icon the
symbol NAME in templates/icons.html. `fleet.py` is an example to follow.
"""

from typing import NamedTuple

from fastapi import APIRouter

from flows.web.screens import (
    fleet,
    importing,
    outlook,
    overview,
    plan,
    prices,
    questions,
    record,
    reports,
    settings,
    start,
    tables,
    try_it,
)


class Screen(NamedTuple):
    name: str
    router: APIRouter
    # Screens of one group stand together, under the text `app.group.GROUP`.
    group: str = ""

    @property
    def path(self) -> str:
        return "/" if self.name == "overview" else f"/{self.name}"


SCREENS = (
    Screen("overview", overview.router),
    Screen("reports", reports.router, "data"),
    Screen("questions", questions.router, "data"),
    Screen("tables", tables.router, "data"),
    Screen("settings", settings.router, "data"),
    Screen("fleet", fleet.router, "results"),
    Screen("plan", plan.router, "results"),
    Screen("prices", prices.router, "results"),
    Screen("outlook", outlook.router, "results"),
    Screen("try", try_it.router, "results"),
    Screen("record", record.router, "results"),
)
# Those that are not in the navigation.
OTHER_ROUTERS = (start.router, importing.router)
