"""The text of a cell to a value: a name, a year, a number."""
