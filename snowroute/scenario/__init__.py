"""Scenario files: their schema, units, inheritance and storms."""

from snowroute.scenario.loading import load_scenario
from snowroute.scenario.rules import Rules, rules_of
from snowroute.scenario.schema import Scenario
from snowroute.scenario.units import Units, units_of

__all__ = ["Rules", "Scenario", "Units", "load_scenario", "rules_of", "units_of"]
