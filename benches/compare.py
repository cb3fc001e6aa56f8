#!/usr/bin/env python3
"""Run rhoj and its peers side by side, and print Markdown tables.

Exits with 1 if an answer is wrong or a target is missed.
"""

import argparse
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import contenders
from contenders import HERE, Sample, maude, polyml, redex, redex_normal_order

binary = cache(contenders.build)


@dataclass(frozen=True)
class Job:
    """Something to time, and the answer that it must give."""

    run: Callable[[], Sample]
    answer: str
    count: int = 1  # Jobs are compared by their time for one unit.
    unit: str = "programs"

    def cost(self, seconds: float) -> str:
        if self.count == 1:
            return f"{seconds:.3f} s"
        return f"{self.count / seconds:,.0f} {self.unit}/s"

    def sample(self, name: str) -> Sample:
        sample = self.run()
        if sample.answer != self.answer:
            raise SystemExit(f"{name}: expected {self.answer}, got {sample.answer}")
        return sample


@dataclass(frozen=True)
class Row:
    """A job of ours, and the job that it is measured against."""

    name: str
    ours: Job
    other: Job
    megabytes: float | None = None  # The target for our peak memory.
    seconds: float | None = None  # The target for our time, start-up included.


@dataclass(frozen=True)
class Comparison:
    """One table. Its targets bound the other job's time divided by ours."""

    ours: str
    other: str
    rows: list[Row] | Callable[[], list[Row]]
    least: float | None = None
    most: float | None = None


def source(workload: str) -> str:
    return (HERE / "workloads" / f"{workload}.lam").read_text(encoding="utf-8")


def on(run: Callable[[str], Sample], program: str) -> Job:
    """A job that evaluates a program, whose first comment states its value."""
    return Job(lambda: run(program), re.findall(r"Value: (\d+)", program)[0])


def engine(name: str) -> Callable[[str], Sample]:
    arguments = ["eval", "-", "--with", name, "--fuel", "1000000000"]
    return lambda program: contenders.rhoj(binary(), arguments, "value", program)


def race(
    workload: str, ours: str, peer: Callable[[str], Sample], megabytes: float | None = None
) -> Row:
    program = source(workload)
    return Row(f"`{workload}`", on(engine(ours), program), on(peer, program), megabytes)


def normal_order(power: int, run: Callable[[str], Sample]) -> Job:
    """The numeral 10^power applied to the identity. Its answer is its number of β-steps."""
    own, ten = (f"(λf. λx. {'f (' * n}x{')' * n})" for n in (power, 10))
    steps = int("1" + "2" * (power - 1) + "3")
    return Job(lambda: run(f"{own} {ten} (λu. u)"), str(steps), steps, "steps")


def normalise(program: str) -> Sample:
    arguments = ["eval", "-", "--with=examples/calculi/normal-order.calc"]
    return contenders.rhoj(binary(), arguments, "steps", program)


def tenfold(workload: str, ours: str, power: int, megabytes: float | None = None) -> Row:
    """A workload with 10^power rounds in place of its million, against ten times as many."""

    def job(power: int) -> Job:
        numeral = f"(λf. {'ten (' * power}f{')' * power})"
        program = source(workload).replace("six ten", numeral)
        return on(engine(ours), program.replace("1000000", str(10**power)))

    name = f"`{workload.removesuffix('-1m')}` on `{Path(ours).stem}`, 10^{power} rounds"
    return Row(name, job(power), job(power + 1), megabytes)


def check(size: int, peer_size: int, *engines: str) -> Row:
    """Every closed program up to a size, on the calculus and on the machine."""

    def job(run: Callable[[int], Sample], size: int) -> Job:
        return Job(lambda: run(size), str(PROGRAMS[size]), PROGRAMS[size])

    def ours(size: int) -> Sample:
        return contenders.rhoj(binary(), ["check", "--size", str(size), *engines], "programs")

    name = f"{size} nodes against {peer_size}"
    return Row(name, job(ours, size), job(contenders.redex_check, peer_size), megabytes=100)


def graph(size: tuple[int, int], peer: Callable[[int, int], Sample]) -> Row:
    """Every interleaving of some threads that each update one cell some times."""
    states = str(STATES[size])
    ours = Job(lambda: contenders.rhoj_graph(binary(), *size), states)
    name = f"{size[0]} threads of {size[1]} updates, {STATES[size]:,} states"
    return Row(name, ours, Job(lambda: peer(*size), states), megabytes=1000)


def slowest_entries() -> list[Row]:
    """The entries of the catalog that take longest to load, against an engine that loads nothing."""
    kinds = contenders.catalog(binary())

    def job(name: str) -> Job:
        return Job(lambda: contenders.rhoj_load(binary(), name, kinds[name]), "loaded")

    seconds = {name: min(job(name).sample(name).seconds for _ in range(3)) for name in kinds}
    names = sorted(seconds, key=seconds.__getitem__, reverse=True)[:3]
    return [Row(f"`{name}`", job(name), job("fast"), seconds=0.02) for name in names]


