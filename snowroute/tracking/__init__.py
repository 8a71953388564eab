"""From trucks' GPS fixes to the roads that they drove, their speeds and their progress.

Start at `job`, which shows the stages: `fixes` reads the log, `matching` finds the roads,
`coverage` counts each road's passes, `speeds` measures them, `progress` follows a plan's routes,
and `report` writes the folder.
"""
