"""What stands above the records: the title, and the header that names the columns."""
