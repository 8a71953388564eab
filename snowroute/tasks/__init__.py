"""Arcs to nodes: required passes become the tasks of a `Problem`, and its routes become arcs again.

Start at `solving.draft_anew`. `passes` lists what must be served, `merging` joins passes into
runs, and `task_set` makes a task of each run. `rules` holds one module for each operating rule.
`preferences` prices what drivers dislike, and `finishing` gives found routes their last touches.
"""
