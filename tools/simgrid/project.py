#!/usr/bin/env python3
"""Projects weak scaling onto a cluster that is described, not measured. Prints Markdown tables.

  check      the real step on simulated ranks, each with its own fields, against one rank
  explicit   the real step under SimGrid at full size, charged with this machine's kernel times
  multigrid  a latency and bandwidth model, from the solver's counts and this machine's kernel rate
"""
import argparse
import itertools
import json
import math
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Split = tuple[int, int, int]


@dataclass
class Cluster:
    """Equal nodes, each with one link to a switch that never blocks. Ranks fill the nodes in order."""

    ranks_per_node: int
    bandwidth: float  # bytes a second, of a node's link, each way
    latency: float  # seconds from node to node
    memory_bandwidth: float = 50e9  # for all messages within a node together
    memory_latency: float = 0.4e-6
    message_seconds: float = 0.3e-6  # of a core, to send or to receive one message

    def platform(self, nodes: int) -> str:
        return f"""<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
  <cluster id="cluster" prefix="node" suffix="" radical="0-{nodes - 1}" speed="1Gf"
           core="{self.ranks_per_node}" bw="{self.bandwidth}Bps" lat="{self.latency / 2}s"
           sharing_policy="SPLITDUPLEX" loopback_bw="{self.memory_bandwidth}Bps"
           loopback_lat="{self.memory_latency}s"/>
</platform>
"""

    def share_off_node(self, split: Split) -> float:
        """Of the faces between ranks, on the node that has the most such faces to other nodes."""
        def node(place: list[int]) -> int:
            return (place[0] + split[0] * (place[1] + split[1] * place[2])) // self.ranks_per_node

        leaving = [0] * math.ceil(math.prod(split) / self.ranks_per_node)
        for *place, axis, step in itertools.product(*map(range, split), range(3), (-1, 1)):
            other = [index + step * (along == axis) for along, index in enumerate(place)]
            if 0 <= other[axis] < split[axis] and node(other) != node(place):
                leaving[node(place)] += 1
        faces = sum(min(count - 1, 2) for count in split) * min(math.prod(split), self.ranks_per_node)
        return max(leaving) / max(faces, 1)


