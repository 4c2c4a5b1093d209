"""Lives from yearly reports: from commissioning or a KR until the item next needs one."""

from krplan.lives.rebuild import rebuild_lives
from krplan.lives.tables import Held, Lives, Outcome, Service

__all__ = ["Held", "Lives", "Outcome", "Service", "rebuild_lives"]
