"""The last steps: checks of a finished plan, and its publication."""
