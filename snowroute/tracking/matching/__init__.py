"""From fixes to the roads that were driven, by a hidden Markov model.

Start at `match.match_fixes`. `sightings` thins a truck's fixes and finds its stops, `roads` lists
the places on roads near each, `viterbi` picks the likeliest path, and `legs` times it.
"""

from snowroute.tracking.matching.match import Matched, match_fixes

__all__ = ["Matched", "match_fixes"]
