"""The last resort of a search that ended over a limit: more routes, if trucks are left."""

from snowroute.routing.evaluation.evaluator import Solution, Timer
from snowroute.routing.model.problem import Problem, Route


def feasible(problem: Problem, solution: Solution | None) -> Solution | None:
    """The solution if it keeps every limit, or else the same with its faulty routes cut up."""
    if solution is None or solution.feasible:
        return solution
    timer = Timer(problem)
    split = timer.judge(part for route in solution.routes for part in _parts(timer, route))
    return split if split.feasible else None


def _parts(timer: Timer, route: Route) -> list[Route]:
    """Cut off the longest beginning that keeps the limits, again and again."""
    if not timer.time(route).violation:
        return [route]
    parts, start = [], 0
    while start < len(route.ways):
        fits, too_far = start + 1, len(route.ways) + 1
        while too_far - fits > 1:
            end = (fits + too_far) // 2
            if timer.time(_stretch(route, start, end)).violation:
                too_far = end
            else:
                fits = end
        part = _stretch(route, start, fits)
        parts.append(_alone(timer, part.ways[0]) if timer.time(part).violation else part)
        start = fits
    return parts


def _stretch(route: Route, start: int, end: int) -> Route:
    reloads = [(before - start, site) for before, site in route.reloads if start < before < end]
    return Route(route.kind, route.ways[start:end], tuple(reloads))


def _alone(timer: Timer, way: int) -> Route:
    """The route that suits a single task best, of any kind and in either direction."""
    kinds = range(len(timer.problem.kinds))
    options = [Route(kind, (each,)) for kind in kinds for each in (way, way ^ 1)]
    return min(options, key=lambda route: timer.judge([route]).score)
