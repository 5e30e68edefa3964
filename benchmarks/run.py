"""Run the benchmarks, or only those named, and print a Markdown table for each."""

import importlib
import os
import platform
import sys
from pathlib import Path

from released import NoHistory

SUITES = sorted(
    path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py")
)

if __name__ == "__main__":
    # Every contestant gets one thread. This must be set before NumPy is imported.
    for variable in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{variable}_NUM_THREADS"] = "1"
    if unknown := set(sys.argv[1:]) - set(SUITES):
        sys.exit(f"No benchmark {', '.join(unknown)}. There are: {', '.join(SUITES)}.")
    print(f"Python {platform.python_version()} on {platform.machine()}. One thread, unless stated.")
    for suite in sys.argv[1:] or SUITES:
        print(f"\n## {suite}\n\n| Task | Ours | Against | Ratio |\n|---|---|---|---|")
        try:
            for row in importlib.import_module(f"bench_{suite}").rows():
                print(f"| {' | '.join(row)} |", flush=True)
        except NoHistory as error:
            print(f"| The remaining rows | not run: {error} | | |", flush=True)
