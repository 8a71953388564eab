"""`snowroute carp`, and the reader of its instances."""

import pytest
from support.instances import optimum, random_instance, route_cost
from support.planning import run

from snowroute.errors import InputError
from snowroute.routing.instances.carp import read_instance
from snowroute.routing.solve import Settings

# Two trucks: 1-2 and back costs 6; 2-3 costs 3 to reach, 4 to serve and 5 home.
TRIANGLE = """NOMBRE : triangle
VERTICES : 3
ARISTAS_REQ : 2
ARISTAS_NOREQ : 1
CAPACIDAD : 5
LISTA_ARISTAS_REQ :
( 1, 2) coste 3 demanda 3
( 2, 3) coste 4 demanda 3
LISTA_ARISTAS_NOREQ :
( 1, 3) coste 5
DEPOSITO : 1
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_command_gives_the_cost_and_the_services(tmp_path, encoding):
    path = tmp_path / "triangle.dat"
    path.write_text(TRIANGLE, encoding=encoding, newline="\r\n")
    status, answer = run("carp", path, "--seconds", 1)
    assert (status, answer["cost"]) == (0, 18)
    served = sorted((index, sorted(ends)) for ((index, *ends),) in answer["routes"])
    assert served == [(0, [1, 2]), (1, [2, 3])]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("CAPACIDAD : 5", "", "no line 'CAPACIDAD"),
        ("CAPACIDAD : 5", "CAPACIDAD : 2", r"\(1, 2\) has a demand above"),
        ("ARISTAS_REQ : 2", "ARISTAS_REQ : 3", "is 3, but 2 such edges"),
        ("coste 4", "coste four", "line 8"),
        ("( 2, 3)", "( 7, 8)", r"\(7, 8\) cannot be reached"),
    ],
)
def test_a_faulty_instance_is_refused_by_name(tmp_path, old, new, words):
    path = tmp_path / "faulty.dat"
    path.write_text(TRIANGLE.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=words):
        read_instance(path)


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_both_methods_equal_brute_force(seed, exact):
    instance = random_instance(seed, vertices=6, required=7, capacity=8)
    answer = instance.solve(Settings(generations=10, threads=1, exact=exact))
    assert answer.cost == optimum(instance)
    assert answer.cost == sum(route_cost(instance, route) for route in answer.routes)
