"""What the documents say, as blocks that belong to no one format."""
