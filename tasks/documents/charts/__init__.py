"""Figures drawn as SVG, and as pictures for Word."""
