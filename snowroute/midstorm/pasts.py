"""What each truck has driven and served: by the plan's own clock, or by its fixes.

No fix is copied. A truck that kept to its route has the plan's legs, and one that left it has the
whole pieces of road that it drove. Their times are only stretched evenly, to end when it got there.
"""

import logging
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from snowroute.common.phrases import listed
from snowroute.existing_routes.routes import arcs_by_direction
from snowroute.existing_routes.under_way import Past, by_the_clock, itinerary_of
from snowroute.network.model import Network
from snowroute.plans.build import StormTimer
from snowroute.plans.plan import Plan
from snowroute.plans.replanned import replanning_of
from snowroute.plans.timing import TimedLeg
from snowroute.tasks.itinerary import Step
from snowroute.tracking.progress import RouteProgress, TruckPlace

log = logging.getLogger(__name__)

Legs = tuple[TimedLeg, ...]

_ON_TIME = 30.0  # seconds from the plan's clock, within which its times stand
_UNSEEN = 60.0  # seconds of service in a row that fixes may miss, as in a short dead end
_STANDING = 120.0  # seconds without moving on, after which a truck is taken to be held up
_OFF_ROUTE_SHARE = 0.15  # of the length driven, above which a truck has left its route
_LAST_LEGS = 3  # of those reached, on one of which a truck on its route is seen


def pasts_by_the_clock(
    plan: Plan, legs: Mapping[int, Legs], at: float, out: Collection[str]
) -> list[Past]:
    """By route of the plan, whose `legs` go by number, if every truck has kept to its times."""
    return [
        Past(
            *(row.name, row.depot, row.truck, row.trucks),
            by_the_clock(legs[row.route], at, out=row.name in out),
            row.name in out,
            legs[row.route][0].start,
        )
        for row in plan.routes.itertuples()
    ]


def pasts_by_fixes(
    plan: Plan,
    network: Network,
    legs: Mapping[int, Legs],
    progress: Sequence[RouteProgress],
    at: float,
    out: Collection[str],
) -> list[Past]:
    """By route of the plan, from its `progress` at the second `at`."""
    earlier = replanning_of(plan)
    pasts = pasts_by_the_clock(plan, legs, earlier.at if earlier else 0.0, out)
    strays, unseen = [], []
    for index, real in enumerate(progress):
        past, own = pasts[index], legs[real.route]
        if real.last_place is None:
            unseen += [past.name] * (own[0].start < at and not past.out)
        elif _keeps_to(own, real):
            pasts[index] = replace(past, legs=_on_route(own, real, at, out=past.out))
        else:
            strays.append(index)
    if unseen:
        log.warning(
            "No truck was seen on route %s, so all of its roads are still to be served.",
            listed(unseen, 8),
        )
    if strays:
        retracer = _Retracer(plan, network, legs, progress)
        retracer.leave_out([past for index, past in enumerate(pasts) if index not in strays])
        for index in strays:
            pasts[index] = retracer.past(pasts[index], progress[index], at)
    return pasts


def _keeps_to(legs: Legs, real: RouteProgress) -> bool:
    """Whether the truck has driven little else than the legs that it has reached, up to now."""
    reached = [(leg.piece, leg.forward) for leg in legs[: real.reached] if leg.piece >= 0]
    driven, known = real.driven, set(reached)
    ways = list(zip(driven["piece"], driven["forward"], strict=True))
    metres = (driven["to_metres"] - driven["from_metres"]).to_numpy()
    elsewhere = metres[[way not in known for way in ways]].sum()
    return ways[-1] in reached[-_LAST_LEGS:] and elsewhere <= _OFF_ROUTE_SHARE * metres.sum()


def _on_route(legs: Legs, real: RouteProgress, at: float, *, out: bool) -> Legs:
    """The legs up to the truck's place, with any service that it has skipped as deadhead."""
    place = real.last_place
    assert place is not None
    ways = [(leg.piece, leg.forward) for leg in legs[: real.reached]]
    count = len(ways) - ways[::-1].index((place.piece, place.forward))
    moment, stopped = _moment(legs[count - 1], place), out or count == len(legs)
    target = _target(place, at, stopped=stopped)
    if abs(target - moment) > _ON_TIME:
        driven = _stretched(legs[:count], moment, target)
    else:
        driven = legs[:count] if stopped else legs
    past = list(by_the_clock(driven, at, out=out))
    if out and len(past) == count and count not in real.served:
        past.pop()
    services = [index for index, leg in enumerate(past[: count - 1]) if leg.action == "service"]
    for seen, group in groupby(services, key=lambda index: index + 1 in real.served):
        indexes = list(group)
        if not seen and sum(legs[n].end - legs[n].start for n in indexes) > _UNSEEN:
            for n in indexes:
                past[n] = past[n]._replace(action="deadhead", salt=0.0, lane=0, window=-1)
    return tuple(past)


def _moment(leg: TimedLeg, place: TruckPlace) -> float:
    """The second at which the leg passes the place; always after its start."""
    share = min(max(place.metres / max(leg.metres, 1e-9), 0.01), 1.0)
    return leg.start + share * (leg.end - leg.start)


