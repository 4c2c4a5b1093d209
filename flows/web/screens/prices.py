"""The last plan's prices against the invoices, for all types or for one."""

from fastapi import APIRouter, HTTPException, Response

from flows.web.page import CurrentPage
from flows.web.screens.overview import changes_since
from tasks.documents.content import prices
from tasks.pricing.findings import PRICE_RULES
from tasks.texts.blocks import Block, Grid, Paragraph

router = APIRouter()

_MOST_ROWS = 200
_MOST_FINDINGS = 20


@router.get("/prices")
def overview(page: CurrentPage) -> Response:
    if (now := page.project.standing()).plan is None:
        return page.render("no_plan.html", now=now, screen="prices")
    view = page.project.plan_view()
    types, invoices = view.plan.forecast.type_prices, view.plan.forecast.invoices
    names = view.plan.fleet.reference.type_names
    findings = [each for each in view.plan.findings if each.rule in PRICE_RULES]
    blocks: list[Block]
    if chosen := page.query.get("type"):
        if chosen not in names:
            raise HTTPException(404)
        own = types[types["equipment_type"] == chosen]
        blocks, findings = (
            [prices.by_type(view.footing, own), *prices.of_one_type(view, chosen)],
            [],
        )
    else:
        lead = Paragraph(" ".join(prices.lead(view.footing, types, invoices)))
        blocks = [lead, prices.by_type(view.footing, types), prices.wild(view.footing, invoices)]
        blocks += prices.backtest(view) if prices.has_backtest(view) else []
    blocks = [b.head(_MOST_ROWS, view.words) if isinstance(b, Grid) else b for b in blocks]
    return page.render(
        "prices.html",
        names=names,
        chosen=chosen,
        has_invoices=len(invoices) > 0,
        changes=changes_since(now),
        findings=findings[:_MOST_FINDINGS],
        content=page.blocks(blocks),
    )
