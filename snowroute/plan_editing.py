"""Changing a saved plan without a browser: plan -> edits -> checked plan."""

import logging
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from snowroute.common.stopping import keeping_its_result, result_in_hand
from snowroute.errors import InputError
from snowroute.existing_routes.edits import EditSession
from snowroute.existing_routes.edits.round_trip import apply_exports
from snowroute.existing_routes.edits.table import MAX_EDITS, at, listed_edits, read_edits
from snowroute.existing_routes.exports import exported_tables
from snowroute.files.outputs import check_destination
from snowroute.files.tables import is_table
from snowroute.planner import save_plan
from snowroute.plans.plan import Plan
from snowroute.plans.store import load_plan

log = logging.getLogger(__name__)


@keeping_its_result()
def edit_plan(
    folder: str | PathLike[str],
    edits: str | PathLike[str] | Iterable[Mapping[str, Any]],
    out: str | PathLike[str] | None = None,
) -> Plan:
    """Make edits to the plan saved in `folder`, check the result, and save it in the folder `out`.

    `edits` is a table of edits, the plan's exported legs or roads, or the rows of a table of edits
    as dictionaries. Routes that no edit touches stay leg for leg, and limits that the others pass
    are in the summary's `breaches`. Raises `InputError` for an edit that cannot be made.
    """
    if out is not None:
        check_destination(Path(out), "plan")
    plan, exported = load_plan(folder), {}
    most_rows = max(len(plan.legs), len(plan.roads)) + MAX_EDITS
    if not isinstance(edits, str | PathLike):
        rows = listed_edits(edits)
    elif exported := exported_tables(Path(edits), "edits", most_rows=most_rows):
        rows = []
    elif is_table(Path(edits)):
        rows = read_edits(Path(edits))
    else:
        raise InputError(
            f"{edits} is neither a table of edits nor a plan's exported legs or roads. Give a CSV "
            "file or a workbook with the columns action, road and route."
        )
    session = EditSession(plan)
    for note in apply_exports(session, exported) if exported else ():
        log.warning("%s", note)
    for place, edit in rows:
        with at(place):
            notes = session.apply(edit).notes
        for note in notes:
            log.warning("%s: %s", place, note)
    result_in_hand()
    for route in session.figures():
        if not route.passes:
            log.warning("Route %s serves no road, and is left out of the plan.", route.name)
    plan = session.to_plan()
    if out is not None:
        save_plan(plan, Path(out))
    return plan