PROGRAMS = {8: 16_475, 12: 7_771_278, 15: 1_005_442_944}  # The closed programs up to each size.
STATES = {(3, 2): 7_522, (3, 4): 608_345}  # By threads and updates.
LARGE = {"church-1m": 20, "jumps-1m": 20, "deep-1m": 400}  # Each with its megabytes.
LINEAR = {"refocus": 5, "machine": 5, "fast": 6, "rhoj": 5}  # Powers that outweigh start-up.
CELLS = "examples/calculi/cells.calc"

COMPARISONS = {
    "polyml": Comparison(
        "`fast`", "Poly/ML", [race(w, "fast", polyml, LARGE[w]) for w in LARGE], least=2
    ),
    "maude": Comparison("`fast`", "Maude", [race(w, "fast", maude) for w in LARGE], least=10),
    "redex": Comparison("`reduce`", "PLT Redex", [race("church-3125", "reduce", redex)], least=100),
    "check": Comparison("`check`", "PLT Redex", [check(15, 8)], least=1000),
    "rules": Comparison("`rhoj`", "Maude", [race(w, "rhoj", maude, 1000) for w in LARGE], least=5),
    "substitution": Comparison(
        "`lambda-v`", "Maude", [race("church-1m", "lambda-v", maude)], least=2
    ),
    "store": Comparison(
        "`landin-by-need`", "Maude", [race("church-1m", "landin-by-need", maude, 200)], least=0.5
    ),
    "normal-order": Comparison(
        "`normal-order`",
        "PLT Redex",
        [Row("10^5 against 10^2", normal_order(5, normalise), normal_order(2, redex_normal_order))],
        least=1000,
    ),
    "rules-check": Comparison(
        "`check`", "PLT Redex", [check(12, 8, "--with=rhoj", "--against=stackless")], least=20
    ),
    "graph-maude": Comparison("`graph`", "Maude", [graph((3, 4), contenders.maude_graph)], least=1),
    "graph-redex": Comparison(
        "`graph`", "PLT Redex", [graph((3, 2), contenders.redex_graph)], least=100
    ),
    "load": Comparison("Time", "`fast`", slowest_entries),
    "scaling": Comparison(
        "Time",
        "Tenfold",
        [
            *(tenfold(w, e, LINEAR[e]) for e in LINEAR for w in LARGE),
            tenfold("church-1m", "lambda-v", 6),
            tenfold("church-1m", "landin-by-need", 5),
            tenfold("cell-1m", CELLS, 6, megabytes=20),
            Row(
                "`normal-order`, 10^6 rounds",
                replace(normal_order(6, normalise), count=1),
                replace(normal_order(7, normalise), count=1),
            ),
        ],
        most=15,
    ),
}


def best(row: Row, runs: int) -> tuple[Sample, float]:
    """Our best time with our worst memory, and the other's best time. The two take turns."""
    turns = [(row.ours.sample(row.name), row.other.sample(row.name)) for _ in range(runs)]
    seconds = min(ours.seconds for ours, _ in turns)
    megabytes = max(ours.megabytes for ours, _ in turns)
    return Sample(row.ours.answer, seconds, megabytes), min(other.seconds for _, other in turns)


def table(comparison: Comparison, runs: int) -> Iterator[tuple[list[str], bool]]:
    """The cells of each row, and whether it meets its targets."""
    for row in comparison.rows() if callable(comparison.rows) else comparison.rows:
        ours, other = best(row, runs)
        ratio = (other / row.other.count) / (ours.seconds / row.ours.count)
        targets = {}
        if comparison.least is not None:
            targets[f"≥ {comparison.least}×"] = ratio >= comparison.least
        if comparison.most is not None:
            targets[f"≤ {comparison.most}×"] = ratio <= comparison.most
        if row.megabytes is not None:
            targets[f"< {row.megabytes} MB"] = ours.megabytes < row.megabytes
        if row.seconds is not None:
            targets[f"< {row.seconds} s"] = ours.seconds < row.seconds
        costs = [row.ours.cost(ours.seconds), f"{ours.megabytes:.0f} MB", row.other.cost(other)]
        yield [row.name, *costs, f"{ratio:,.1f}×", ", ".join(targets)], all(targets.values())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    known = ", ".join(COMPARISONS)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {known} (default: all)")
    parser.add_argument("--runs", type=int, default=3, help="runs of each job (default: 3)")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in COMPARISONS]:
        parser.error(f"no comparison is named {unknown[0]}; choose from {known}")
    if options.runs < 1:
        parser.error("--runs must be at least 1")

    all_met = True
    for name in options.names or COMPARISONS:
        comparison = COMPARISONS[name]
        ours, other = comparison.ours, comparison.other
        print(f"| Workload | {ours} | Peak | {other} | Ratio | Target | Met |")
        print("|---|--:|--:|--:|--:|---|---|")
        for cells, met in table(comparison, options.runs):
            print("|", " | ".join([*cells, "yes" if met else "**no**"]), "|", flush=True)
            all_met &= met
        print()
    return 0 if all_met else 1


if __name__ == "__main__":
    raise SystemExit(main())
