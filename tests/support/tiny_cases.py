"""Generated scenarios that are small enough for brute force, under every objective and rule.

Seeds come in blocks of `BLOCK`. In each block every objective is dealt every rule in cases that
have a plan, and each case draws some more by chance. The objective's last case has no plan.
"""

import math
import random
from dataclasses import replace
from functools import cache
from itertools import permutations

from support.brute_force.case import Case, Road, Row, road_id
from support.brute_force.driving import RoadDriver
from support.brute_force.plans import optimum, servable_passes
from support.mixes import grid
from support.networks import write_scenario, write_toml

OBJECTIVES = ("time", "fleet", "clear", "cost")
ANY_NETWORK = (
    "route limit",
    "truck limit",
    "depot limits",
    "two depots",
    "windows",
    "deadlines",
    "priorities",
    "truck types",
    "price for distance",
    "salt",
    "store",
)
ROADS_ONLY = (
    "falling speeds",
    "snowfall",
    "slow hours",
    "either direction",
    "each lane",
    "echelon",
    "roads barred to a type",
    "sectors",
    "sections",
    "both directions together",
    "turn times",
    "banned turns",
    "turns banned via a road",
    "closures",
)
TABLES = ("table with distances", "table without distances")
RULES = (*ANY_NETWORK, *ROADS_ONLY, *TABLES)

_HANDS = 5  # cases on roads, among which an objective's rules are dealt
BLOCK = len(OBJECTIVES) * (_HANDS + len(TABLES) + 1)
_WORK = 3_000
_ATTEMPTS = 30
_REDRAWS = 1_000
_NEEDS = {
    "store": "salt",
    "sectors": "two depots",
    "roads barred to a type": "truck types",
}


@cache
def tiny_case(seed):
    """A case, and its optimum by brute force or None."""
    rng = random.Random(seed)
    hand, objective = divmod(seed % BLOCK, len(OBJECTIVES))
    hopeless = hand == _HANDS + len(TABLES)
    deck = [*ANY_NETWORK, *ROADS_ONLY]
    random.Random(f"{objective} {seed // BLOCK}").shuffle(deck)
    dealt = [
        *(deck[first::_HANDS] for first in range(_HANDS)),
        *([table] for table in TABLES),
        ["route limit", "truck limit"],
    ][hand]
    # Some rules together leave no case that is small enough, so they are drawn again now and then.
    for redraws in range(_REDRAWS):
        rules = _with_more(rng, dealt)
        for _ in range(_ATTEMPTS):
            case = _Draw(rng, OBJECTIVES[objective], rules).case()
            if case and _work(case) <= _WORK * (1 + redraws / 10) and _is_worthwhile(case):
                best = optimum(case)
                if hopeless == (best is None) and (case.table or _sites_stay(case)):
                    return case, best
    raise AssertionError(f"No case has the rules {dealt}.")


def _with_more(rng, dealt):
    if dealt[0] in TABLES:
        chances = dict.fromkeys(ANY_NETWORK, 0.45)
    else:
        chances = dict.fromkeys([*ANY_NETWORK, *ROADS_ONLY], 0.15)
        # No proof is claimed with a ban via a road, so that comes up only when it is dealt.
        chances |= {"windows": 0.4, "route limit": 0.4, "turns banned via a road": 0}
    rules = {*dealt, *(rule for rule, chance in chances.items() if rng.random() < chance)}
    return frozenset(rules | {_NEEDS[rule] for rule in rules & _NEEDS.keys()})


def _is_worthwhile(case):
    return len(servable_passes(case)) >= (3 if case.rules & {"salt", "windows"} else 4)


def _sites_stay(case):
    """Whether every site lies on the main network, so that the planner leaves it where it is.

    That is judged without the turns that only a site allows.
    """
    bare = replace(case, keys=case.keys | {"depots": {}, "stores": {}})
    driver = RoadDriver(bare, frozenset(case.keys["classes"]))
    required = [road for road in case.open_roads if road.kind != "other"]
    places = [place for arc in driver.arcs for place in driver.places(arc)]

    def leads(here, there):
        return driver.ways(here, 0, there, shorter=False)

    main = set()
    for here in places:
        around = {there[-1].road for there in places if leads(here, there) and leads(there, here)}
        if sum(road.km * (1 if road in around else -1) for road in required) >= 0:
            main |= {here[-1].tail, here[-1].head}
    return all(site["at"] in main for site in case.sites.values())


def _work(case):
    """About how many routes brute force may have to time, with a late departure counted as ten."""
    passes = [each for each in case.passes if each.road in case.open_roads]
    orders = math.factorial(len(passes)) * math.prod(len(each.arcs) for each in passes)
    reloads = (1 + len(case.sites) * ("salt" in case.rules)) ** (len(passes) - 1)
    trucks = len(case.keys["depots"]) * len(case.keys["trucks"])
    return orders * reloads * trucks * (10 if "windows" in case.rules else 1)


