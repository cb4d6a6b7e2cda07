"""The report as one self-contained HTML page."""

from collections import Counter

from railml_rdf.reports.page import frame
from railml_rdf.reports.page.data import EXCERPTS_PER_RULE, MESSAGES_PER_RULE, page_data
from railml_rdf.runtime import progress
from railml_rdf.runtime.choices import LEVELS
from railml_rdf.staging import Part
from railml_rdf.validation.gate.report import Report


def render_page(report: Report, groups: list[list[Part]]) -> str:
    progress.report("drawing the plan")
    return frame.render(
        "page.html",
        LEVELS,
        (finding.element or "other" for finding in report.findings),
        noun="finding",
        level_name="severity",
        report=report,
        by_rule=Counter(finding.rule for finding in report.findings).most_common(),
        excerpts_per_rule=EXCERPTS_PER_RULE,
        messages_per_rule=MESSAGES_PER_RULE,
        data=page_data(report, groups),
    )
