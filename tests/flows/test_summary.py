from types import SimpleNamespace

import pandas as pd

from flows.summary import _strategies, _variants
from schemas.settings import Settings
from tasks.texts.plain_text import as_text


def test_a_forecasts_cost_is_rounded_and_a_proposals_is_exact():
    figures = {"count": 5, "low": None, "backlog": 0, "overdue": 0, "cost": 12_345_678_901}
    totals = pd.DataFrame([{"strategy": "norm", "year": 2026} | figures])
    variant = {"variant": "required", "need": 5, "done": 5, "unfunded": 0, "status": "optimal"}
    plan = SimpleNamespace(
        fleet=SimpleNamespace(settings=Settings(), period=[2026]),
        forecast=SimpleNamespace(totals=totals, period_totals=totals),
        backtest=SimpleNamespace(scores=pd.DataFrame({"error": []})),
        funding=SimpleNamespace(variants=pd.DataFrame([variant | figures])),
    )
    assert as_text([_strategies(plan)]).count(" 123 million") == 2
    assert "123,456,789.01" in as_text([_variants(plan)])
