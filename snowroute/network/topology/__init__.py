"""Finding the junctions in drawn lines. Start at `pieces`."""
