"""The study files, a module per model."""
