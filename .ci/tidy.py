"""Runs clang-tidy over every C++ source that git tracks. Arguments: BUILD_FOLDER [FOLDER...]

Nearly all of clang-tidy's time goes into the libraries' headers, so the sources of a target are checked as
one unit. That also proves that their private names differ, as the unity build needs.
"""
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def compiler_flags(build: Path) -> list[str]:
    """Every definition and include folder that some target uses."""
    flags: dict[str, str] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        for word in shlex.split(entry["command"].replace("-isystem ", "-isystem")):
            if word.startswith(("-D", "-I", "-isystem")):
                flags.setdefault(word.split("=")[0], word)
    return ["-std=c++20", "-fopenmp-simd", "-w", *flags.values()]


def units(wanted: list[str]) -> dict[str, list[str]]:
    """The sources by the nearest folder that has a CMakeLists.txt. A program's entry stands alone."""
    listed = subprocess.check_output(["git", "ls-files", "*.cpp"], cwd=ROOT, text=True).splitlines()
    found: dict[str, list[str]] = {}
    for source in listed:
        if wanted and not source.startswith(tuple(wanted)):
            continue
        folder = next(above for above in Path(source).parents if (ROOT / above / "CMakeLists.txt").exists())
        is_entry = re.search(r"\bint (main|LLVMFuzzerTestOneInput)\(", (ROOT / source).read_text())
        found.setdefault(source if is_entry else str(folder), []).append(source)
    return found


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    flags = compiler_flags(build)
    (build / "tidy").mkdir(exist_ok=True)

    def passes(name: str, sources: list[str]) -> bool:
        unit = build / "tidy" / (name.replace("/", "-") + ".cpp")
        unit.write_text("".join(f'#include "{ROOT / source}"\n' for source in sources))
        # SimGrid has an mpi.h of its own, which must come first for its programs and for no others.
        own = sorted(flags, key=lambda flag: flag.endswith("/smpi") != ("simgrid" in name))
        command = ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", str(unit), "--", *own]
        done = subprocess.run(command, capture_output=True, text=True)
        verdict = "clean" if done.returncode == 0 else f"failed\n{done.stdout}{done.stderr}"
        print(f"clang-tidy {name}: {verdict}", flush=True)
        return done.returncode == 0

    found = units(sys.argv[2:])
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return 0 if all(list(pool.map(passes, found.keys(), found.values()))) else 1


if __name__ == "__main__":
    sys.exit(main())
