"""Today's routes: read them, time them as they are, or plan on from them.

Start at `drafting.draft_from_today`. `sources`, `steps` and `exports` read the routes, `settling`
fills in what they leave open, and `replanning` searches on from them. `edits/` changes a plan's
routes by hand, with `insertion` to place passes and `joining` to make legs of them.
`under_way` carries a route on from where its truck stands in mid-storm.
"""

from snowroute.existing_routes.drafting import draft_from_today

__all__ = ["draft_from_today"]
