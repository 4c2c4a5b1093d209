"""Sheets to blocks of records, without their totals, signatures and repeated headers."""
