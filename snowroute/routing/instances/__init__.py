"""Published benchmark instances, as a `Problem` and back. Start at `carp`."""
