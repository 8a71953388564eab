"""Scenario files: their schema, units, inheritance and storms.

Start at `schema` for the keys, and at `loading` for how a file becomes a `Scenario`, which is in
the user's units. `rules` gives the same in metres, seconds and kilograms, for planning.
"""

from snowroute.scenario.loading import load_scenario
from snowroute.scenario.rules import Rules, rules_of
from snowroute.scenario.schema import Scenario
from snowroute.scenario.units import Units, units_of

__all__ = ["Rules", "Scenario", "Units", "load_scenario", "rules_of", "units_of"]