def write_case(folder, case):
    """Write the case's files, and return the scenario's path."""
    if not case.table:
        roads = [(road.start, road.end, _columns(road)) for road in case.roads]
        return write_scenario(folder, case.junctions, roads, **case.keys)
    kinds = {road.start: road.kind for road in case.roads}
    given = [name for name, cell in next(iter(case.table.values()))._asdict().items() if cell]
    lines = [["from", "to", "kind", *given]] + [
        [a, b, kinds[a] if a == b else "", *(str(getattr(row, name)) for name in given)]
        for (a, b), row in case.table.items()
    ]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "table.csv").write_text("\n".join(map(",".join, lines)), encoding="utf-8")
    keys = {"units": "metric", "roads": {"table": "table.csv"}, **case.keys}
    return write_toml(folder / "scenario.toml", keys)


def _columns(road):
    return {
        "metres": 1000 * road.km,
        "kind": road.kind,
        "oneway": road.one_way,
        "lanes": road.lanes * (1 if road.one_way else 2),
        "sector": road.sector,
        "section": road.section,
    }


def _clock(minutes):
    return f"{minutes // 60:02}:{minutes % 60:02}"


class _Draw:
    """One attempt at a case. The class "main" has the special rules, and "local" the plain."""

    def __init__(self, rng, objective, rules):
        self.rng, self.objective, self.rules = rng, objective, rules
        self.depots = ["a", "b"] if "two depots" in rules else ["a"]
        self.types = ["big", "small"] if "truck types" in rules else ["big"]

    def under(self, rule, **keys):
        return keys if rule in self.rules else {}

    def maybe(self, chance, **keys):
        return keys if self.rng.random() < chance else {}

    def case(self):
        rng = self.rng
        keys = {
            "objective": self.objective,
            "classes": self._classes(),
            "trucks": self._trucks(),
            "depots": {name: self._depot(name) for name in self.depots},
            "reload_minutes": rng.choice([2, 5]),
            **self.under("store", stores={"barn": self.maybe(0.5, reload_minutes=3)}),
            **self.under("route limit", max_route_minutes=rng.randint(14, 45)),
            **self.under("both directions together", both_directions_together=True),
        }
        if "truck limit" in self.rules or (
            self.objective == "clear" and "depot limits" not in self.rules
        ):
            keys["max_trucks"] = rng.randint(1, 3) + ("echelon" in self.rules)
        return self._on_table(keys) if self.rules & set(TABLES) else self._on_roads(keys)

    def _classes(self):
        rng = self.rng
        classes = {
            name: {"match": {"kind": name}, **self.under("salt", salt_rate=100)}
            for name in rng.sample(["main", "local"], 2)
        }
        if "windows" in self.rules:
            opens = rng.randint(4, 30)
            for name in ["main", "local"][: rng.choice([1, 1, 2])]:
                classes[name]["windows"] = []
                for _ in range(rng.choice([1, 1, 2])):
                    closes = opens + rng.randint(3, 25)
                    classes[name]["windows"].append([_clock(opens), _clock(closes)])
                    opens = closes + rng.randint(1, 10)
        if "deadlines" in self.rules:
            for own in rng.sample(list(classes.values()), rng.randint(1, 2)):
                own["deadline_minutes"] = rng.randint(10, 30) + 35 * ("windows" in own)
        if "priorities" in self.rules:
            for own in rng.sample(list(classes.values()), rng.randint(1, 2)):
                own["priority"] = rng.randint(1, 2)
        return classes | {"other": {"service": "none"}}

    def _trucks(self):
        rng = self.rng
        trucks = {
            name: {
                "cost_per_hour": rng.randint(40, 150),
                **self.maybe(0.5, cost_per_truck=rng.randint(2, 40)),
                **self.under("price for distance", cost_per_distance=rng.randint(1, 9)),
                **self.under("salt", salt_capacity=rng.randint(22, 50) * 10),
            }
            for name in self.types
        }
        if "small" in trucks:
            trucks["big"] |= self.maybe(0.6, serves=["main"]) | self.maybe(0.5, count=1)
            trucks["small"] |= self.maybe(0.3, serves=["local"]) | self.maybe(0.3, count=2)
            barred = rng.choice(["local", "other"])
            trucks["big"] |= self.under("roads barred to a type", drives=["main", barred])
        return trucks

    def _depot(self, name):
        rng = self.rng
        least = int(name == "a")
        by_type = {kind: rng.randint(least, 2) for kind in self.types}
        limit = rng.choice([by_type, rng.randint(least, 3)])
        return self.under("depot limits", trucks=limit) | self.under(
            "sectors", sectors=[name.upper() * 2]
        )

    def _on_table(self, keys):
        rng = self.rng
        measured, priced = "table with distances" in self.rules, rng.random() < 0.3
        segments = [f"s{number}" for number in range(rng.randint(2, 5))]
        sites = [*keys["depots"], *keys.get("stores", ())]
        pairs = [(name, name) for name in segments] + [
            (a, b)
            for a, b in permutations(segments + sites, 2)
            if (a in sites) != (b in sites) or (a in segments and rng.random() < 0.85)
        ]
        table = {
            pair: Row(
                rng.randint(10, 90) / 10,
                rng.randint(5, 30) / 10 if measured else None,
                rng.randint(1, 20) if priced else None,
            )
            for pair in pairs
        }
        roads = [
            Road(name, name, table[name, name].distance or 0, kind, one_way=True)
            for name, kind in zip(segments, ["main", "local"] * 3, strict=False)
        ]
        return Case({}, roads, keys, table, self.rules)

    def _on_roads(self, keys):
        rng = self.rng
        junctions, pairs = grid(rng, 3, rng.choice([2, 2, 3]), extra=0.9, one_way=0.35)
        roads = [Road(a, b, rng.randint(5, 30) / 10, "other", one_way) for a, b, one_way in pairs]
        if not self._serve_some(roads):
            return None
        for site in [*keys["depots"].values(), *keys.get("stores", {}).values()]:
            site["at"] = rng.choice(sorted(junctions))
        for name, own in keys["classes"].items():
            own.update(self._speeds(served=name != "other"))
            if name != "other" and rng.random() < 0.7:
                own.update(self.under("either direction", service="either-direction"))
        keys["classes"]["main"] |= self.under("each lane", lanes="each")
        wide = "local" if "each lane" in self.rules else "main"
        keys["classes"][wide] |= self.under("echelon", lanes="echelon")
        open_roads = roads
        if "closures" in self.rules:
            at_sites = {s["at"] for s in (keys["depots"] | keys.get("stores", {})).values()}
            away = [road for road in roads if not {road.start, road.end} & at_sites]
            if not away:
                return None
            closed = rng.choice(away)
            keys["closures"] = {"works": {"match": {"id": road_id(closed)}}}
            open_roads = [road for road in roads if road != closed]
        keys |= {"period_minutes": rng.randint(4, 9), "turns": self._turns(open_roads)}
        if storm := self._storm():
            keys["storm"] = storm
        either = any(own.get("service") == "either-direction" for own in keys["classes"].values())
        if keys["turns"] is None or either != ("either direction" in self.rules):
            return None
        return Case(junctions, roads, keys, {}, self.rules)

    def _serve_some(self, roads):
        """Put two or three roads into the served classes, and say whether that suits the rules."""
        rng = self.rng
        chosen = rng.sample(range(len(roads)), rng.randint(2, 3))
        kinds = ["main", "local", rng.choice(["main", "local"])]
        wide = ["main", "local"][: len(self.rules & {"each lane", "echelon"})]
        for place, (number, kind) in enumerate(zip(chosen, kinds, strict=False)):
            roads[number] = roads[number]._replace(
                kind=kind,
                lanes=2 if kind in wide and place < 2 else 1,
                **self.under("sectors", sector=rng.choice(["a", "b", "BB", *[""] * place])),
            )
        if "sections" not in self.rules:
            return True
        # Either two roads in a row that run the same ways, or one road, for its lanes.
        first, second = roads[chosen[0]], roads[chosen[-1]]
        if first.end == second.start and first.one_way == second.one_way:
            roads[chosen[0]] = first._replace(section="s")
            roads[chosen[-1]] = second._replace(section="s", kind="main", sector=first.sector)
            return any(road.kind == "local" for road in roads)
        roads[chosen[0]] = first._replace(section="s")
        return "each lane" in self.rules

    def _speeds(self, *, served):
        rng, falls = self.rng, "falling speeds" in self.rules
        deadhead = rng.choice([[60, 35], [30, 55, 40], [50, 40, 20]] if falls else [30, 45, 60])
        service = [30, 21, 13] if falls else rng.choice([20, 30])
        return {"deadhead_speed": deadhead} | ({"service_speed": service} if served else {})

    def _storm(self):
        rng = self.rng
        begins = rng.randint(0, 15)
        slow = {
            "start": _clock(begins),
            "end": _clock(begins + rng.randint(5, 25)),
            "factor": 0.5,
            "classes": rng.sample(["main", "local", "other"], rng.randint(1, 3)),
        }
        snow = {"snowfall": rng.randint(2, 6), "slowdown": [[1, 0.7], [4, 0.4]]}
        return self.under("snowfall", **snow) | self.under("slow hours", slow_hours=[slow])

    def _turns(self, roads):
        """The table `turns`, or None if the roads have no place for the bans."""
        rng = self.rng
        turns = {"u_turns": rng.choice(["anywhere", "intersections", "dead-ends"]), "banned": []}
        turns |= self.under(
            "turn times",
            left_seconds=rng.choice([20, 45]),
            u_turn_seconds=rng.choice([0, 30, 90]),
            drive_on=rng.choice(["left", "right"]),
        )
        twos = [(a, b) for a, b in permutations(roads, 2) if a.end == b.start]
        threes = [(a, b, c) for a, b in twos for c in roads if b.end == c.start]
        for rule, runs in (("banned turns", twos), ("turns banned via a road", threes)):
            if rule in self.rules:
                if not runs:
                    return None
                for run in rng.sample(runs, min(len(runs), 2)):
                    first, *via, last = map(road_id, run)
                    ban = {"from_road": first, "to_road": last}
                    turns["banned"].append(ban | ({"via": via} if via else {}))
        return turns
