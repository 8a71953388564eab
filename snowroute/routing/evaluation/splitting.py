"""The last resort of a search that ended over a limit: more routes, if trucks are left."""

from snowroute.routing.evaluation.evaluator import RouteEvaluator, Solution
from snowroute.routing.model.problem import Problem, Route


def split_to_fit(problem: Problem, solution: Solution | None) -> Solution | None:
    """The solution if it keeps every limit, or else the same with its faulty routes cut up."""
    if solution is None or solution.feasible:
        return solution
    evaluator = RouteEvaluator(problem)
    split = evaluator.evaluate(
        part for route in solution.routes for part in _parts(evaluator, route)
    )
    return split if split.feasible else None


def _parts(evaluator: RouteEvaluator, route: Route) -> list[Route]:
    """Cut off the longest beginning that keeps the limits, again and again."""
    if not evaluator.evaluate_route(route).violation:
        return [route]
    parts, start = [], 0
    while start < len(route.orientations):
        fits, too_far = start + 1, len(route.orientations) + 1
        while too_far - fits > 1:
            end = (fits + too_far) // 2
            if evaluator.evaluate_route(_stretch(route, start, end)).violation:
                too_far = end
            else:
                fits = end
        part = _stretch(route, start, fits)
        parts.append(
            _alone(evaluator, part.orientations[0])
            if evaluator.evaluate_route(part).violation
            else part
        )
        start = fits
    return parts


def _stretch(route: Route, start: int, end: int) -> Route:
    reloads = [(before - start, site) for before, site in route.reloads if start < before < end]
    first = [stop for stop in route.reloads[:1] if stop[0] == 0]  # of a truck that starts short
    return Route(route.vehicle_type, route.orientations[start:end], (*first, *reloads))


def _alone(evaluator: RouteEvaluator, orientation: int) -> Route:
    """The route that suits a single task best, of any vehicle type and in either direction."""
    vehicle_types = range(len(evaluator.problem.vehicle_types))
    options = [
        evaluator.alone(vehicle_type, each)
        for vehicle_type in vehicle_types
        for each in (orientation, orientation ^ 1)
    ]
    return min(options, key=lambda route: evaluator.evaluate([route]).score)
