"""Writes a diff as one HTML page, which shows the old plan and the new one."""

from railml_rdf.changes.comparing import Found
from railml_rdf.changes.formats import lines_of
from railml_rdf.changes.model import KINDS, Change, Diff, label
from railml_rdf.changes.revision import Revision
from railml_rdf.reports.page import frame
from railml_rdf.reports.page.both_plans import BothPlans
from railml_rdf.reports.page.listing import Listing, Sort, ranks
from railml_rdf.runtime import progress

DETAILED_PER_SORT = 500
_MOST_DETAILS = 40
_ONLY_IN_JSON = "The JSON has the details."


def render_changes(diff: Diff, found: list[Found], old: Revision, new: Revision) -> str:
    progress.report("drawing the plan")
    plans, listing = BothPlans(old, new, found), Listing()
    sorts = [(_level(each.change), each.change.element) for each in found]
    for each, rank in zip(found, ranks(sorts), strict=True):
        change, level = each.change, _level(each.change)
        # An element has only changed if a part of it came or went.
        mark = level if change.moves or plans.is_of_whole_element(each) else "changed"
        listing.add(
            Sort(level, mark, "", change.element, change.new_file or change.old_file or ""),
            change.new_line if change.new_file else change.old_line,
            change.message if change.moves else label(change.element, change.id),
            plans.mark(each),
            _details(change, _MOST_DETAILS if rank < DETAILED_PER_SORT else 0),
        )
    return frame.render(
        "changes.html",
        (*KINDS, "moved"),
        (change.element for change in diff.changes),
        noun="change",
        level_name="kind",
        diff=diff,
        moved=sum(bool(change.moves) for change in diff.changes),
        data={"plans": plans.data(), **listing.data()},
    )


def _level(change: Change) -> str:
    return "moved" if change.moves else change.change


def _details(change: Change, most: int) -> list[str]:
    details = [f"{detail}{lines_of(detail)}" for detail in change.details[:most]]
    if more := len(change.details) - len(details):
        details.append(f"and {more:,} more; the JSON has them all" if details else _ONLY_IN_JSON)
    return details
