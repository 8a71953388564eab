"""`snowroute carp`, and the reader of its instances."""

import pytest
from support.instances import optimum, random_instance, route_cost
from support.planning import run

from snowroute.errors import InputError
from snowroute.routing.instances.reading import read_instance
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


# One route: 1-2 is served for 7 and 2-3 for 9, the way home costs 5, and dumping 100.
MIXED = """NAME : ring
REQ_EDGES : 1
NOREQ_EDGES : 0
REQ_ARCS : 1
NOREQ_ARCS : 1
CAPACITY : 6
DUMPING_COST : 100
LIST_REQ_EDGES :
( 3, 2)   serv_cost 9   trav_cost 4   demand 3
LIST_REQ_ARCS :
( 1, 2)   serv_cost 7   trav_cost 1   demand 3
LIST_NOREQ_ARCS :
( 3, 1)   cost 5
DEPOT : 1
"""
# Serving 0-1 at half speed takes until 10 + 15 / 1 = 25, and 20 back at speed 4 takes 5. Driving
# out first takes until 10 + 10 / 2 = 15, and serving back 5 + 17.5 / 2, so until 28.75.
TIMED = """NAME : stick
EDG_REQ : 1
EDG_NONREQ : 0
VEHICLES : 1
CAPACITY : 5
DEPOT : 0
STARTTIME : 0
ENDTIME : 60
SERVICE_SPEED_FACTOR : 0.5
[NETWORK_DATA]
0 1 20 5 2 [ 10 ] [ 1 2 ]
1 0 20 5 2 [ 20 ] [ 1 4 ]
"""


def answer_to(folder, text):
    (folder / "instance.txt").write_text(text, encoding="utf-8")
    return run("carp", folder / "instance.txt", "--seconds", 1)


def test_the_valencia_format_is_read_in_english(tmp_path):
    text = TRIANGLE.replace("ARISTAS", "EDGES").replace("coste", "cost")
    for spanish, english in {
        "demanda": "demand",
        "CAPACIDAD": "CAPACITY",
        "DEPOSITO": "DEPOT",
    }.items():
        text = text.replace(spanish, english)
    assert answer_to(tmp_path, text)[1]["cost"] == 18


def test_arcs_are_one_way_and_service_and_routes_have_their_own_costs(tmp_path):
    _, answer = answer_to(tmp_path, MIXED)
    assert (answer["cost"], answer["routes"]) == (121, [[[1, 1, 2], [0, 2, 3]]])
    _, answer = answer_to(tmp_path, MIXED.replace("CAPACITY : 6", "CAPACITY : 3"))
    assert answer["cost"] == (7 + 4 + 5) + (1 + 9 + 5) + 200


def test_speeds_change_in_mid_edge_and_by_direction(tmp_path):
    _, answer = answer_to(tmp_path, TIMED)
    assert (answer["cost"], answer["routes"]) == (28.75, [[[0, 1, 0]]])
    assert answer_to(tmp_path, TIMED.replace("ENDTIME : 60", "ENDTIME : 28"))[0] == 3


@pytest.mark.parametrize(
    ("text", "old", "new", "words"),
    [
        (MIXED, "( 3, 1)", "( 1, 3)", "no way back to the depot"),
        (MIXED, "\nREQ_ARCS : 1", "\nREQ_ARCS : 2", "REQ_ARCS is 2, but 1"),
        (TIMED, "1 0 20 5 2 [ 20 ] [ 1 4 ]", "", "line 11: the next line"),
        (TIMED, "[ 1 4 ]", "[ 1 ]", "line 12: give 2 speeds"),
        (TIMED, "[ 1 4 ]", "[ 1 0 ]", "line 12: a speed is 0"),
        (TIMED, "[ 1 4 ]", "[ 1 x ]", "line 12: write an edge"),
        (TIMED, "[ 10 ]", "[ 10.001 ]", "20,001 equal periods"),
        (TIMED, "EDG_REQ : 1", "EDG_REQ : 2", "EDG_REQ is 2, but 1"),
        (TIMED, "VEHICLES : 1", "VEHICLES : 0", "VEHICLES leaves no way"),
    ],
)
def test_the_other_formats_are_refused_by_name(tmp_path, text, old, new, words):
    (tmp_path / "faulty.txt").write_text(text.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=words):
        read_instance(tmp_path / "faulty.txt")
