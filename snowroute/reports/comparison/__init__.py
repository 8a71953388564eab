"""The drawings of a comparison's page: trade-off `charts`, and `maps` of plans side by side.

The page's template is here too. `studies.comparison.report` chooses what is drawn, and fills it.
"""
