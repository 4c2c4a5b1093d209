"""Reading the audit trail: list, explain, compare, verify, extract, back up and restore."""
