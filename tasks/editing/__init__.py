"""Changes to the files that the user also edits, which keep all that she has put in them."""
