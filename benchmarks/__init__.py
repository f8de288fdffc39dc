"""`make bench`: the default method against the paper's, on one machine. See docs/benchmarks.md."""
