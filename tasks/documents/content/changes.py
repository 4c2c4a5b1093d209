"""The plan against the one that was handed in before it."""

from schemas.rolling import CHANGES
from tasks.documents.content.tabulate import sums, tabulate
from tasks.documents.view import View
from tasks.texts.blocks import Block, Grid, GridColumn, Paragraph


def applies(view: View) -> bool:
    rolling = view.plan.rolling
    return view.plan.compared is not None and not (
        rolling.changes.empty and rolling.change_years.empty
    )


def in_brief(view: View) -> list[str]:
    """Money is compared only over the years that both plans cover."""
    words, earlier, rolling = view.words, view.plan.compared, view.plan.rolling
    if earlier is None or not applies(view):
        return [words("changes.first")]
    key = "decision.against_approved" if earlier.approval else "decision.against_unapproved"
    sentences = [words(key, year=earlier.report_year)]
    shared = rolling.change_years[rolling.change_years["year"].isin(earlier.period)]
    if len(shared := shared[shared["year"].isin(view.years)]):
        was, now = (words.rough_amount(shared[name].sum()) for name in ("was_cost", "cost"))
        years = words.years(shared["year"])
        sentences.append(words("decision.money_moved", years=years, was=was, now=now))
    counts = rolling.changes["change"].value_counts()
    if told := [words(f"decision.change.{c}", count=counts[c]) for c in CHANGES if counts.get(c)]:
        sentences.append(words("decision.changes", changes=told))
    return sentences


def changes(view: View) -> list[Block]:
    words, earlier, rows = view.words, view.plan.compared, view.plan.rolling.changes
    if earlier is None or not applies(view):
        return [Paragraph(words("changes.first"))]
    facts = {"run": earlier.run_id, "year": earlier.report_year}
    if approval := earlier.approval:
        facts |= {"by": approval.approver or approval.by, "at": words.moment(approval.at)}
    lead = words(f"changes.{earlier.status}", variant=view.variant_name(earlier.variant), **facts)
    if rows.empty:
        return [Paragraph(f"{lead} {words('changes.none')}")]
    counts = rows.groupby(["change", "reason_key"], dropna=False).size().reset_index(name="items")
    counts = counts.assign(place=counts["change"].map(CHANGES.index))
    counts = counts.sort_values(["place", "items"], ascending=[True, False], kind="stable")
    names, total = "change reason_key items", sums(counts, "items")
    tables = [tabulate(view, "change_counts", counts, names, total=total, keys=2)]
    if view.plan.rolling.change_years.empty:
        lead += f" {words('changes.other_currency', currency=earlier.currency)}"
    else:
        tables.append(_money(view))
    return [Paragraph(lead), *(_of_variant(view, table) for table in tables)]


def by_item(view: View) -> Grid:
    rows = view.plan.rolling.changes.rename(columns={"year": "start_year", "cost": "new_cost"})
    names = (
        "unit_id equipment_type item_id change was_year start_year was_cost? new_cost reason_key"
    )
    return _of_variant(view, tabulate(view, "changes", rows, names, keys=3))


def _money(view: View) -> Grid:
    words, years = view.words, view.plan.rolling.change_years.set_index("year")
    steps = {"was_cost": "earlier", **{name: name for name in CHANGES}, "cost": "now"}
    labels = GridColumn(
        words("changes.money"), "text", [words(f"changes.{s}") for s in steps.values()]
    )
    amounts = years[list(steps)]
    columns = [GridColumn(str(year), "money", row.tolist()) for year, row in amounts.iterrows()]
    return Grid(words("table.change_years"), [labels, *columns], total=True)


def _of_variant(view: View, table: Grid) -> Grid:
    rolling = view.plan.rolling
    rows = rolling.changes if rolling.change_years.empty else rolling.change_years
    return view.of_variant(table, rows["variant"].iloc[0])
