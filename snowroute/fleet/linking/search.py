"""The best blocks for trips at fixed times: a flow, then exchanges, then an exact model."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from snowroute.chains import Chain, Trip
from snowroute.common.arrays import Ints
from snowroute.common.phrases import counted, listed
from snowroute.errors import NoPlanError
from snowroute.fleet.deadline import Deadline
from snowroute.fleet.garages import multi_depot
from snowroute.fleet.linking.exchanges import Exchanger, Prices, excesses
from snowroute.fleet.linking.limits import best_blocks, limits_bound
from snowroute.fleet.linking.network import BestFlow, TimeSpaceNetwork
from snowroute.fleet.linking.problem import LinkingProblem, Links, LinkScore
from snowroute.fleet.rules import FleetRules
from snowroute.fleet.shifts.links import links_of

MAX_TRIPS_FOR_TIES = 15_000  # with more, linking is too slow to be worth it for ties alone

_MENDING = Prices(vehicle=0, excess=30, noise=20)  # with a set fleet, until the rules are kept
_STRICT = Prices(vehicle=1e7, excess=1e7)
_NOISES = (60, 20, 5, 0)  # seconds, for the sweeps of one round
_QUICK_MENDING = 0.6  # the share of the excess that a sweep may leave, or vehicles are added
_BREACHES_A_VEHICLE = 8  # blocks that break a rule, for each one that is then added
_FRUITLESS_SWEEPS = 6  # before a fleet is given up
_FRUITLESS_ROUNDS = 6


class LinkedBlocks(NamedTuple):
    """The best blocks found, and what is proven of the trips as they are timed."""

    blocks: list[Chain]  # with their empty trips
    bounds: dict[str, int]  # on the vehicles, by the method's name
    cost_bound: int | None  # as `Schedule.cost_bound`


def link_trips(trips: Sequence[Trip], rules: FleetRules, deadline: Deadline) -> LinkedBlocks:
    """The blocks for `trips`, which do not include their layover.

    With at most one garage and no limit on a block they are the best, whatever the `deadline`.
    `NoPlanError` says why there are none.
    """
    problem = LinkingProblem.of(trips, rules)
    network = TimeSpaceNetwork(problem)
    flow = network.best_flow()
    if flow is None:
        raise _why_no_flow(problem)
    bounds = {"time_space_flow": flow.score.vehicles}
    if len(problem.capacity) == 1 and not rules.limits_blocks:
        return LinkedBlocks(problem.blocks(flow.links), bounds, flow.score.cost)
    if rules.limits_blocks:
        _require_short_trips(problem)
        bounds["block_limits"] = limits_bound(problem)

    search = _Search(network, flow, max(bounds.values()))
    search.mend(deadline.share(0.7))
    search.improve(deadline.share(0.9))
    if rules.exact and not search.is_best():
        (search.list_blocks if rules.limits_blocks else search.solve_depots)(deadline)
    if search.best is None:
        raise search.why_none()
    if search.fewest > max(bounds.values()):
        bounds["exact_model"] = search.fewest
    return LinkedBlocks(problem.blocks(search.best), bounds, search.cost_bound())


def fewest_linked(trips: Sequence[Trip], rules: FleetRules) -> int | None:
    """The vehicles of the best flow, or None if there is none."""
    flow = TimeSpaceNetwork(LinkingProblem.of(trips, rules)).best_flow()
    return flow.score.vehicles if flow else None


def house_blocks(trips: Sequence[Trip], chains: Sequence[Chain], rules: FleetRules) -> list[Chain]:
    """The `chains` of `trips` as they are linked, each from and to its cheapest garage."""
    problem, none = LinkingProblem.of(trips, rules), np.zeros(len(trips), dtype=int)
    links = Exchanger(problem, _STRICT).rehoused(Links(links_of(trips, chains), none > 0, none))
    if links is None or excesses(problem, links).any():
        raise NoPlanError(
            f"The garages cannot take the {len(chains):,} blocks of this --deadhead-rule. Leave "
            "it out, or raise a capacity."
        )
    return problem.blocks(links)


class _Search:
    """Holds the best blocks that keep every rule, and the bounds as they rise."""

    def __init__(self, network: TimeSpaceNetwork, flow: BestFlow, fewest: int) -> None:
        self._network, self._flow, self._problem = network, flow, network.problem
        self._rng = np.random.default_rng(self._problem.rules.seed)
        self._closest = flow.links  # the last blocks tried, while none keep the rules
        self._least = flow.score[:2]  # with no more vehicles than these, no lower cost
        self._impossible = False  # proven
        self.best: Links | None = None
        self.score = LinkScore(len(self._problem) + 1, 0, 0, 0)
        self.fewest = fewest

    def is_best(self) -> bool:
        return self.score[:3] == self._flow.score[:3]

    def cost_bound(self) -> int | None:
        return self._least[1] if self.score.vehicles == self._least[0] else None

    def _offer(self, links: Links | None) -> bool:
        """Keep the blocks if they are the best so far. False if they break a rule."""
        if links is None or excesses(self._problem, links).any():
            return False
        if (score := self._problem.score(links)) < self.score:
            self.best, self.score = links, score
        return True

    def _relinked(self, home: Ints) -> Links | None:
        """The best blocks, but for their limits, with each trip at this garage."""
        flow = TimeSpaceNetwork(self._problem.housed(home)).best_flow()
        return flow.links if flow else None

    def mend(self, deadline: Deadline) -> None:
        """Make the flow's blocks keep the rules, with as few more vehicles as will do."""
        problem, exchanger = self._problem, Exchanger(self._problem, _MENDING)
        tried = self._growing(exchanger.rehoused(self._flow.links) or self._flow.links, deadline)
        # Then, with more patience, halfway back each time.
        failed, links = self.fewest - 1, tried[-1]
        most = int(min(len(problem), problem.capacity.sum()))
        while failed < (top := min(self.score.vehicles - 1, most)) and not deadline.passed():
            fleet = (failed + top) // 2 + 1 if self.best else top
            start = next(own for own in reversed(tried) if len(own.firsts()) <= fleet)
            if not self._offer(links := self._mended(exchanger, start, fleet, deadline)):
                failed = fleet
                tried.append(links)
        # Whatever the time, split what is still too long.
        strict, excess = Exchanger(problem, _STRICT), np.inf
        while self.best is None and (left := excesses(problem, links).sum()) < excess:
            links, excess = strict.sweep(links, len(links.firsts()), self._rng, Deadline()), left
            links = strict.rehoused(links) or links
            self._offer(links)
        self._closest = links

    def _growing(self, links: Links, deadline: Deadline) -> list[Links]:
        """The blocks after each sweep, with vehicles added whenever the breaches mend slowly."""
        problem, tried, fleet, before = self._problem, [links], self.fewest, np.inf
        price, most = _MENDING.excess, min(len(problem), problem.capacity.sum())
        while not self._offer(links) and fleet <= most and not deadline.passed():
            excess = excesses(problem, links)
            if excess.sum() > _QUICK_MENDING * before:
                fleet += int(np.count_nonzero(excess)) // _BREACHES_A_VEHICLE + 1
                price = min(2 * price, _STRICT.excess)
            exchanger, before = Exchanger(problem, _MENDING._replace(excess=price)), excess.sum()
            links = exchanger.sweep(links, fleet - len(links.firsts()), self._rng, deadline)
            tried.append(links := exchanger.rehoused(links) or links)
        return tried

    def _mended(self, exchanger: Exchanger, links: Links, fleet: int, deadline: Deadline) -> Links:
        least, fruitless = np.inf, 0
        while least and fruitless < _FRUITLESS_SWEEPS and not deadline.passed():
            links = exchanger.sweep(links, fleet - len(links.firsts()), self._rng, deadline)
            links = exchanger.rehoused(links) or links
            excess = excesses(self._problem, links).sum()
            least, fruitless = min(least, excess), 0 if excess < 0.97 * least else fruitless + 1
            # A breach that lasts must come to outweigh any deadhead.
            price = _MENDING.excess * 3**fruitless
            exchanger = Exchanger(self._problem, _MENDING._replace(excess=price))
        return links

    def improve(self, deadline: Deadline) -> None:
        """Rounds of sweeps with less and less noise, each ended by a flow for each garage."""
        fruitless, links, relink = 0, self.best, True
        while links and fruitless < _FRUITLESS_ROUNDS and not (self.is_best() or deadline.passed()):
            before = self.score
            for noise in _NOISES:
                exchanger = Exchanger(self._problem, _STRICT._replace(noise=noise))
                links = exchanger.sweep(links, 0, self._rng, deadline)
                links = exchanger.rehoused(links) or links
            self._offer(links)
            if relink and not deadline.stop.is_set():
                # A flow knows no limits, so once it breaks them it is not worth its time.
                relink = self._offer(relinked := self._relinked(links.home))
                links = relinked if relink else links
            fruitless = 0 if self.score[:3] < before[:3] else fruitless + 1

    def list_blocks(self, deadline: Deadline) -> None:
        """The exact model for limits on a block."""
        links, proven = best_blocks(self._problem, deadline)
        self._impossible = proven and links is None
        if self._offer(links) and proven:
            self.fewest, self._least = self.score.vehicles, self.score[:2]

    def solve_depots(self, deadline: Deadline) -> None:
        """The exact model for several garages, without the arcs that cannot help."""
        network, flow = self._network, self._flow
        gap = (self.score.vehicles - flow.score.vehicles) * network.vehicle_cost
        arcs = flow.reduced_costs <= gap + self.score.cost - flow.score.cost
        arcs |= self.best is None
        if multi_depot.variable_count(network, arcs) > multi_depot.MAX_VARIABLES:
            return
        if deadline.passed():
            return
        model = multi_depot.MultiDepotModel(network, arcs)
        for place, aim in enumerate((network.vehicles, network.cost, network.changes)):
            if self.score[: place + 1] > flow.score[: place + 1] and aim.any():
                home, proven = model.minimise(aim, deadline)
                self._impossible = proven and home is None
                if home is None or not self._offer(self._relinked(home)) or not proven:
                    return
            model.limit(aim, self.score[place])
            self.fewest = self.score.vehicles
            self._least = self.score[:2] if place else self._least

    def why_none(self) -> NoPlanError:
        """The error for when no blocks keep the rules."""
        problem, links = self._problem, self._closest
        names = [problem.trips[k].id for k in links.firsts()[excesses(problem, links) > 0]]
        fixes = ["raise the limits on a block"] * problem.rules.limits_blocks
        fixes += ["give the garages more room"] * bool(problem.capacity.min() < len(problem))
        fixes += ["add a nearer garage"] * bool(problem.rules.garages)
        verdict = "No blocks can" if self._impossible else "No blocks were found that"
        return NoPlanError(
            f"{verdict} keep the rules. Those that start with these trips break them: "
            f"{listed(names)}. To mend that, {', or '.join(fixes)}."
        )


