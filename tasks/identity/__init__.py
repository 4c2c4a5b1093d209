"""Which item a name means.

Names are resolved in one place: where a report is read, by the present spellings and the dated
renames. Everything else finds its items through the reports.

- `plans`: an earlier plan's item is the report row that the plan saw it in, as that reads today.
- `decisions`: a decision stays with the item to which a plan first applied it.
- `log`: an event is of the item that bore its name in its year.
"""
