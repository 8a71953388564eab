"""The operating rules, one to a module. Start at `rule.OperatingRule`.

A new rule is a subclass of it, and a line in `OPERATING_RULES`.
"""

from snowroute.tasks.rules.compactness import Compactness
from snowroute.tasks.rules.costs import Costs
from snowroute.tasks.rules.lanes import Lanes
from snowroute.tasks.rules.priorities import Priorities
from snowroute.tasks.rules.route_ends import RouteEnds
from snowroute.tasks.rules.rule import OperatingRule
from snowroute.tasks.rules.salt import Salt
from snowroute.tasks.rules.sections import Sections
from snowroute.tasks.rules.sectors import Sectors
from snowroute.tasks.rules.streets import WholeStreets
from snowroute.tasks.rules.truck_limits import TruckLimits
from snowroute.tasks.rules.truck_types import TruckTypes
from snowroute.tasks.rules.windows import Windows

# In the order in which they are applied: a rule may read what those before it wrote.
OPERATING_RULES: tuple[OperatingRule, ...] = (
    Lanes(),
    Windows(),
    Salt(),
    RouteEnds(),
    Priorities(),
    TruckTypes(),
    Sectors(),
    TruckLimits(),
    Sections(),
    Costs(),
    Compactness(),
    WholeStreets(),
)