def _target(place: TruckPlace, at: float, *, stopped: bool) -> float:
    """The second at which the truck was at its last place. One that is held up still is there."""
    seen = place.minute * 60
    return min(seen, at) if stopped or seen >= at - _STANDING else at


def _stretched(legs: Sequence[TimedLeg], moment: float, target: float) -> Legs:
    """The legs with their times stretched evenly, so that `moment` comes at `target`."""
    first = legs[0].start
    start = first if first < target else 0.0
    scale = max(target - start, 0.0) / (moment - first)

    def timed(second: float) -> float:
        return start + scale * (min(second, moment) - first) + max(second - moment, 0.0)

    return tuple(leg._replace(start=timed(leg.start), end=timed(leg.end)) for leg in legs)


class _Retracer:
    """Makes legs of the roads driven by trucks that have left their routes."""

    def __init__(
        self,
        plan: Plan,
        network: Network,
        legs: Mapping[int, Legs],
        progress: Sequence[RouteProgress],
    ) -> None:
        """`network` has the roads that were open when the plan was made."""
        self._network, self._legs = network, legs
        self._timer, self._arc_of = StormTimer(plan.scenario, network), arcs_by_direction(network)
        either = [n for n, c in plan.scenario.classes.items() if c.service == "either-direction"]
        self._either = network.roads["class"].isin(either).to_numpy()
        # The passes that the fixes show as made, and that are in no past yet.
        self._made = Counter(
            self._pass(legs[real.route][seq - 1]) for real in progress for seq in real.served
        )
        arcs, self._metres = network.arcs, network.roads["metres"].to_numpy()
        longest_first = np.argsort(-self._metres[arcs.piece]).tolist()
        self._between = {(arcs.tail.item(arc), arcs.head.item(arc)): arc for arc in longest_first}
        lengths = self._metres[arcs.piece[list(self._between.values())]] + 1e-9
        nodes = len(network.nodes)
        self._roads = csr_array((lengths, tuple(np.array(list(self._between)).T)), (nodes, nodes))

    def leave_out(self, pasts: Sequence[Past]) -> None:
        """Keep the passes of these pasts from being made by another."""
        served = (leg for past in pasts for leg in past.legs if leg.action == "service")
        self._made -= Counter(map(self._pass, served))

    def past(self, past: Past, real: RouteProgress, at: float) -> Past:
        """The past with the roads that its truck drove, and the reloads of its route among them."""
        assert real.last_place is not None
        arcs, steps = self._network.arcs, list[Step]()
        reloads = [leg for leg in self._legs[real.route][: real.reached] if leg.action == "reload"]
        node, salted = self._network.depots[past.depot].node, False
        for arc, working in self._driven(real):
            if (gap := self._way(node, arcs.tail.item(arc))) is None:
                continue
            for step in [*(Step("deadhead", each) for each in gap), self._step(arc, working)]:
                if reloads and salted and reloads[0].node == node:
                    steps.append(Step("reload", site=reloads.pop(0).site))
                    salted = False
                steps.append(step)
                node, salted = arcs.head.item(step.arc), salted or step.action == "service"
        if not steps:
            return replace(past, legs=())
        legs = self._timer.legs(replace(itinerary_of(past), steps=tuple(steps)))
        target = _target(real.last_place, at, stopped=past.out)
        timed = _stretched(legs, _moment(legs[-1], real.last_place), target)
        return replace(past, legs=by_the_clock(timed, at, out=past.out))

    def _pass(self, leg: TimedLeg) -> tuple[int, bool, int, int]:
        return leg.piece, bool(leg.forward or self._either[leg.piece]), leg.lane, leg.window

    def _driven(self, real: RouteProgress) -> list[tuple[int, bool]]:
        """The arcs that were mostly driven, and the last; each with whether it may be service."""
        driven = real.driven
        whole = driven["to_metres"] - driven["from_metres"] >= self._metres[driven["piece"]] / 2
        arcs = self._arc_of[driven["piece"], driven["forward"].astype(int)]
        kept = (arcs >= 0) & (whole | (driven.index == driven.index[-1]))
        return list(zip(arcs[kept].tolist(), (whole & (driven["working"] != 0))[kept], strict=True))

    def _step(self, arc: int, working: bool) -> Step:
        piece, forward = self._network.arcs.piece.item(arc), self._network.arcs.forward.item(arc)
        way = (piece, bool(forward or self._either[piece]))
        for each, count in self._made.items() if working else ():
            if count > 0 and each[:2] == way:
                self._made[each] -= 1
                return Step("service", arc, *each[2:])
        return Step("deadhead", arc)

    def _way(self, source: int, target: int) -> list[int] | None:
        """The arcs of the shortest way across a gap in the fixes, if there is one."""
        if source == target:
            return []
        _, before = dijkstra(self._roads, indices=source, return_predecessors=True)
        way = []
        while before[target] >= 0:
            way.append(self._between[before.item(target), target])
            target = before.item(target)
        return way[::-1] or None
