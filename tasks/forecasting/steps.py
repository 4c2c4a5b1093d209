"""The steps of a plan, from a fleet to its forecast tables."""

from krplan.batches import Mapper, in_turn
from schemas.fleet import Fleet
from schemas.forecast import Forecast
from tasks.forecasting.curves import chains_table, curves_table
from tasks.forecasting.encoding import platoons_of, type_facts
from tasks.forecasting.items import chances_table, items_table, lives_table
from tasks.forecasting.parameters import parameters_table
from tasks.forecasting.prices import price_list
from tasks.forecasting.record import record_of
from tasks.forecasting.strategies import Expectations, Fits, expect, fit_strategies
from tasks.forecasting.volumes import volume_tables


def fit(fleet: Fleet) -> Fits:
    """Rebuilds the lives and fits `condition` and `risk` to them."""
    return fit_strategies(record_of(fleet).lives(fleet.year), type_facts(fleet))


def forecast(fleet: Fleet, fits: Fits, mapper: Mapper = in_turn) -> Expectations:
    """When each held item is expected to need KR, under each strategy."""
    return expect(fits, platoons_of(fleet.held), fleet.settings.plan, mapper)


def cost(fleet: Fleet, fits: Fits, expectations: Expectations) -> Forecast:
    """Applies obsolescence and prices, and lays everything out as tables."""
    prices = price_list(fleet, fits.types)
    repairable = fits.types.repairable(fleet.period)
    draws = expectations.risk.draws * repairable
    volumes = volume_tables(fleet, fits, expectations, prices.cents, draws)
    return Forecast(
        lives=lives_table(fleet, fits),
        parameters=parameters_table(fleet, fits),
        curves=curves_table(fits),
        chains=chains_table(fleet, fits, expectations),
        items=items_table(fleet, fits, expectations),
        chances=chances_table(fleet, fits, expectations),
        prices=prices.table,
        draws=draws,
        **volumes._asdict(),
    )
