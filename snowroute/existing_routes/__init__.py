"""Today's routes: read them, time them as they are, or plan on from them."""

from snowroute.existing_routes.drafting import draft_from_today

__all__ = ["draft_from_today"]