def _require_short_trips(problem: LinkingProblem) -> None:
    rules = problem.rules
    for too_long, option in (
        (problem.arrays.duration > rules.max_span, "--max-hours"),
        (problem.metres > rules.max_metres, "--max-km"),
    ):
        if too_long.any():
            names = listed(problem.trips[k].id for k in np.flatnonzero(too_long).tolist())
            raise NoPlanError(f"These trips are by themselves over {option}: {names}. Raise it.")


def _why_no_flow(problem: LinkingProblem) -> NoPlanError:
    roomy = replace(problem, capacity=problem.capacity + np.inf)
    if flow := TimeSpaceNetwork(roomy).best_flow():
        needed, places = flow.score.vehicles, problem.capacity.sum()
        held = f"{places:,.0f}" if places < needed else "too few of those that they can serve"
        return NoPlanError(
            f"The trips need at least {counted(needed, 'vehicle')}, and the garages hold {held}. "
            "Raise a capacity, or add a garage."
        )
    stranded = np.isinf(problem.out).all(axis=0) | np.isinf(problem.back).all(axis=0)
    names = [problem.trips[k].id for k in np.flatnonzero(stranded).tolist()]
    which = f"these trips: {listed(names)}" if names else "all the trips and take its vehicles back"
    return NoPlanError(
        f"No garage can serve {which}. Give the deadhead times between the garages and their "
        "terminals, and a garage for each mode and agency."
    )
