"""What the gate found, and who chose to go on despite errors."""

from collections import Counter

import pandas as pd

from krplan.messages import Message
from schemas.findings import Finding
from tasks.documents.content.tabulate import tabulate
from tasks.documents.view import View
from tasks.texts.blocks import Block, Grid, Paragraph
from tasks.texts.wording import Wording

_FIELDS = ("severity", "rule", "file", "sheet", "row", "column", "value", "unit_id", "report_year")


def data_quality(view: View) -> list[Block]:
    return [Paragraph(verdict(view)), rules(view)]


def verdict(view: View) -> str:
    found = _all_findings(view)
    if not found:
        return view.words("quality.clean")
    errors = sum(finding.is_error for finding in found)
    return view.words(
        "quality.waived" if errors else "quality.warned",
        errors=view.words.number(errors),
        warnings=view.words.number(len(found) - errors),
    )


def rules(view: View) -> Grid:
    counts = Counter((finding.severity, finding.rule) for finding in _all_findings(view))
    commonest = sorted(counts.most_common(), key=lambda each: each[0][0])
    rows = [(view.words.name("rule", rule), rule, level, n) for (level, rule), n in commonest]
    names = "message rule severity findings"
    return tabulate(view, "rules", pd.DataFrame(rows, columns=names.split()), names)


def findings(view: View) -> Grid:
    words = view.words
    found = _all_findings(view)
    frame = pd.DataFrame(
        {name: [getattr(finding, name) for finding in found] for name in _FIELDS}, dtype=object
    )
    frame["message"] = [_message(each, words) for each in found]
    if words.language != "en":
        frame["column"] = [each.column and words.name("column", each.column) for each in found]
    names = "severity message file? sheet? row? column? value? unit_id? report_year? rule"
    return tabulate(view, "findings", frame, names, keys=2)


def _message(finding: Finding, words: Wording) -> str:
    """An earlier release stored the English alone, so other readers get the rule's title too."""
    if isinstance(finding.message, Message) or words.language == "en":
        return words.say(finding.message)
    return f"{words.name('rule', finding.rule)} ({finding.message})"


def _all_findings(view: View) -> list[Finding]:
    """Waived errors first. One that several waivers cover counts once."""
    waived = (finding for waiver in view.plan.waivers for finding in waiver.findings)
    return [*dict.fromkeys(waived), *view.plan.findings]
