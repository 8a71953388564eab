"""Plow and salt routes for a county's roads, and vehicle blocks for a transit timetable.

The names listed here are the public API; every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from snowroute.common.version import __version__ as __version__

if TYPE_CHECKING:  # for editors and type checkers
    from snowroute.errors import CheckError as CheckError
    from snowroute.errors import InputError as InputError
    from snowroute.errors import NoPlanError as NoPlanError
    from snowroute.errors import SnowrouteError as SnowrouteError
    from snowroute.midstorm.job import replan_routes as replan_routes
    from snowroute.plan_editing import edit_plan as edit_plan
    from snowroute.planner import plan_routes as plan_routes
    from snowroute.plans.plan import Plan as Plan
    from snowroute.plans.store import load_plan as load_plan
    from snowroute.reports.exports import export_plan as export_plan
    from snowroute.scheduler import FleetResult as FleetResult
    from snowroute.scheduler import schedule_fleet as schedule_fleet
    from snowroute.studies.comparison import compare_scenarios as compare_scenarios
    from snowroute.tracking.job import track_trucks as track_trucks
    from snowroute.tracking.results import TrackResult as TrackResult

# Loaded on first use, so that `snowroute --help` need not wait for numba and GDAL.
_HOMES = {
    "plan_routes": "planner",
    "load_plan": "plans.store",
    "edit_plan": "plan_editing",
    "replan_routes": "midstorm.job",
    "Plan": "plans.plan",
    "export_plan": "reports.exports",
    "compare_scenarios": "studies.comparison",
    "track_trucks": "tracking.job",
    "TrackResult": "tracking.results",
    "schedule_fleet": "scheduler",
    "FleetResult": "scheduler",
    "InputError": "errors",
    "NoPlanError": "errors",
    "CheckError": "errors",
    "SnowrouteError": "errors",
}

__all__ = sorted(_HOMES)  # noqa: PLE0605


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'snowroute' has no attribute {name!r}")
    return getattr(import_module(f"snowroute.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
