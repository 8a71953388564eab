"""A better order for one route's passes, by the search that makes plans."""

from dataclasses import replace

import numpy as np

from snowroute.existing_routes.joining import Joiner, as_given
from snowroute.existing_routes.routes import GivenRoute, Layout, rows_of
from snowroute.existing_routes.settling import best_order
from snowroute.routing.effort import Effort
from snowroute.routing.solve import Settings

# A fixed amount of work, so that a table of edits always gives the same plan.
_SETTINGS = Settings(generations=12, threads=1)


def improved(joiner: Joiner, route: GivenRoute) -> GivenRoute:
    """The route in the best order that is found, which may be the one that it has."""
    if not route.stops:
        return route
    layout = Layout(joiner.singles.of_passes(rows_of([route])), [route])
    problem, vehicle_type = as_given(layout.tasks.problem), joiner.vehicle_type(route)
    everything, start = np.ones(problem.size, dtype=bool), layout.route(0, vehicle_type)
    found = best_order(problem, everything, [vehicle_type], Effort(_SETTINGS, None), 1, start)
    better = joiner.reloaded(replace(route, stops=layout.given(route.name, found).stops))
    return better if joiner.price(better) < joiner.price(route) - 1e-6 else route
