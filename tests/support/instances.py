"""Small arc routing instances, and their optimum by brute force."""

import random
from functools import cache
from itertools import combinations, permutations, product

import numpy as np

from snowroute.routing.instances.carp import Instance, Link


def random_instance(seed, *, vertices, required, capacity):
    """A ring with chords, so that every edge can be reached."""
    rng = random.Random(seed)
    ring = [(vertex, (vertex + 1) % vertices) for vertex in range(vertices)]
    chords = [pair for pair in combinations(range(vertices), 2) if 1 < pair[1] - pair[0] < 5]
    pairs = ring + rng.sample(chords, min(vertices, len(chords)))
    rng.shuffle(pairs)
    edges = [Link(*pair, rng.randint(1, 20), rng.randint(1, 5)) for pair in pairs]
    return Instance(edges[:required], edges[required:], capacity, depot=0)


@cache
def _distances(edges):
    size = max(max(edge[:2]) for edge in edges) + 1
    table = np.where(np.eye(size), 0, np.inf)
    for start, end, cost, *_ in edges:
        table[start, end] = table[end, start] = min(cost, table[start, end])
    for via in range(size):
        table = np.minimum(table, table[:, via, None] + table[via])
    return table


def route_cost(instance, services):
    """Each service is an index among the required edges, where it starts and where it ends."""
    table = _distances((*instance.required, *instance.others))
    here, total = instance.depot, 0
    for index, start, end in services:
        total += table[here, start] + instance.required[index].cost
        here = end
    return total + table[here, instance.depot]


def optimum(instance):
    edges = instance.required

    @cache
    def one_route(chosen):
        if sum(edges[index].demand for index in chosen) > instance.capacity:
            return np.inf
        ways = {i: [(i, *edges[i][:2]), (i, *edges[i][1::-1])] for i in chosen}
        return min(
            route_cost(instance, services)
            for order in permutations(chosen)
            for services in product(*(ways[index] for index in order))
        )

    @cache
    def best(left):
        if not left:
            return 0
        return min(
            one_route((left[0], *others)) + best(tuple(sorted(set(left[1:]) - set(others))))
            for size in range(len(left))
            for others in combinations(left[1:], size)
        )

    return best(tuple(range(len(edges))))
