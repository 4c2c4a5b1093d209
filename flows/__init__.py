"""The ways to start work: Prefect flows, the schedule and the command line."""
