"""A project whose prices come from its files: invoices, sizes and a quote."""

import pytest

from krplan import Project
from tests.projects import Office

HEADER = "report_year,unit_id,item_id,equipment_type,commissioned_year,last_kr_year,Power\n"


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    office = Office.empty(tmp_path_factory.mktemp("invoiced") / "fleet")
    settings = (
        '[plan]\nstrategy = "norm"\n[prices]\nsize = "Power"\n[history]\nlog_from_year = 2018\n'
    )
    office.write("krplan.toml", settings)
    office.write("reference/equipment_types.csv", "equipment_type,norm_years\npump,8\n")
    jobs = [(at, 2018 + at % 8, 10 * (1 + at % 3)) for at in range(24)]
    rows = (f"2025,A,{at},pump,2010,{year},{power}\n" for at, year, power in jobs)
    office.write("reports/2025.csv", HEADER + "".join(rows))
    log = "".join(
        f"{at};{year};{100 * power + 500 * (at == 1)},00;North\n" for at, year, power in jobs
    )
    office.write(
        "reference/kr_log.csv", f"item_id;date;Cost;Contractor\n{log}1;2022;(500,00);North\n"
    )
    quote = "equipment_type,item_id,action,year,reason,cost\npump,8,fix,2026,agreed,1234.56\n"
    office.write("reference/decisions.csv", quote)
    office.write("reference/actual_spending.csv", "year,spent\n2025,100\n2025,100\n2025,-50\n")
    office.succeed("ingest")
    return office


@pytest.fixture(scope="module")
def plan(office):
    return Project(office.folder).plan()


def test_a_plan_takes_its_prices_from_the_invoices_and_verifies(office, plan):
    items = plan.table("proposal").query("variant == 'required'").set_index("item_id")["cost"]
    assert items[["0", "16"]].tolist() == pytest.approx([1000, 2000], rel=0.02)
    assert items["8"] == 1234.56
    assert plan.table("past_work").groupby("year")["spent"].sum().to_dict() == {
        2023: 6000,
        2024: 6000,
        2025: 150,
    }
    assert plan.table("invoices").set_index("item_id").loc["1", "cost"] == 2000
    assert Project(office.folder).verify().ok


def test_the_command_and_explain_give_the_plans_own_prices(office, plan):
    prices = Project(office.folder).prices()
    assert prices.table().equals(plan.table("type_prices"))
    assert "Invoices" in office.succeed("prices").out
    cost = plan.table("proposal").query("variant == 'required'").set_index("item_id")["cost"]
    assert f"{cost['0']:,.2f} RUB in 2026" in office.succeed("explain", "--item", "0").out
    assert "its quote of 1,234.56 for 2026" in office.succeed("explain", "--item", "8").out


def test_a_what_if_changes_one_types_price(office, plan):
    tried = Project(office.folder).whatif({"dear": {"prices": {"kr_cost": {"pump": 4000}}}})
    cost = tried.table("whatif").query("variant == 'required'").set_index("scenario")["cost"]
    assert cost["dear"] - 1234.56 == pytest.approx(2 * (cost["current"] - 1234.56), rel=0.02)
