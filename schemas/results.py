"""The tables that a plan stores, by their name in the warehouse and in its folder."""

from schemas import effects, forecast, funding, inputs, outlook, pricing, rolling
from schemas.table import Table, blank_allowed


class Studies(Table):
    """`result` is what `krplan study --json` prints."""

    file: str
    model: str
    equipment_type: str = blank_allowed()
    result: str


RESULT_TABLES: dict[str, type[Table]] = {
    "equipment_types": inputs.REFERENCE_MODELS["equipment_types"],
    "lives": forecast.Lives,
    "parameters": forecast.Parameters,
    "curves": forecast.Curves,
    "chains": forecast.Chains,
    "items": forecast.Items,
    "chances": forecast.Chances,
    "prices": forecast.Prices,
    "type_prices": pricing.TypePrices,
    "item_prices": pricing.ItemPrices,
    "invoices": pricing.Invoices,
    "offers": pricing.Offers,
    "units": forecast.Units,
    "volumes": forecast.Volumes,
    "totals": forecast.Totals,
    "period_totals": forecast.PeriodTotals,
    "weights": forecast.Weights,
    "backtest": forecast.BacktestRows,
    "scores": forecast.Scores,
    "scores_by_years_ahead": forecast.ScoresByYearsAhead,
    "scores_by_type": forecast.ScoresByType,
    "money_backtest": pricing.MoneyBacktest,
    "money_scores": pricing.MoneyScores,
    "effects": effects.Effects,
    "item_effects": effects.ItemEffects,
    "coefficients": effects.Coefficients,
    "list_scores": effects.ListScores,
    "calibration": effects.Calibration,
    "holdings": funding.Holdings,
    "past_work": funding.PastWork,
    "cost_difference": pricing.CostDifference,
    "proposal": funding.Proposal,
    "variants": funding.Variants,
    "variant_years": funding.VariantYears,
    "sensitivity": funding.Sensitivity,
    "decision_outcomes": funding.DecisionOutcomes,
    "crowded_platoons": funding.CrowdedPlatoons,
    "sufficient_money": funding.SufficientMoney,
    "changes": rolling.Changes,
    "change_years": rolling.ChangeYears,
    "outlook": outlook.OutlookRows,
    "outlook_totals": outlook.OutlookTotals,
    "outlook_sensitivity": outlook.OutlookSensitivity,
    "level_money": outlook.LevelMoney,
    "replacement": outlook.Replacement,
    "course": outlook.Course,
    "studies": Studies,
}

# Working tables that would only crowd the folder.
WAREHOUSE_ONLY = frozenset(
    {"equipment_types", "lives", "curves", "chains", "chances", "item_effects", "studies"}
)
