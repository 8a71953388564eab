"""Plans that select: which roads the trucks at hand serve, and which depots are kept.

Start at `drafting`. `cover` searches with `spare_trucks`, unless `exact_cover` can prove the best.
`depots` tries the sets that `depot_master` chooses. Each search ends in a `trial`.
"""
