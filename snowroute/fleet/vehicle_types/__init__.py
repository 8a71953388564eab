"""The cheapest fleet when a trip needs a vehicle of its own type or a dearer one (Ceder).

Start at `search.cheapest_mix`. `mixes` describes the fleets that it finds.
"""
