"""One timed run of rhoj or of a peer."""

import json
import re
import resource
import subprocess
import tempfile
import time
from dataclasses import dataclass
from functools import reduce
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
PEERS = HERE / "peers"

# How each peer writes a literal, a variable, an abstraction and an application.
Notation = tuple[str, str, str, str]
REDEX: Notation = ("{}", "{}", "(lam {} {})", "({} {})")
MAUDE: Notation = ("lit({})", "ref('{})", "lam('{}, {})", "app({}, {})")
POLYML: Notation = ("Lit {}", 'Ref "{}"', 'Lam ("{}", {})', "App ({}, {})")


@dataclass(frozen=True)
class Sample:
    """What a run answered, and what it cost. Only rhoj reports its memory."""

    answer: str
    seconds: float
    megabytes: float = 0


def execute(*command: str | Path, stdin: str = "") -> subprocess.CompletedProcess[str]:
    try:
        done = subprocess.run(
            command, input=stdin, cwd=ROOT, encoding="utf-8", capture_output=True, check=False
        )
    except FileNotFoundError:
        raise SystemExit(f"{command[0]} is not installed; see docs/performance.md") from None
    if done.returncode != 0:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
    return done


def build() -> Path:
    """Build the release binary, and say where it is."""
    said = execute("cargo", "build", "--release", "--bin", "rhoj", "--message-format=json").stdout
    messages = map(json.loads, said.splitlines())
    return next(Path(message["executable"]) for message in messages if message.get("executable"))


def timed(binary: Path, arguments: list[str], stdin: str = "") -> tuple[float, float, str]:
    """The seconds, the peak megabytes and the output of a whole process."""
    # GNU time measures the peak, because a child of Python would inherit Python's own.
    start = time.perf_counter()
    done = execute("time", "--format=%M", binary, *arguments, stdin=stdin)
    seconds = time.perf_counter() - start
    return seconds, int(done.stderr.split()[-1]) * 1024 / 1e6, done.stdout


def rhoj(binary: Path, arguments: list[str], field: str, stdin: str = "") -> Sample:
    """Time a whole process, whose answer is one field of its JSON."""
    seconds, megabytes, output = timed(binary, [*arguments, "--format=json"], stdin)
    return Sample(str(json.loads(output)[field]), seconds, megabytes)


def catalog(binary: Path) -> dict[str, str]:
    """The kind of each name that rhoj knows."""
    records = map(json.loads, execute(binary, "list", "--format=json").stdout.splitlines())
    return {record["name"]: record["kind"] for record in records}


def rhoj_load(binary: Path, name: str, kind: str) -> Sample:
    command = ["translate", "--via"] if kind == "translation" else ["eval", "--with"]
    seconds, megabytes, _ = timed(binary, [*command, name, "-e", "0"])
    return Sample("loaded", seconds, megabytes)


def translate(program: str, notation: Notation) -> str:
    """Rewrite a workload for a peer."""
    literal, variable, abstraction, application = (form.format for form in notation)
    tokens = iter([*re.findall(r"[λ().=]|\w+", re.sub(r"#.*", "", program)), ")"])

    def term() -> tuple[str, str]:
        """The next term, and the token that ended it."""
        whole, end = "", ""
        while not end:
            token = next(tokens)
            if token in (")", "in"):
                return whole, token
            if token == "(":
                part, _ = term()
            elif token == "λ":
                names = list(iter(tokens.__next__, "."))
                part, end = term()
                for name in reversed(names):
                    part = abstraction(name, part)
            elif token == "let":
                name, _ = next(tokens), next(tokens)
                (bound, _), (body, end) = term(), term()
                part = application(abstraction(name, body), bound)
            else:
                part = "J" if token == "J" else (literal if token.isdigit() else variable)(token)
            whole = application(whole, part) if whole else part
        return whole, end

    return term()[0]


def self_timed(*command: str | Path) -> Sample:
    """Run a peer that ends by printing its answer and its seconds."""
    answer, seconds = execute(*command).stdout.split()[-2:]
    return Sample(answer, float(seconds))


def self_timed_on(text: str, *command: str | Path) -> Sample:
    with tempfile.TemporaryDirectory() as directory:
        file = Path(directory, "input")
        file.write_text(text, encoding="utf-8")
        return self_timed(*command, file)


def polyml(program: str) -> Sample:
    machine = (PEERS / "machine.sml").read_text(encoding="utf-8")
    return self_timed_on(f"{machine}report ({translate(program, POLYML)});\n", "poly", "--script")


def redex(program: str) -> Sample:
    return self_timed_on(translate(program, REDEX), "racket", PEERS / "calculus.rkt", "step")


def redex_normal_order(program: str) -> Sample:
    return self_timed_on(translate(program, REDEX), "racket", PEERS / "normal-order.rkt")


def redex_check(size: int) -> Sample:
    return self_timed("racket", PEERS / "calculus.rkt", "check", str(size))


def run_maude(module: str, command: str) -> str:
    _, most = resource.getrlimit(resource.RLIMIT_STACK)
    resource.setrlimit(resource.RLIMIT_STACK, (most, most))  # Maude recurses on deep terms.
    return execute("maude", "-no-banner", PEERS / module, stdin=f"{command} .\nq\n").stdout


def threads(count: int, rounds: int, forms: tuple[str, str, str]) -> str:
    """Threads that each add one to a cell some times, given an update, a `;` and a `‖`."""
    update, sequence, parallel = forms
    thread = reduce(lambda rest, first: sequence.format(first, rest), [update] * rounds)
    return reduce(parallel.format, [thread] * count)


def rhoj_graph(binary: Path, count: int, rounds: int) -> Sample:
    program = "let r = ref 0 in " + threads(count, rounds, ("r := !r + 1", "({}; {})", "({} ‖ {})"))
    arguments = ["graph", "-", "--with=examples/calculi/threads.calc", "--fuel=10000000"]
    sample = rhoj(binary, arguments, "states", program)
    # The peers start with the cell, two steps later.
    return Sample(str(int(sample.answer) - 2), sample.seconds, sample.megabytes)


def redex_graph(count: int, rounds: int) -> Sample:
    program = threads(count, rounds, ("(write (add read 1))", "(seq {} {})", "(par {} {})"))
    return self_timed_on(program, "racket", PEERS / "threads.rkt")


def maude_graph(count: int, rounds: int) -> Sample:
    program = threads(count, rounds, ("write(add(read, 1))", "seq({}, {})", "par({}, {})"))
    said = run_maude("threads.maude", f"search state({program}, 0) =>! X:State")
    states, milliseconds = re.findall(r"states: (\d+).*?\((\d+)ms real", said, re.DOTALL)[-1]
    return Sample(states, int(milliseconds) / 1000)


def maude(program: str) -> Sample:
    said = run_maude("machine.maude", f"red start({translate(program, MAUDE)})")
    found = re.search(r"\((\d+)ms real.*done\(int\((\d+)", said, re.DOTALL)
    if not found:
        raise SystemExit(f"maude gave no integer:\n{said[:1000]}")
    return Sample(found[2], int(found[1]) / 1000)
