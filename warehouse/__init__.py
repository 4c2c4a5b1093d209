"""The DuckDB warehouse: connection, migrations, SQL and the audit trail."""

from krplan.messages import CATALOGUE

CATALOGUE.add_package(__file__)
