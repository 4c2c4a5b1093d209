"""Bytes to sheets of text, in every supported format."""
