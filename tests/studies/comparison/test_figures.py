from dataclasses import replace

import pytest
from support.studies import write_star

from snowroute import plan_routes
from snowroute.routing.solve import Settings
from snowroute.studies.bundles import PackedScenario
from snowroute.studies.comparison.figures import tabulate
from snowroute.studies.comparison.results import VariantResult
from snowroute.studies.comparison.variants import Variant
from snowroute.studies.runs import Run, RunRecord


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    """A result whose seeds found the star's plan with the given changes; None for no plan."""
    folder = tmp_path_factory.mktemp("figures")
    plan = plan_routes(write_star(folder), generations=1, threads=1)

    def make(*changes):
        runs = [
            (
                Run(plan.scenario, PackedScenario("", {}), Settings(seed=seed), folder),
                RunRecord(summary=plan.summary | own) if own else RunRecord(reason="None found."),
            )
            for seed, own in enumerate(changes)
        ]
        return VariantResult(Variant(plan.scenario, {}), runs)

    return make


def test_a_difference_is_noise_where_the_ranges_meet(result):
    pairs = [(11, 10), (12, 11), (13, 12)]
    rows = tabulate([result({"trucks": a}, {"trucks": b}) for a, b in pairs]).rows
    assert [tuple(row.figures["trucks"]) for row in rows] == [
        (10, 10, 11, None, False),
        (11, 11, 12, 1, True),
        (12, 12, 13, 2, False),
    ]


@pytest.mark.parametrize("proven", [False, True])
def test_with_one_plan_a_difference_may_be_noise_unless_it_is_proven(result, proven):
    baseline = result({"trucks": 20}, {"trucks": 20})
    lone = result({"trucks": 10, "proven_optimal": proven}, None)
    for pair in ([baseline, lone], [lone, baseline]):
        assert tabulate(pair).rows[1].figures["trucks"].within_noise is not proven


@pytest.mark.parametrize(("objective", "seed"), [("fleet", 1), ("time", 2), ("cost", 3)])
def test_the_best_seed_is_by_the_objective(result, objective, seed):
    seeds = [(2, 300, 50), (3, 100, 60), (4, 200, 40)]
    keys = ("trucks", "total_minutes", "cost")
    found = result(None, *(dict(zip(keys, own, strict=True), objective=objective) for own in seeds))
    assert found.as_json()["seed"] == seed
    assert tabulate([found]).rows[0].flags == ["1 seed of 4 found no plan."]


def test_other_units_are_converted_to_the_baselines(result):
    rows = tabulate([result({"salt": 0}), result({"units": "us", "salt": 1000})]).rows
    assert rows[1].figures["salt"].value == pytest.approx(453.5924)
    assert rows[1].figures["service_distance"].value == pytest.approx(80 * 1.609344)


def test_a_baseline_without_a_plan_gives_no_differences(result):
    rows = tabulate([result(None), result({"trucks": 2})]).rows
    assert rows[0].reason == "None found."
    assert rows[1].figures["trucks"].change is None


@pytest.mark.parametrize(
    ("before", "after", "text"), [(56.6, 59.4, "+2"), (56.4, 56.6, "+1"), (56.6, 57.4, "")]
)
def test_a_difference_is_that_of_the_figures_as_shown(result, before, after, text):
    comparison = tabulate([result({"clear_minutes": minutes}) for minutes in (before, after)])
    (measure,) = (each for each in comparison.measures if each.key == "clear_minutes")
    assert measure.change_text(comparison.rows[1].figures["clear_minutes"]) == text


@pytest.mark.parametrize(
    ("names", "title"),
    [
        (["A"], "A"),
        (["A, k=1", "A, k=2"], "A: 2 scenarios"),
        (["A", "B"], "A, against B"),
        (["A", "B", "C"], "A, against 2 more"),
    ],
)
def test_the_title_is_what_the_names_share(result, names, title):
    comparison = tabulate([result({"trucks": 2})])
    rows = [replace(comparison.rows[0], name=name) for name in names]
    assert replace(comparison, rows=rows).title == title
