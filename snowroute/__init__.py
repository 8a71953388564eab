"""Plow and salt routes for a county's roads, and vehicle blocks for a transit timetable.

The names listed here are the public API; every submodule is internal.
"""

from importlib import import_module
from typing import Any

# Loaded on first use, so that `snowroute --help` need not wait for numba and GDAL.
_HOMES = {
    "plan_routes": "planner",
    "load_plan": "plans.store",
    "Plan": "plans.plan",
    "export_plan": "reports.exports",
    "compare_scenarios": "studies.comparison",
    "schedule_fleet": "scheduler",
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
