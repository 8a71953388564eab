"""A storm roster: a plan's routes repeated through a long storm, on the fewest trucks.

Start at `build`, which makes the `Roster` of `results`; `report` writes it out.
"""

from snowroute.studies.roster.build import RosterOptions, build_roster
from snowroute.studies.roster.report import write_roster

__all__ = ["RosterOptions", "build_roster", "write_roster"]
