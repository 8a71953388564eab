"""The routes that the search has met lately, for the master to choose from."""

from collections.abc import Iterable

from snowroute.routing.model.problem import Route

_MOST_ROUTES = 4_000
_MOST_VISITS = 100_000  # the master's model grows with this


class RoutePool:
    """For each vehicle type and set of tasks, the cheapest route. The oldest make way for new."""

    def __init__(self) -> None:
        self._routes: dict[tuple[int, int], tuple[Route, float]] = {}
        self._visits = 0

    def add(self, costed: Iterable[tuple[Route, float]]) -> None:
        """Add routes that break no rule, each with its cost."""
        for route, cost in costed:
            key = (
                route.vehicle_type,
                hash(frozenset([orientation >> 1 for orientation in route.orientations])),
            )
            known = self._routes.pop(key, None)
            self._visits += 0 if known else len(route.orientations)
            self._routes[key] = known if known and known[1] <= cost else (route, cost)
        while len(self._routes) > _MOST_ROUTES or self._visits > _MOST_VISITS:
            oldest, _ = self._routes.pop(next(iter(self._routes)))
            self._visits -= len(oldest.orientations)

    def costs(self) -> dict[Route, float]:
        """The routes in the pool, and their costs."""
        return dict(self._routes.values())
