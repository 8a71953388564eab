"""One module for each command. `plan` is the shortest full example."""
