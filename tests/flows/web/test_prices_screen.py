from krplan import Project
from tests.flows.commands.test_prices import office  # noqa: F401


def test_the_screen_shows_each_types_price_beside_its_invoices(
    office,  # noqa: F811
    started,
    client_of,
    without_documents,
):
    client = client_of(started(office.folder).address)
    assert "By the invoices" not in client.get("/prices").text
    price = Project(office.folder).plan().table("type_prices")["invoice_price"].item()
    assert f"{price:,.2f}" in client.get("/prices").text
    one_type = client.get("/prices", params={"type": "pump"}).text
    assert "pump: the price of a KR, by size" in one_type
    assert one_type.count("North") == 24
    assert client.get("/prices", params={"type": "crane"}).status_code == 404
