"""Benchmark instances of arc routing, as a `Problem` and back. Start at `reading`."""
