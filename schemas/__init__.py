"""The shape of the settings and of every table that crosses a step."""
