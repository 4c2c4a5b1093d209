"""Word files, made by filling a template."""
