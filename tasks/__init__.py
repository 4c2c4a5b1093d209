"""The steps of the annual run, as plain typed functions."""
