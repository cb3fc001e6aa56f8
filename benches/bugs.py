#!/usr/bin/env python3
"""Look for the planted bugs of Redex's benchmark with rhoj and with Redex, and print a table."""

import argparse
import subprocess
import time
from pathlib import Path
from statistics import geometric_mean

from contenders import HERE, PEERS, build, self_timed

# The folder of each model in Redex's benchmark, if it is not the model's name.
FOLDERS = {"stlc": "stlc+lists", "stlc-sub": "stlc-subst"}


def ours(binary: Path, file: Path, limit: float) -> float | None:
    """The seconds of a whole process that finds and shrinks a counterexample."""
    command = [str(binary), "check", f"--with={file}", "--property=Sound", "--random=1000000000"]
    start = time.perf_counter()
    try:
        done = subprocess.run(command, capture_output=True, timeout=limit, check=False)
    except subprocess.TimeoutExpired:
        return None
    if not done.stdout.startswith(b"Sound fails"):
        raise SystemExit(f"{file.name}: {done.stdout.decode()}{done.stderr.decode()}")
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="for each search (default: 60)")
    parser.add_argument("--rhoj", type=Path, help="the binary (default: a release build)")
    options = parser.parse_args()
    binary, ratios = options.rhoj or build(), []
    print("| Bug | rhoj | Redex | Its best generator |\n|---|--:|--:|---|")
    for file in sorted((HERE / "bugs").glob("*-[0-9].calc")):
        model = file.stem[:-2]
        bug = f"{FOLDERS.get(model, model)}/{file.stem}"
        own = ours(binary, file, options.seconds)
        peer = self_timed("racket", PEERS / "bug.rkt", bug, str(options.seconds))
        other = None if peer.answer == "none" else peer.seconds
        if own and other:
            ratios.append(other / own)
        cells = [f"{seconds:.3f} s" if seconds else "missed" for seconds in (own, other)]
        generator = peer.answer.removesuffix("-mod") if other else ""
        print(f"| {file.stem} | {cells[0]} | {cells[1]} | {generator} |", flush=True)
    print(
        f"\nOn the {len(ratios)} that both find, the mean ratio is {geometric_mean(ratios):.2f}×."
    )


if __name__ == "__main__":
    main()