def split_of(ranks: int, whole_rows: bool = False) -> Split:
    """The most nearly equal three factors, the largest last. With whole rows, the first is 1."""
    factors = [(x, y, ranks // (x * y)) for x in range(1, ranks + 1) for y in range(x, ranks // x + 1)
               if ranks % (x * y) == 0 and y <= ranks // (x * y) and (x == 1 or not whole_rows)]
    return min(factors, key=sum)


def print_table(header: list[str], rows: list[list[object]]) -> None:
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for cells in rows:
        print("| " + " | ".join(map(str, cells)) + " |")
    print(flush=True)


@dataclass
class Projection:
    programs: Path
    cluster: Cluster
    ranks: list[int]
    piece: int
    scratch: Path

    def json_from(self, words: list[object]) -> Any:
        done = subprocess.run([str(word) for word in words], cwd=self.scratch, capture_output=True, text=True)
        if done.returncode != 0:
            sys.exit(f"{words[0]} failed:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
        return json.loads(done.stdout or "null")

    def cells(self, ranks: int) -> list[int]:
        return [self.piece * count for count in split_of(ranks)]

    def simulate(self, ranks: int, arguments: list[object]) -> Any:
        per_node, message = self.cluster.ranks_per_node, self.cluster.message_seconds
        (self.scratch / "cluster.xml").write_text(self.cluster.platform(math.ceil(ranks / per_node)))
        (self.scratch / "hosts").write_text("".join(f"node{rank // per_node}\n" for rank in range(ranks)))
        settings = ["smpi/simulate-computation:no", "smpi/privatization:no", "smpi/host-speed:1Gf",
                    "smpi/allreduce:rdb", "smpi/bw-factor:0:1", "smpi/lat-factor:0:1", "smpi/wtime:0",
                    f"smpi/ois:0:{message}:0", f"smpi/os:0:{message}:0", f"smpi/or:0:{message}:0",
                    "network/crosstraffic:0", "contexts/stack-size:512"]
        return self.json_from(["smpirun", "-np", ranks, "-platform", "cluster.xml", "-hostfile", "hosts",
                               *(f"--cfg={setting}" for setting in settings),
                               self.programs / "halopde-smpi", *arguments])

    def check(self, order: int) -> None:
        rows: list[list[object]] = []
        memories = set()
        for ranks in self.ranks:
            arguments: list[object] = [order, *self.cells(ranks)]
            one, many = self.simulate(1, arguments), self.simulate(ranks, arguments)
            if many["norm"] != one["norm"] or one["norm"] <= 0:
                sys.exit(f"{ranks} ranks give the norm {many['norm']}, and one gives {one['norm']}")
            memories.add(many["memory"])
            rows.append([ranks, many["split"], many["messages"], many["memory"], many["norm"]])
        print_table(["ranks", "split", "messages a step", "bytes of a rank's fields", "norm"], rows)
        if len(memories) > 1:
            sys.exit("a rank's memory depends on the number of ranks")

    def explicit(self, order: int, whole_rows: bool) -> None:
        rows: list[list[object]] = []
        for ranks in self.ranks:
            split = split_of(ranks, whole_rows)
            run = self.simulate(ranks, [order, *self.cells(ranks), *split, self.piece])
            alone, work, step = run["alone_seconds"], run["work_seconds"], run["seconds"]
            rows.append([ranks, " x ".join(map(str, split)), f"{run['messages']:.0f}",
                         f"{run['bytes'] / 1e6:.2f}",
                         *(f"{1e3 * seconds:.2f}" for seconds in (alone, work, step - work)),
                         f"{alone / step:.0%}"])
        print_table(["ranks", "split", "messages a step", "MB sent", "ms alone", "ms of work",
                     "ms of waiting", "efficiency"], rows)

    def levels(self, ranks: int) -> Any:
        return self.json_from([self.programs / "halopde-cycle-cost", self.piece, *split_of(ranks)])

    def iteration_seconds(self) -> float:
        """The difference between a loose and a tight solve, which leaves out the set-up."""
        (self.scratch / "case.toml").write_text(
            f"grid.cells = {self.cells(1)}\nequation = {{ type = 'poisson', source = 1 }}\n"
            "boundary.all = { dirichlet = 0 }\noutput = { snapshots = false, report = false }\n"
            "checkpoint.final = false\n")

        def solve(rtol: float) -> tuple[float, int]:
            self.json_from([self.programs / "halopde", "run", "case.toml", "--overwrite",
                            "--set", f"solver.rtol={rtol}"])
            summary = json.loads((self.scratch / "case.out/summary.json").read_text())
            return summary["seconds"]["solve"], summary["solver"]["iterations"]

        loose, tight = (min(solve(rtol) for _ in range(3)) for rtol in (0.1, 1e-11))
        return (tight[0] - loose[0]) / (tight[1] - loose[1])

    def multigrid(self) -> None:
        cluster, alone = self.cluster, self.iteration_seconds()
        rate = alone / sum(level["work"] for level in self.levels(1))
        print(f"multigrid: {1e3 * alone:.1f} ms an iteration on one rank, {1e9 * rate:.1f} ns a point\n")
        rows: list[list[object]] = []
        for ranks in self.ranks:
            levels, off_node = self.levels(ranks), cluster.share_off_node(split_of(ranks))
            work, rounds, messages = (sum(level[key] for level in levels)
                                      for key in ("work", "rounds", "messages"))
            rounds += math.ceil(math.log2(ranks))
            latency = rounds * cluster.latency + 2 * messages * cluster.message_seconds
            sent = sum(level["bytes"] * min(level["ranks"], cluster.ranks_per_node) for level in levels)
            transfer = sent * max(off_node / cluster.bandwidth, (1 - off_node) / cluster.memory_bandwidth)
            parts = [work * rate, latency, transfer]
            rows.append([ranks, len(levels), rounds, messages, *(f"{1e3 * part:.2f}" for part in parts),
                         f"{alone / sum(parts):.0%}"])
        print_table(["ranks", "levels", "waits", "messages", "ms of work", "ms of latency", "ms of transfer",
                     "efficiency"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=["check", "explicit", "multigrid"])
    parser.add_argument("--programs", type=Path, default=Path("build/bin"), help="their folder")
    parser.add_argument("--ranks", default="8,64,1024")
    parser.add_argument("--piece", type=int, help="cells of a rank on each axis (128; 8 for check)")
    parser.add_argument("--order", type=int, default=2, choices=[2, 4, 8], help="of the wave scheme")
    parser.add_argument("--whole-rows", action="store_true", help="explicit: do not cut along x")
    parser.add_argument("--ranks-per-node", type=int, default=32)
    parser.add_argument("--bandwidth", type=float, default=12.5e9, help="of a node, in bytes a second")
    parser.add_argument("--latency", type=float, default=2e-6, help="between nodes, in seconds")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        projection = Projection(options.programs.resolve(),
                                Cluster(options.ranks_per_node, options.bandwidth, options.latency),
                                [int(word) for word in options.ranks.split(",")],
                                options.piece or (8 if options.what == "check" else 128), Path(scratch))
        if options.what == "multigrid":
            projection.multigrid()
        elif options.what == "explicit":
            projection.explicit(options.order, options.whole_rows)
        else:
            projection.check(options.order)


if __name__ == "__main__":
    main()
