"""How well each strategy did in the back-test, and a finding when the chosen one lost."""

import pandas as pd

from schemas.findings import Finding
from schemas.fleet import Fleet
from schemas.forecast import CONTENDERS, COUNT_DECIMALS, Backtest, Scores
from schemas.settings import SETTINGS_FILE

_FORECAST = ["origin_year", "year"]


def scores_table(rows: pd.DataFrame, total_bounds: pd.DataFrame) -> pd.DataFrame:
    """`total_bounds` has `risk`'s `low` and `high` for all types, by origin and year."""
    if rows.empty:
        return Scores.build()
    scores = []
    for name in CONTENDERS:
        own = rows[rows["strategy"] == name]
        totals = own.groupby(_FORECAST, as_index=False)[["forecast", "actual"]].sum()
        score = {"strategy": name, "origins": own["origin_year"].nunique()}
        if ended := totals["actual"].sum():
            miss = totals["forecast"] - totals["actual"]
            score |= {"error": miss.abs().sum() / ended, "bias": miss.sum() / ended}
        if name == "risk":
            score["coverage"] = _coverage(totals.merge(total_bounds, on=_FORECAST))
            score["coverage_by_type"] = _coverage(own)
        scores.append(score)
    return Scores.build(pd.DataFrame(scores).round(COUNT_DECIMALS))


def strategy_findings(fleet: Fleet, backtest: Backtest) -> list[Finding]:
    """`strategy_lost`, if another's WAPE is lower by a whole per cent as shown."""
    severity = fleet.settings.gate.severity("strategy_lost")
    chosen = fleet.settings.plan.strategy
    errors = (100 * backtest.scores.set_index("strategy")["error"].dropna()).round()
    if severity is None or chosen not in errors:
        return []
    winners = errors[errors < errors[chosen]].sort_values(kind="stable")
    if winners.empty:
        return []
    listed = ", ".join(f"{error:.0f}% for '{name}'" for name, error in winners.items())
    usable = winners.index.drop("last_year", errors="ignore")
    remedy = (
        f'Consider strategy = "{usable[0]}" under [plan] in {SETTINGS_FILE}.'
        if len(usable)
        else "Check the plan against last year's count before relying on it."
    )
    message = (
        f"In the back-test on this fleet's own reports, the chosen strategy '{chosen}' missed the "
        f"yearly totals by {errors[chosen]:.0f}%, against {listed}. {remedy}"
    )
    return [
        Finding(
            severity=severity,
            rule="strategy_lost",
            value=chosen,
            message=message,
            report_year=fleet.year,
        )
    ]


def _coverage(rows: pd.DataFrame) -> float | None:
    """Rows with nothing forecast and nothing ended, as of a type not yet held, would flatter it."""
    rows = rows[(rows["forecast"] > 0) | (rows["actual"] > 0)]
    return rows["actual"].between(rows["low"], rows["high"]).mean() if len(rows) else None
