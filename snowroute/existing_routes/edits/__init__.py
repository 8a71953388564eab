"""Changing a plan's routes by hand. Start at `session.EditSession`.

An `Edit` is a small value that says what to do. `actions` does it to the `Routing`, which
`opening` reads from a plan and `saving` turns back into one. `selection` finds the roads that an
edit means, `figures` sums up a route, and `table` reads edits from a file.
"""

from snowroute.existing_routes.edits.edit import Edit, EditError
from snowroute.existing_routes.edits.figures import RouteFigures
from snowroute.existing_routes.edits.session import EditResult, EditSession, MoveOption

__all__ = ["Edit", "EditError", "EditResult", "EditSession", "MoveOption", "RouteFigures"]
