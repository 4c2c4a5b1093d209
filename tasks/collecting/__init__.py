"""The yearly round: who has reported, and a filled-in form for each unit."""
