"""The long-term outlook: a fleet projected by cohorts, through KRs, queues and replacement.

`model` says what goes in, and `projection` runs it, on a `stock` of items and a year's `shops`.
`calibration` ties it to a forecast, `intervals` gives its spread, and `questions` turns it round.
`replacement` finds the age from which a KR no longer pays.
"""
