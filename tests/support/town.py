"""A town small enough to plan by hand, and a notation for its routes.

    D --- E --- F
    |     |     |
    A --- B --- C --- G

Every road is 1 km long and is named by its ends. AB and BC are of class `main`, served at 30 km/h
(2 minutes a road); everything is driven at 60 km/h (1 minute). The depot `west` is at A.
"""

import re
from dataclasses import dataclass

from snowroute.check import check_plan
from snowroute.network.model import Network
from snowroute.plans.build import build_plan
from snowroute.scenario import Scenario
from snowroute.tasks.itinerary import Bounds, Itinerary, Step, Unserved
from support.networks import lon_lat, tiny_network

GRID = {"A": (0, 0), "B": (1, 0), "C": (2, 0), "G": (3, 0), "D": (0, 1), "E": (1, 1), "F": (2, 1)}
PLACES = {name: lon_lat(1000 * x, 1000 * y) for name, (x, y) in GRID.items()}
ROADS = ("AB", "BC", "CG", "DE", "EF", "AD", "BE", "CF")
OUT_AND_BACK = "A=B=C=B=A"
NO_BOUNDS = Bounds(0, 0, False)


def at(place, **keys):
    """A depot or store."""
    return {"at": place, **keys}


@dataclass
class Town:
    scenario: Scenario
    network: Network

    def route(self, text, depot="west", truck="truck", trucks=1, depart=0.0, name=""):
        """`A=B` serves, `A=1B` serves window 1, `A-B` deadheads, and `B*` reloads at B."""
        steps, here = [], text[0]
        for mark, window, there in re.findall(r"([-=*])(\d?)([A-Z]?)", text):
            if mark == "*":
                steps.append(Step("reload", site=self._site_at(here)))
                continue
            action = "service" if mark == "=" else "deadhead"
            steps.append(Step(action, self.arc(here + there), window=int(window or -1)))
            here = there
        return Itinerary(depot, truck, trucks, depart * 60, tuple(steps), name)

    def plan(self, *routes, unserved=(), bounds=NO_BOUNDS):
        itineraries = [self.route(r) if isinstance(r, str) else r for r in routes]
        left_out = [
            Unserved(*self.way(ends), "too far") if isinstance(ends, str) else ends
            for ends in unserved
        ]
        return build_plan(self.scenario, self.network, itineraries, left_out, bounds)

    def faults(self, plan):
        return check_plan(plan, self.network).faults

    def broken(self, plan):
        """The names of the rules that the plan breaks."""
        return {fault.rule for fault in self.faults(plan)}

    def way(self, ends):
        """The piece between two places, and whether that is the way it is drawn."""
        names = list(self.network.roads["road_id"])
        return (names.index(ends), True) if ends in names else (names.index(ends[::-1]), False)

    def arc(self, ends):
        arcs = self.network.arcs
        return list(zip(arcs.piece, arcs.forward, strict=True)).index(self.way(ends))

    def _site_at(self, place):
        sites = self.scenario.depots | self.scenario.stores
        return next((n for n, s in sites.items() if (s.lon, s.lat) == PLACES[place]), "nowhere")


def make_town(folder, roads=None, main=None, **keys):
    """`roads` changes the columns of some roads, `main` that class, and `keys` the scenario."""

    def columns(ends):
        kind = "main" if ends in ("AB", "BC") else "other"
        return {"id": ends, "name": f"{ends} Street", "kind": kind, **(roads or {}).get(ends, {})}

    served = {"match": {"kind": ["main"]}, "service_speed": 30, "deadhead_speed": 60}
    classes = {"main": served | (main or {}), "other": {"service": "none", "deadhead_speed": 60}}
    keys = {"name": "Town", "classes": classes, "depots": {"west": "A"}} | keys
    junctions = {name: (1000 * x, 1000 * y) for name, (x, y) in GRID.items()}
    return Town(*tiny_network(folder, junctions, [(*r, columns(r)) for r in ROADS], **keys))
