"""The ingest step: new files into the warehouse, and their withdrawal."""
