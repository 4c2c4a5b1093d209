"""The annual flow on Prefect: its servers, its schedule and its Dask cluster."""
