"""Large chains in prob-loop and in the sound mode of Storm, side by side.

    pip install stormpy
    python3 benches/storm.py target/release/prob-loop [RUNS]

Both stop at a relative error of 10^-6. Each run is a process of its own, and the tools take turns.
Our time is that of the whole process. Storm's leaves out the start of Python and its imports.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

PRECISION = 1e-6


class Model(NamedTuple):
    name: str
    program: str
    question: str
    prism: str
    formula: str


class Run(NamedTuple):
    seconds: float
    megabytes: float
    lower: float
    upper: float


def duel(health):
    """Each round wounds at most one of two fighters, so the only cycles are idle rounds."""
    program = f"""
hero = {health}
foe = {health}
while hero > 0 and foe > 0:
    die = discrete_uniform(0, 19)
    if die < 6:
        hero = hero - 1
    elif die < 8:
        hero = max(0, hero - 2)
    elif die < 16:
        foe = foe - 1
    elif die == 16:
        foe = max(0, foe - 2)
"""
    prism = f"""
dtmc
module duel
    hero : [0..{health}] init {health};
    foe : [0..{health}] init {health};
    [] hero > 0 & foe > 0 -> 6/20 : (hero' = hero - 1) + 2/20 : (hero' = max(0, hero - 2))
        + 8/20 : (foe' = foe - 1) + 1/20 : (foe' = max(0, foe - 2)) + 3/20 : true;
    [] hero = 0 | foe = 0 -> true;
endmodule
"""
    name = f"duel, {(health + 1) ** 2 - 1:,} states"
    return Model(name, program, "probability(foe == 0)", prism, "P=? [F foe = 0]")


def tandem(room):
    """Jobs pass through two queues until both are empty, so nearly all states are one component."""
    program = f"""
front = {room}
back = 0
while front + back > 0:
    event = discrete_uniform(0, 4)
    if event == 0:
        front = min({room}, front + 1)
    elif event > 2:
        back = max(0, back - 1)
    elif front > 0 and back < {room}:
        front, back = front - 1, back + 1
"""
    prism = f"""
dtmc
formula passed = front > 0 & back < {room} ? 1 : 0;
module tandem
    front : [0..{room}] init {room};
    back : [0..{room}] init 0;
    [] front + back > 0 -> 1/5 : (front' = min({room}, front + 1)) + 2/5 : (back' = max(0, back - 1))
        + 2/5 : (front' = front - passed) & (back' = back + passed);
    [] front + back = 0 -> true;
endmodule
rewards true : 1; endrewards
"""
    name = f"tandem, {(room + 1) ** 2:,} states"
    return Model(name, program, "mean(steps)", prism, "R=? [F front + back = 0]")


def check_with_storm(path, formula):
    import stormpy

    start = time.perf_counter()
    program = stormpy.parse_prism_program(path)
    properties = stormpy.parse_properties(formula, program)
    chain = stormpy.build_model(program, properties)
    sound = stormpy.environments.sound()
    result = stormpy.model_checking(chain, properties[0], only_initial_states=True, environment=sound)
    value = result.get_value(chain.initial_states[0])
    print(json.dumps({"value": value, "seconds": time.perf_counter() - start}))


def measure(command):
    """The JSON on the last line that a command prints, its wall time and its peak memory."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - start
    if status != 0:
        sys.exit(f"{' '.join(command)} failed\n{output}")
    unit = 1 if sys.platform == "darwin" else 1024
    return json.loads(output.splitlines()[-1]), seconds, usage.ru_maxrss * unit / 1e6


def run_ours(binary, model, folder):
    path = Path(folder, "model.prob")
    path.write_text(model.program)
    answer, *cost = measure([binary, "ask", "--program", "--json", str(path), model.question])
    lower, upper = (float(Fraction(answer[end])) for end in ("lower", "upper"))
    if upper - lower > PRECISION * lower:
        sys.exit(f"{model.name}: [{lower}, {upper}] is too wide")
    return Run(*cost, lower, upper)


def run_storm(model, folder):
    path = Path(folder, "model.pm")
    path.write_text(model.prism)
    answer, _, megabytes = measure([sys.executable, __file__, "--storm", str(path), model.formula])
    lower, upper = (answer["value"] * (1 + sign * PRECISION) for sign in (-1, 1))
    return Run(answer["seconds"], megabytes, lower, upper)


def summary(runs):
    """The median time, and the same with the peak memory as two cells of a table."""
    seconds = statistics.median(run.seconds for run in runs)
    return seconds, f"{seconds:.2f} s | {max(run.megabytes for run in runs):.0f} MB"


def compare(binary, runs, folder):
    print("| Chain | Value | prob-loop | Memory | Storm | Memory | Storm's time over ours |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    times = []
    for model in duel(1000), tandem(300):
        pairs = [(run_ours(binary, model, folder), run_storm(model, folder)) for _ in range(runs)]
        for ours, theirs in pairs:
            if ours.upper < theirs.lower or theirs.upper < ours.lower:
                sys.exit(f"{model.name}: {ours} and Storm's {theirs} disagree")
        (our_time, our_cells), (storm_time, storm_cells) = map(summary, zip(*pairs))
        print(f"| {model.name} | {ours.lower:.7g} | {our_cells} | {storm_cells} | {storm_time / our_time:.1f} |")
        times.append(our_time)

    tenfold = duel(3165)
    seconds, cells = summary([run_ours(binary, tenfold, folder) for _ in range(runs)])
    print(f"| {tenfold.name} | | {cells} | | | |")
    print(f"\nTen times the states of the duel take {seconds / times[0]:.1f} times as long.")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["--storm", path, formula]:
            check_with_storm(path, formula)
        case [binary, *runs] if len(runs) <= 1 and all(count.isdigit() and int(count) for count in runs):
            with tempfile.TemporaryDirectory() as folder:
                compare(binary, int(runs[0]) if runs else 5, folder)
        case _:
            sys.exit(__doc__)
