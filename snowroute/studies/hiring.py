"""How many trucks to contract before a season (Yu 2014, section 8.2).

Each kind of storm is planned for the fewest trucks. In a storm the agency's own go out first,
then the contracted ones, and those still missing are paid for at the shortfall rate.
"""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from snowroute.common.stopping import keeping_its_result
from snowroute.errors import InputError, NoPlanError
from snowroute.files.outputs import output_folder
from snowroute.files.tables import write_csv
from snowroute.scenario import Scenario, load_scenario
from snowroute.scenario.schema import Season, SeasonStorm
from snowroute.scenario.toml_text import toml_value
from snowroute.studies.comparison import KIND, RunOptions, run_study
from snowroute.studies.comparison.report import Preface, write_comparison
from snowroute.studies.comparison.results import VariantResult
from snowroute.studies.comparison.variants import Variant, require_few_runs

log = logging.getLogger(__name__)


class Need(NamedTuple):
    """The trucks that one kind of storm takes."""

    storm: str  # as in [season.storms.NAME]
    storms_a_season: float  # how many an average season brings
    trucks: int  # in its best plan
    hours: float  # for which each is paid


class Contract(NamedTuple):
    """The expected costs of a season with so many trucks under contract."""

    contracted: int  # how many trucks
    retainers: float  # money, for having them under contract
    owned: float  # money, for running the agency's own trucks
    hired: float  # money, for running the contracted ones
    shortfall: float  # money, for the trucks that are still missing
    total: float  # the sum of those four
    storms_short: float  # storms a season in which trucks are missing


class Hiring(NamedTuple):
    """The result of `snowroute hire`."""

    needs: list[Need]  # one for each kind of storm
    contracts: list[Contract]  # one for each number of trucks, from 0

    @property
    def best(self) -> Contract:
        """The contract of the least expected cost; of equals, the smallest."""
        return min(self.contracts, key=lambda contract: contract.total)


@keeping_its_result()
def plan_hiring(path: Path, overrides: Sequence[str], options: RunOptions, out: Path) -> Hiring:
    """Write the costs to `out`: in `hiring.csv`, and at the head of the storms' comparison."""
    scenario = load_scenario(path, overrides)
    season = scenario.season
    if season is None or not season.storms:
        raise InputError(
            f"{path} has no storms to hire for. Add [season] with its prices, and a "
            "[season.storms.NAME] with a `count` and a `snowfall` for each kind of storm."
        )
    require_few_runs(len(season.storms) * options.seeds)
    variants = [_variant(path, overrides, name, storm) for name, storm in season.storms.items()]
    results, comparison = run_study(variants, options, out)
    for row in comparison.rows:
        for remark in (*row.flags, *row.notes):
            log.warning("%s: %s", row.name, remark)
    needs = [
        _need(*pair, result) for pair, result in zip(season.storms.items(), results, strict=True)
    ]
    hiring = Hiring(needs, contracts(season, needs))
    with output_folder(out, KIND) as staging:
        preface = _preface(scenario.name or path.stem, season, hiring)
        write_comparison(comparison, staging, home=out, preface=preface)
        write_csv(staging / "hiring.csv", Contract._fields, hiring.contracts)
    return hiring


def _preface(title: str, season: Season, hiring: Hiring) -> Preface:
    costs = ["Retainers", "Own trucks", "Contracted trucks", "Shortfall", "Total"]
    table = pd.DataFrame(hiring.contracts, columns=["Contracts", *costs, "Storms short"])
    table["Remarks"] = ["Least cost" * (each == hiring.best) for each in hiring.contracts]
    storms = pd.DataFrame(hiring.needs, columns=["Storm", "In a season", "Trucks", "Hours each"])
    return Preface(
        title,
        "Trucks to contract",
        "comparison/hiring.html",
        {"hiring": hiring, "season": season},
        {"Contracts": table, "Storms": storms},
        dict.fromkeys(costs, "#,##0") | {"Hours each": "0.0"},
    )


def contracts(season: Season, needs: Sequence[Need]) -> list[Contract]:
    """Every choice, from no contract to enough trucks for the worst storm."""
    most = max(0, max(need.trucks for need in needs) - season.owned_trucks)
    return [_contract(season, needs, contracted) for contracted in range(most + 1)]


def _contract(season: Season, needs: Sequence[Need], contracted: int) -> Contract:
    owned = hired = shortfall = storms_short = 0.0
    for need in needs:
        hours = need.storms_a_season * need.hours
        beyond_own = max(need.trucks - season.owned_trucks, 0)
        missing = max(beyond_own - contracted, 0)
        owned += (need.trucks - beyond_own) * hours * season.owned_per_hour
        hired += (beyond_own - missing) * hours * season.hired_per_hour
        shortfall += missing * hours * season.shortfall_per_hour
        storms_short += need.storms_a_season * (missing > 0)
    costs = contracted * season.retainer, owned, hired, shortfall
    return Contract(contracted, *(round(each, 2) for each in (*costs, sum(costs), storms_short)))


def _variant(path: Path, overrides: Sequence[str], name: str, storm: SeasonStorm) -> Variant:
    snowfall = [] if storm.snowfall is None else [f"storm.snowfall={toml_value(storm.snowfall)}"]
    try:
        scenario = load_scenario(path, [*overrides, *snowfall, *storm.set])
    except InputError as error:
        raise InputError(f"In season.storms.{name}: {error}") from None
    # Without the season, so that other prices reuse the same runs.
    changes = {"name": f"{scenario.name}, {name}", "season": None}
    return Variant(_with_any_trucks(scenario).model_copy(update=changes), {})


def _with_any_trucks(scenario: Scenario) -> Scenario:
    """The question is how many are needed, so limits on trucks go. A limit of 0 is meant."""
    depots = {
        name: depot.model_copy(update={"trucks": None}) if _has_trucks(depot.trucks) else depot
        for name, depot in scenario.depots.items()
    }
    trucks = {
        name: truck.model_copy(update={"count": None}) if truck.count else truck
        for name, truck in scenario.trucks.items()
    }
    unlimited = {"max_trucks": None, "depots": depots, "trucks": trucks}
    return scenario.model_copy(update={"objective": "fleet", "today": None, **unlimited})


def _has_trucks(limit: int | dict[str, int] | None) -> bool:
    return any(limit.values()) if isinstance(limit, dict) else bool(limit)


def _need(name: str, storm: SeasonStorm, result: VariantResult) -> Need:
    _, record = result.best
    if not (summary := record.summary):
        raise NoPlanError(f"The storm '{name}' has no plan. {record.reason}")
    mean = summary["total_minutes"] / summary["trucks"]
    hours = storm.hours or summary.get("storm", {}).get("minutes", mean) / 60
    return Need(name, storm.count, summary["trucks"], hours)
