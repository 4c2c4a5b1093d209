"""The DuckDB warehouse: connection, migrations, SQL and the audit trail."""
