"""The routing benchmark. docs/benchmarks.md gives its commands and its method."""
