"""The steps that `flows.annual` puts in order, each by the name of its Prefect task."""
