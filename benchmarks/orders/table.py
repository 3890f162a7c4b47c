"""Prints the table of docs/verification.md, and fails on an unexpected order. Argument: PROGRAM"""
import json
import shlex
import subprocess
import sys
from pathlib import Path

STUDIES = [
    *(f"elliptic.toml --set scheme.space={space}" for space in ("fv", "fd", "fem", "fd4")),
    "elliptic.toml --set scheme.space=fd-skewed --set equation.diffusivity=1",
    "elliptic.toml --set grid.stretch.x=s+s^2",
    *(f"elliptic.toml --set 'equation.velocity=[2,1]' --set scheme.convection={convection}"
      for convection in ("centered", "upwind", "exponential")),
    "plate.toml",
    "plate.toml --set boundary.all=simply-supported --set 'exact.u=sin(pi*x)*sin(pi*y)'",
    *(f"parabolic.toml --set scheme.time={scheme}"
      for scheme in ("damped-crank-nicolson", "crank-nicolson", "adi", "implicit-euler", "explicit-euler")),
    "parabolic.toml --set scheme.time=theta --set scheme.theta=0.75",
    "parabolic.toml --set scheme.time=dufort-frankel --set exact={} --set equation.source=0 "
    "--set 'boundary.all=periodic' --set 'initial.u=sin(2*pi*x)' --refine time",
    *(f"transport.toml --set scheme.space={space}"
      for space in ("upwind", "godunov", "rusanov", "lax-friedrichs", "lax-wendroff", "maccormack",
                    "beam-warming", "muscl")),
    *(f"transport.toml --set scheme.limiter={limiter}"
      for limiter in ("minmod", "van-leer", "superbee", "none")),
    *(f"transport.toml --set scheme.space={space} --set 'grid.cells=[32]' --refine space"
      for space in ("eno3", "weno5")),
    "transport.toml --set scheme.space=spectral --refine time",
    "wave.toml --refine time",
    *(f"wave.toml --set scheme.order={order} --refine space" for order in (2, 4, 8)),
    "maxwell.toml",
    "flow.toml",
]


def main() -> int:
    program = str(Path(sys.argv[1]).absolute())
    all_as_expected = True
    print("| scheme | expected | l1 | l∞ | `halopde verify` of |\n|---|---|---|---|---|")
    for arguments in STUDIES:
        command = [program, "verify", "--json", *shlex.split(arguments)]
        done = subprocess.run(command, cwd=Path(__file__).parent, capture_output=True, text=True)
        if done.returncode != 0:
            sys.exit(f"{arguments}:\n{done.stderr}")
        study = json.loads(done.stdout)
        order = study["order"]["Ez" if study["equation"] == "maxwell" else "u"]
        all_as_expected = all_as_expected and study["as_expected"]
        print(f"| {study['equation']}: {study['scheme']} | {study['expected_order']} | {order['l1']:.2f} "
              f"| {order['linf']:.2f} | `{arguments}` |{'' if study['as_expected'] else ' NOT AS EXPECTED'}")
    return 0 if all_as_expected else 1


if __name__ == "__main__":
    sys.exit(main())
