"""One module per group of commands. Each imports its work only when called, so help is quick."""
