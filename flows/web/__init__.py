"""The application in the browser: a thin layer over `krplan.Project`, for one person.

`server` starts it behind the `guards`. The `desk` holds the open project and its job. Each module
of `screens` parses a request, calls the project, and fills a template through `page`.
"""
