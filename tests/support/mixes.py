"""Generated scenarios: a grid of roads, under rules that are drawn at random from a seed."""

import random

from support.networks import write_scenario

SPACING = 1000


def grid(rng, columns, rows, *, extra=0.5, one_way=0.2):
    """Junctions, and (from, to, one-way) for a two-way spanning tree and some further roads."""
    junctions = {
        f"j{x}_{y}": (SPACING * x, SPACING * y) for x in range(columns) for y in range(rows)
    }
    pairs = [
        (f"j{x}_{y}", f"j{x + east}_{y + north}")
        for x in range(columns)
        for y in range(rows)
        for east, north in ((1, 0), (0, 1))
        if x + east < columns and y + north < rows
    ]
    rng.shuffle(pairs)
    part, roads = {name: name for name in junctions}, []
    for pair in pairs:
        a, b = rng.sample(pair, 2)
        if part[a] != part[b]:
            part = {name: part[a] if own == part[b] else own for name, own in part.items()}
            roads.append((a, b, False))
        elif rng.random() < extra:
            roads.append((a, b, rng.random() < 2 * one_way))
    return junctions, roads


def plain_scenario(folder, seed):
    """About ten passes, with one-ways and falling speeds, and no other rule."""
    rng = random.Random(seed)
    junctions, pairs = grid(rng, 3, 3, extra=0.9, one_way=0.4)
    served = rng.sample(range(len(pairs)), 5)
    roads = [
        (a, b, {"oneway": one_way, "metres": rng.randint(5, 30) * 100}) for a, b, one_way in pairs
    ]
    for number, (_, _, columns) in enumerate(roads):
        columns["kind"] = "plow" if number in served else "other"
    classes = {
        "plow": {
            "match": {"kind": "plow"},
            "service_speed": [30, 22, 15],
            "deadhead_speed": [60, 45],
        },
        "other": {"service": "none", "deadhead_speed": [50, 40]},
    }
    return write_scenario(
        folder,
        junctions,
        roads,
        classes=classes,
        depots=dict(zip("ab", rng.sample(sorted(junctions), 2), strict=True)),
        objective=rng.choice(["time", "fleet"]),
        period_minutes=8,
        max_route_minutes=rng.randint(25, 45),
    )


def mixed_scenario(folder, seed, *, large):
    """Every rule comes up now and then. A small one has a few passes, a large one over 150."""
    rng = random.Random(seed)

    def sometimes(chance, **keys):
        return keys if rng.random() < chance else {}

    scale = 8 if large else 1
    junctions, pairs = grid(rng, *((14, 13) if large else (3, 3)), extra=0.35 if large else 0.7)
    yards = rng.sample(sorted(junctions), 3)
    served = rng.sample(range(len(pairs)), len(pairs) * 9 // 10 if large else 3)
    tied, sectioned = rng.random() < 0.25, rng.random() < 0.25
    roads = []
    for number, (a, b, one_way) in enumerate(pairs):
        east, north = (metres // (4 * SPACING) for metres in junctions[a])
        main = junctions[a][1] == junctions[b][1] == SPACING * 4 * north or (
            not large and rng.random() < 0.4
        )
        columns = {
            "kind": ("main" if main else "local") if number in served else "other",
            "oneway": one_way,
            "metres": rng.randint(3, 20) * (30 if large else 100),
            "lanes": rng.choice([2, 2, 4] if main else [2]) // (1 + one_way),
            "sector": ["a", "", "b", ""][east] if tied else "",
            "section": f"s{east}{north}" if sectioned and main else "",
        }
        roads.append((a, b, columns))
    falls = rng.random() < 0.6
    classes = {
        name: {
            "match": {"kind": name},
            "service_speed": [speed, speed * 0.8, speed * 0.5] if falls else speed,
            "deadhead_speed": [2 * speed, rng.choice([1.2, 2, 2.5]) * speed]
            if falls
            else 2 * speed,
            "salt_rate": 100,
            **sometimes(0.25, service="either-direction"),
            **sometimes(0.4, lanes=rng.choice(["each", "echelon"])),
            **sometimes(0.25, deadline_minutes=rng.randint(12, 30) * scale / (1 + large)),
        }
        for name, speed in (("main", 30), ("local", 20))
    }
    windows = [["00:10", "00:40"], ["00:50", "01:40"]][: rng.randint(1, 2)]
    if rng.random() < 0.2:
        classes["main"] |= {"windows": windows, "deadline_minutes": 120}
    classes["other"] = {"service": "none", "deadhead_speed": 45}
    trucks = {
        name: {
            "cost_per_hour": rng.randint(50, 150),
            **sometimes(0.5, cost_per_truck=rng.randint(10, 200)),
            **sometimes(0.3, cost_per_distance=rng.randint(1, 3)),
            **sometimes(0.4, salt_capacity=rng.randint(15, 50) * 10 * scale / (1 + large)),
            **sometimes(0.2, count=rng.randint(1, 4) * scale),
        }
        for name in ("big", "small")[: rng.randint(1, 2)]
    }
    if "small" in trucks:
        trucks["big"] |= sometimes(0.5, serves=["main"]) | sometimes(0.3, drives=["main", "other"])
    through = [(a, b, c) for a, b, _ in pairs for b2, c, _ in pairs if b2 == b]
    banned = [
        {"from_road": f"{a}-{b}", "to_road": f"{b}-{c}"}
        for a, b, c in rng.sample(through, min(len(through), rng.choice([0, 0, scale])))
    ]
    via = [(a, b, c, d) for a, b, c in through for c2, d, _ in pairs if c2 == c]
    banned += [
        {"from_road": f"{a}-{b}", "via": [f"{b}-{c}"], "to_road": f"{c}-{d}"}
        for a, b, c, d in rng.sample(via, min(len(via), rng.choice([0, 0, 0, scale])))
    ]
    turns = {
        "u_turns": rng.choice(["anywhere", "intersections", "dead-ends"]),
        "banned": banned,
        **sometimes(0.4, left_seconds=20, u_turn_seconds=rng.choice([30, 120])),
        **sometimes(0.2, drive_on="left"),
    }
    closed = "{}-{}".format(*rng.choice(pairs))
    objective = rng.choice(["time", "fleet", "clear", "cost"])
    return write_scenario(
        folder,
        junctions,
        roads,
        classes=classes,
        trucks=trucks,
        turns=turns,
        objective=objective,
        period_minutes=6 * scale / (1 + large),
        reload_minutes=rng.choice([0, 2, 5]),
        depots={
            name: {"at": at, **sometimes(0.3, trucks=rng.randint(1, 4) * scale)}
            for name, at in zip("ab", yards, strict=False)
        },
        **sometimes(0.3, stores={"barn": yards[2]}),
        **sometimes(0.8, max_route_minutes=rng.randint(15, 40) * (3 if large else 1)),
        **sometimes(1 if objective == "clear" else 0.1, max_trucks=rng.randint(2, 5) * scale),
        **sometimes(0.2, both_directions_together=True),
        **sometimes(0.2, closures={"works": {"match": {"id": closed}}}),
    )
