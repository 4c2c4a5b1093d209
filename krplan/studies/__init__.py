"""The companion models, a module each: `development`, `service_life`, `fleet_states` with
`fleet_programme`, `repair_shop` and `repair_kit`."""

from krplan.studies.checks import InfeasibleError

__all__ = ["InfeasibleError"]
