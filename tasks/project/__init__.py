"""The project folder, its runs and their record: what every step stands on."""
