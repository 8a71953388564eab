"""The check's rules, each in one home. A rule is a function from the `Evidence` to its faults.

To add one, write it in the module of its subject, list it in `RULES`, and give its short name a
row in docs/plan-folder.md. If a released plan could break it, see `check.editions`; if a route that
is driven today may break it, see `check.breaches`.
"""

from snowroute.check.rules import (
    clock,
    coverage,
    cycles,
    depots,
    driving,
    echelon,
    figures,
    mid_storm,
    salt,
    same_route_groups,
    sectors,
    servable,
    signs,
    time_limit,
    trucks,
    turns,
    windows,
)

RULES = (
    driving.on_the_roads,
    driving.joined_up,
    driving.legal_directions,
    turns.legal_turns,
    clock.times_kept,
    mid_storm.out_trucks_stand,
    windows.windows_kept,
    time_limit.time_limit_kept,
    windows.deadlines_kept,
    cycles.roster_drivable,
    cycles.cycles_kept,
    salt.spread_at_rate,
    salt.loads_last,
    trucks.routes_declared,
    trucks.allowed_roads,
    signs.signs_obeyed,
    echelon.enough_abreast,
    trucks.within_limits,
    depots.few_enough,
    coverage.every_pass_once,
    sectors.sectors_kept,
    same_route_groups.groups_whole,
    servable.unserved_with_cause,
    figures.leg_columns,
    figures.route_figures,
    figures.depot_figures,
    figures.summary_figures,
)
