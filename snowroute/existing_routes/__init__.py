"""Today's routes: read them, time them as they are, or plan on from them.

Start at `drafting.draft_from_today`. `sources` and `steps` read the routes, `settling` fills in
what they leave open, and `replanning` searches on from them.
"""

from snowroute.existing_routes.drafting import draft_from_today

__all__ = ["draft_from_today"]
