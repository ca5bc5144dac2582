"""Speed and memory, measured. Start with `python -m benchmarks --help`."""
