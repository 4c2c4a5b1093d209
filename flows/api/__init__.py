"""`krplan.Project`: every use case once, for the commands, the application and analysts alike.

A use case is a function whose first argument is the `Workspace`. To add one, write it in a file of
this package and name it in the class below. It takes and gives data, and prints nothing. Its
result has `blocks` to show, and may have `warnings`. It imports its work only when it is called,
which keeps `krplan --help` quick.
"""

from flows.api import (
    audit,
    backups,
    collecting,
    decisions,
    editing,
    fleet,
    intake,
    long_term,
    own_files,
    planning,
    pricing,
    reports,
    standing,
    stored_plans,
    studies,
    whatifs,
)
from flows.api import questions as asking
from flows.api.workspace import Workspace


class Project(Workspace):
    """A project folder, and all that can be done with it.

    While it stays open it keeps what it has computed, and notices when the folder changes. A job
    that finds another under way, in any process or thread, raises `krplan.ProjectBusy`.
    """

    init = staticmethod(own_files.init)
    demo = staticmethod(own_files.demo)
    preview = staticmethod(asking.preview)
    questions = asking.questions
    next_question = asking.next_question
    answer = asking.answer
    templates = own_files.templates

    standing = standing.standing

    add_reports = reports.add_reports
    reads_as_it_is = reports.reads_as_it_is
    report_files = reports.report_files
    report_rows = reports.report_rows
    findings_archive = reports.findings_archive
    collect = collecting.collect
    check = intake.check
    ingest = intake.ingest
    withdraw = intake.withdraw
    findings = intake.findings
    open_findings = intake.open_findings

    read_table = editing.read_table
    check_table = editing.check_table
    save_table = editing.save_table
    change_prices = editing.change_prices
    read_settings = editing.read_settings
    check_settings = editing.check_settings
    change_settings = editing.change_settings
    replace_settings = editing.replace_settings
    decide = decisions.decide
    undecide = decisions.undecide
    edits = editing.edits
    undo = editing.undo

    items = fleet.items
    item_history = fleet.item_history
    logged_work = fleet.logged_work
    decision_for = decisions.decision_for

    plan = planning.plan
    plan_view = stored_plans.plan_view
    output_files = stored_plans.output_files
    backtest = planning.backtest
    prices = pricing.prices
    whatif = whatifs.whatif
    outlook = long_term.outlook
    study = studies.study

    approve = audit.approve
    runs = audit.runs
    run_list = audit.run_list
    explain = audit.explain
    diff = audit.diff
    verify = audit.verify
    export = audit.export
    extract = audit.extract

    backup = backups.backup
    restore = staticmethod(backups.restore)
