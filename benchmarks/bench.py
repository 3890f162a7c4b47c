"""Races halopde against every peer that is installed, and prints a Markdown table. Use a quiet machine."""
import argparse
import dataclasses
import shutil
import sys
import tempfile
from operator import attrgetter
from pathlib import Path

from launch import Result, driver_command, run_driver, run_halopde, run_peer
from races import RACES, Race


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="halopde-bench", description=__doc__)
    names = [race.name for race in RACES]
    parser.add_argument("races", nargs="*", metavar="RACE", help=f"any of {', '.join(names)} (default: all)")
    parser.add_argument("--program", default="halopde", help="the halopde to race")
    parser.add_argument("--ranks", type=int, default=1)
    parser.add_argument("--repeats", type=int, default=3, help="the best of these counts (default: 3)")
    parser.add_argument("--cells", type=int, help="along each axis, instead of each race's own")
    parser.add_argument("--python", action="append", default=[], help="a Python that has a peer; repeatable")
    options = parser.parse_args()
    for name in set(options.races) - set(names):
        parser.error(f"there is no race {name}")
    if options.ranks < 1 or options.repeats < 1:
        parser.error("--ranks and --repeats must be 1 or more")
    if not shutil.which(options.program) or not Path("/usr/bin/time").exists():
        parser.error("it needs halopde (--program) and GNU time (apt-get install time)")
    return options


def table_row(race: Race, ours: Result, theirs: Result, bandwidth: float) -> str:
    traffic = race.bytes_per_cell * race.cells ** len(race.point) * ours.sweeps
    cells = [f"`{race.name}`", f"{race.cells}{'²³'[len(race.point) - 2]}", race.peer.name,
             f"{theirs.seconds:.3g} s, {theirs.megabytes:.0f} MB",
             f"{ours.seconds:.3g} s, {ours.megabytes:.0f} MB",
             f"**{theirs.seconds / ours.seconds:.1f}×**", f"{traffic / ours.seconds / bandwidth:.0%}",
             f"{abs(ours.answer / theirs.answer - 1):.0e}"]
    return f"| {' | '.join(cells)} |"


def main() -> int:
    options = read_options()
    program = str(Path(shutil.which(options.program) or "").absolute())
    pythons = [*options.python, sys.executable, "/usr/bin/python3"]
    notes = []
    all_agree = True
    with tempfile.TemporaryDirectory() as scratch:
        triad = driver_command("triad.c", pythons, Path(scratch)) or sys.exit("mpicc does not work")
        bandwidth = run_driver(triad, [], options.ranks).answer
        print(f"Ranks: {options.ranks}. Memory bandwidth: {bandwidth / 1e9:.1f} GB/s.\n")
        print("| race | cells | peer | peer takes | halopde takes | ratio | of bandwidth | answers differ |")
        print("|---" * 8 + "|", flush=True)
        for race in RACES:
            if options.races and race.name not in options.races:
                continue
            race = dataclasses.replace(race, cells=options.cells or race.cells)
            command = driver_command(race.peer.driver, pythons, Path(scratch))
            if command is None:
                notes.append(f"{race.name} was not raced: {race.peer.needs}")
                continue
            heats = [(run_halopde(race, program, options.ranks), run_peer(race, command, options.ranks))
                     for _ in range(options.repeats)]
            ours, theirs = (min(results, key=attrgetter("seconds")) for results in zip(*heats))
            print(table_row(race, ours, theirs, bandwidth), flush=True)
            if not abs(ours.answer - theirs.answer) <= race.tolerance * abs(theirs.answer):
                notes.append(f"{race.name}: THE ANSWERS DISAGREE, {ours.answer} and {theirs.answer}")
                all_agree = False
    print("", *notes, sep="\n")
    return 0 if all_agree else 1


if __name__ == "__main__":
    sys.exit(main())
