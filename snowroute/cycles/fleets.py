"""Which fleets are worth a search next, and the slots that they would have."""

from collections.abc import Iterator

import numpy as np

from snowroute.cycles.candidates import Candidate, Policy
from snowroute.cycles.slots import Carving, carve
from snowroute.routing.evaluation.reach import reach
from snowroute.routing.model.records import Array

_SQUEEZES = (None, 0.0, 0.5, 0.8)  # see `carve`
_MOST_POOLS_TRIED = 4  # for each truck that is taken away
_MOVED = 0.1  # the share of its time that work is taken to lose, when another pool takes it over
_HOPE = 0.01  # the share of their time that routes may shed when they are squeezed
_FEW_TASKS = 200  # among which a fleet is worth a try even where there seems no room


class Fleets:
    """Proposes fleets, from what the best routes so far need. A fleet is trucks by vehicle type."""

    def __init__(self, policy: Policy, least: int) -> None:
        """No fleet has fewer trucks than `least`."""
        self._policy, self._least = policy, least
        self._shortest = max(float(reach(policy.problem).seconds.min()), 1.0)

    def same(self, best: Candidate) -> list[Carving]:
        """Slots on the trucks that are in use: first those in which urgent routes may grow."""
        carvings = (self._carve(best, best.trucks, squeeze) for squeeze in _SQUEEZES[:2])
        return sorted(carvings, key=lambda carving: carving.spare < 0)

    def smaller(self, best: Candidate) -> Iterator[Carving]:
        """As few trucks as seem to do, then half as many fewer, and at last one fewer."""
        if best.trucks.sum() <= self._least:
            return
        steps = [self._one_fewer(best, best.trucks)]
        while steps[-1] and (fleet := steps[-1][0][1]).sum() > self._least:
            options = self._one_fewer(best, fleet)
            if not options or options[0][0].spare < 0:
                break
            steps.append(options)
        fewer = len(steps)
        while fewer > 1:
            yield steps[fewer - 1][0][0]
            fewer //= 2
        hopeful = self._policy.problem.size <= _FEW_TASKS
        slack = _HOPE * sum(load.seconds * load.trucks for load in best.loads)
        yield from (carving for carving, _ in steps[0] if hopeful or carving.spare > -slack)

    def allowed(self, best: Candidate) -> Iterator[Carving]:
        """Fleets that keep the limits on trucks, where `best` does not: ever larger ones."""
        problem, fleet, relieved = self._policy.problem, best.trucks.copy(), []
        while (excess := self._policy.excess(fleet)).any():
            # The limit on all trucks is quota 0, and the others may settle it on the way.
            counted = problem.quota_types[np.flatnonzero(excess)[-1]] & (fleet > 0)
            pool = int(np.where(counted, self._idle(best, fleet), -np.inf).argmax())
            fleet[pool] -= 1
            relieved.append(pool)
        for _ in range(4):
            for pool in relieved:
                fleet = self._with_stand_in(best, fleet, pool)
            if fleet.sum() >= self._least:
                carvings = (self._carve(best, fleet, squeeze) for squeeze in _SQUEEZES)
                yield from sorted(carvings, key=lambda carving: -carving.spare)[:2]

    def _carve(self, best: Candidate, fleet: Array, squeeze: float | None) -> Carving:
        trucks = dict(enumerate(fleet.tolist()))
        return carve(self._policy.rules, trucks, best.loads, self._shortest, squeeze)

    def _idle(self, best: Candidate, fleet: Array) -> Array:
        """By vehicle type: the trucks that the fleet has beyond the time that its routes take."""
        busy = np.zeros(len(fleet))
        for load in best.loads:
            span = load.tier.cycle if np.isfinite(load.tier.cycle) else self._policy.rules.storm
            busy[load.pool] += load.trucks * load.seconds / span
        return fleet - busy

    def _one_fewer(self, best: Candidate, fleet: Array) -> list[tuple[Carving, Array]]:
        """Each way to do without one truck, the likeliest first."""
        idle, options, storm = self._idle(best, fleet), [], self._policy.rules.storm
        pools = [pool for pool in np.argsort(-idle, kind="stable").tolist() if fleet[pool]]
        for pool in pools[:_MOST_POOLS_TRIED]:
            fewer = fleet - (np.arange(len(fleet)) == pool)
            moved = max(1 - idle[pool], 0) * storm
            for squeeze in _SQUEEZES:
                slots, spare = self._carve(best, fewer, squeeze)
                options.append((Carving(slots, spare - _MOVED * moved), fewer))
        return sorted(options, key=lambda option: -option[0].spare)

    def _with_stand_in(self, best: Candidate, fleet: Array, pool: int) -> Array:
        """The fleet with one more truck: the nearest that the limits allow, for a pool's work."""
        policy, tasks = self._policy, self._policy.tasks
        network = tasks.deadhead_graph.network
        places = network.nodes[[network.depots[depot].node for depot, _ in tasks.trucks.pairs]]
        east, north = (places - places[pool]).T
        away = np.hypot(east * np.cos(np.radians(places[pool, 1])), north)
        able = {other for load in best.loads if load.pool == pool for other in load.pools}
        for other in sorted(able, key=away.__getitem__):
            if not policy.excess(more := fleet + (np.arange(len(fleet)) == other)).any():
                return more
        return fleet
