"""Overhaul or replace: the rule for each type that has the price of a new item."""

import numpy as np
import pandas as pd

from krplan.arrays import Floats
from krplan.renewal.hazards import hazards_of, retirement_by_age
from krplan.renewal.replacement import replacement_rule
from schemas.fleet import Fleet
from schemas.outlook import Replacement
from tasks.forecasting.encoding import whole
from tasks.outlook import terms
from tasks.outlook.ageing import Ageing


def replacement_table(fleet: Fleet, ageing: Ageing) -> pd.DataFrame:
    """An obsolete type has no KR to weigh, and so no row."""
    types, wear, new_price = ageing.types, ageing.wear, terms.new_prices(fleet)[0]
    chosen = np.flatnonzero(~np.isnan(new_price) & types.repairable(fleet.period)[0])
    if not len(chosen):
        return Replacement.build()
    mix = ageing.mix[:, None] * (wear.type[:, None] == chosen)

    def of_types(hazards: Floats) -> Floats:
        """Those of a type's classes taken together."""
        lasting = np.exp(-np.cumsum(np.vstack([0 * hazards[0], hazards]), axis=0))
        return hazards_of(lasting @ mix)

    laws = types.service_life, ageing.write_off_scale, ageing.write_off_shape
    service_life, scale, shape = (each[chosen] for each in laws)
    retirement = retirement_by_age(service_life, scale, shape, len(wear.first))
    kr_price, rate = (
        terms.kr_prices(fleet, 1)[0, chosen],
        float(fleet.settings.prices.discount_rate),
    )
    rule = replacement_rule(
        of_types(wear.first), of_types(wear.later), retirement, kr_price, new_price[chosen], rate
    )
    cost, overhauling = np.rint([rule.yearly_cost, rule.yearly_cost_overhauling]).astype(np.int64)
    held = np.bincount(wear.type[ageing.wear_of[ageing.cohort]], minlength=len(types))[chosen]
    life = types.service_life[chosen]
    return Replacement.build(
        {
            "equipment_type": [types.names[kind] for kind in chosen],
            "replace_from_age": whole(rule.from_age, np.isinf(rule.from_age)),
            "yearly_cost": cost,
            "yearly_cost_overhauling": overhauling,
            "held": held,
            "yearly_saving": (overhauling - cost) * held,
            "service_life_years": whole(life, np.isinf(life)),
            "kr_price": kr_price.astype(np.int64),
            "new_price": new_price[chosen].astype(np.int64),
            "discount_rate": rate,
        }
    )
