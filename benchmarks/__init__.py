"""Speed and memory beside a peer, measured in one run: `python -m benchmarks [NAME...]`."""
