"""The steps of a plan, from a fleet to its forecast tables."""

from dataclasses import replace
from functools import partial
from typing import cast

from krplan.batches import Aside, Mapper, at_once, in_turn
from krplan.risk import forecast_risk
from krplan.risk.combination import weigh_model
from krplan.risk.long_range import LongRange, carry_on, model_by_type
from krplan.risk.tally import tally_lives
from schemas.fleet import Fleet
from schemas.forecast import Backtest, Curves, Forecast
from tasks.forecasting.backtesting import backtest
from tasks.forecasting.effects import coefficients_table, effects_table, item_effects_table
from tasks.forecasting.encoding import platoons_of, type_facts
from tasks.forecasting.items import items_table, lives_table, probabilities_table
from tasks.forecasting.parameters import curve_points, parameters_table, weights_table
from tasks.forecasting.prices import price_list
from tasks.forecasting.record import Record, record_of
from tasks.forecasting.strategies import Expectations, Fits, expect, fit_strategies
from tasks.forecasting.strategies.condition import Condition
from tasks.forecasting.strategies.risk import Risk
from tasks.forecasting.volumes import volume_tables
from tasks.pricing.tables import price_tables


def fit(fleet: Fleet, record: Record | None = None) -> Fits:
    """Rebuilds the lives and fits each strategy to them. `record` saves packing the fleet again."""
    record = record or record_of(fleet)
    return fit_strategies(record.latest_lives, type_facts(fleet), record.readings)


def forecast(
    fleet: Fleet, fits: Fits, mapper: Mapper = in_turn, tested: Backtest | None = None
) -> Expectations:
    """When each held item is expected to need KR, under each strategy.

    `risk`'s weights rest on the back-test, which `tested` saves making again.
    """
    plan, earlier = fleet.settings.plan, (tested or backtest(fleet, mapper)).weighings
    expectations = expect(fits, platoons_of(fleet.held), plan, mapper)
    strategy = cast(Risk, fits.strategies["risk"])
    risk = strategy.weighed(expectations.risk, earlier, fits.effects, plan)
    return replace(expectations, predictions=expectations.predictions | {"risk": risk})


def long_range(
    fleet: Fleet, fits: Fits, tested: Backtest, years: int, simulations: int
) -> LongRange:
    """`risk` by type for `years`, which begin with the plan's own V(t)."""
    plan, lives = fleet.settings.plan, fits.lives
    near = forecast_risk(fits.risk, lives.held, plan.years, simulations=0)
    tally = tally_lives(lives, len(fits.types))
    weighing = weigh_model(tally, near, tested.weighings)
    model = model_by_type(fits.risk, lives.held, years, simulations, plan.seed)
    return carry_on(weighing, model, plan.seed)


def cost(fleet: Fleet, fits: Fits, expectations: Expectations, aside: Aside = at_once) -> Forecast:
    """Applies obsolescence and prices, and lays everything out as tables."""
    curves = aside(partial(curve_points, fits))
    prices = price_list(fleet, fits.types)
    plan, condition = fleet.settings.plan, cast(Condition, fits.strategies["condition"])
    draws = expectations.risk.draws * fits.types.repairable(fleet.period)
    cents = prices["unit_price"].to_numpy().reshape(len(fleet.period), -1)
    volumes = volume_tables(fleet, fits, expectations, cents, draws)
    return Forecast(
        # These first: making them takes the most memory.
        coefficients=coefficients_table(fleet, fits.lives, fits.risk, fits.effects.readings),
        items=items_table(fleet, fits, expectations),
        lives=lives_table(fleet, fits),
        chains=condition.chains(plan, expectations.predictions["condition"]),
        chances=probabilities_table(fleet, fits, expectations),
        prices=prices,
        draws=draws,
        weights=weights_table(expectations.predictions["risk"].weighings),
        effects=effects_table(fits.effects, fits.types.names),
        item_effects=item_effects_table(fleet, fits.effects, fits.lives),
        parameters=parameters_table(fits, plan),
        curves=Curves.build(curves()),
        **volumes,
        **price_tables(fleet),
    )
