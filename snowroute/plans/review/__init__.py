"""How a plan's routes would feel to drive, worked out from its layers alone.

`manoeuvres` describes each step from one leg into the next. From those, `drivability` gives the
plan's figures, and `moves_to_review` the places that a supervisor should look at.
"""

from snowroute.plans.review.figures import drivability
from snowroute.plans.review.listing import ReviewItem, moves_to_review
from snowroute.plans.review.manoeuvres import manoeuvres

__all__ = ["ReviewItem", "drivability", "manoeuvres", "moves_to_review"]
