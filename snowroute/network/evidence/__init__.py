"""What a road file's columns mean, judged by its standard, its words and its network.

Start at `survey`, on which the others work: `names`, `kinds`, `directions`, `levels` and `node_ids`
each guess one thing for `init`, and `doubts` says what a scenario has left open.
"""
