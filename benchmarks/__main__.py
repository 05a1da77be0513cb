"""Prints every benchmark, or those named, with its peer and ratio, as a Markdown table."""

import importlib
import sys
from pathlib import Path

from benchmarks.measuring import Row
from shadowecon_core.text import number


def amount(value: float, unit: str) -> str:
    if unit == "s" and value < 1:
        return f"{number(value * 1000)} ms"
    return f"{value if isinstance(value, int) else number(value)} {unit}".strip()


def cells(row: Row) -> list[str]:
    ours = amount(row.ours, row.unit)
    if row.between is not None:
        low, high = row.between
        return [row.what, ours, "", "", f"{low:g} to {high:g}: {'met' if low <= row.ours <= high else 'MISSED'}"]
    if row.peer is None:
        return [row.what, ours, "", "", ""]
    peer = f"{row.peer_name}: {amount(row.peer, row.unit)}"
    if row.faster is not None:
        ratio = row.peer / row.ours
        target = f"at least {row.faster:g}: {'met' if ratio >= row.faster else 'MISSED'}"
        return [row.what, ours, peer, f"{number(ratio)} times as fast", target]
    if not row.peer:
        return [row.what, ours, peer, "", ""]
    ratio = row.ours / row.peer
    target = f"at most {row.within:g}: {'met' if ratio <= row.within else 'MISSED'}" if row.within else ""
    return [row.what, ours, peer, f"{ratio:.2f} times", target]


known = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
if unknown := set(sys.argv[1:]) - set(known):
    sys.exit(f"No benchmark named {', '.join(sorted(unknown))}. There are: {', '.join(known)}.")
print("| Group | What | shadowecon | Peer | Ratio | Target |\n|---|---|---|---|---|---|")
for name in sys.argv[1:] or known:
    for measured in importlib.import_module(f"benchmarks.bench_{name}").measure():
        print(f"| {name} | {' | '.join(cells(measured))} |", flush=True)
