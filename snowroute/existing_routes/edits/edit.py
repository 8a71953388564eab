"""One change to a plan's routes, as a value that can be stored and replayed."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, FiniteFloat

from snowroute.common.phrases import counted
from snowroute.errors import InputError

EditAction = Literal[
    "move",
    "drop",
    "new",
    "remove",
    "merge",
    "split",
    "rename",
    "depot",
    "truck",
    "lock",
    "unlock",
    "earlier",
    "later",
    "first",
    "last",
    "before",
    "after",
    "improve",
    "order",
]

_PHRASES = {
    "move": "Move {roads} to {route}",
    "drop": "Leave {roads} unserved",
    "new": "Make {route}",
    "remove": "Remove {route}",
    "merge": "Merge {route} into route {to}",
    "split": "Split {route}",
    "rename": "Rename {route} to {to}",
    "depot": "Run {route} from {depot}",
    "truck": "Give {route} the truck {truck}",
    "lock": "Lock {route}",
    "unlock": "Unlock {route}",
    "before": "Serve {roads} before {to}",
    "after": "Serve {roads} after {to}",
    "improve": "Improve the order of {route}",
    "order": "Reorder {route}",
}


class EditError(InputError):
    """An edit is refused, and nothing has changed. The message gives the reason."""


class Edit(BaseModel):
    """What to do, and to what. docs/editing.md says what each action needs.

    Routes go by name. The roads that are selected are those of `pieces`, `road` and `area`.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    action: EditAction
    route: str = ""
    to: str = ""  # a second route, a new name, or the road that `before` and `after` refer to
    depot: str = ""
    truck: str = ""  # a truck type
    pieces: tuple[int, ...] = ()  # rows of the plan's roads
    road: str = ""  # an id, or else a name
    from_road: str = ""  # with `to_road`: only the stretch of `road` between these two
    to_road: str = ""
    area: tuple[tuple[FiniteFloat, FiniteFloat], ...] = ()  # corners: longitude and latitude
    from_route: str = ""  # of the selected roads, only the passes that this route makes
    # For `order`, which is a search's outcome. By route: each `GivenPass`, in driving order.
    orders: dict[str, tuple[tuple[int, int, str], ...]] = {}

    @property
    def selects(self) -> bool:
        """Whether it names any roads."""
        return bool(self.pieces or self.road or self.area)

    def describe(self) -> str:
        """The edit in a few words, as a list of changes shows it."""
        roads = self.road or ("an area" if self.area else counted(len(self.pieces), "road piece"))
        unnamed = "a route" if self.action == "new" else "the routes"
        words = self.model_dump(include={"to", "depot", "truck"})
        words |= {"roads": roads, "route": f"route {self.route}" if self.route else unnamed}
        return _PHRASES.get(self.action, f"Serve {{roads}} {self.action}").format(**words)
