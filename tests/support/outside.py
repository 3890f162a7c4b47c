"""What the suites that need ParaView or a browser share. Run one as: SUITE.py PROGRAM [TEST...]"""
import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

PROGRAM = Path(sys.argv.pop(1)).resolve()
SKIPPED = 77


def skip_suite(reason):
    print("skipped:", reason)
    sys.exit(SKIPPED)


class ProgramTest(unittest.TestCase):
    """Each test has a folder of its own."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="halopde-")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def halopde(self, *words, ranks=1, expect=0, environment=None):
        """Runs the program with no display, and returns its standard error."""
        launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
        variables = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
        variables |= environment or {}
        done = subprocess.run([*launcher, PROGRAM, *words], cwd=self.folder, env=variables,
                              stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=600)
        self.assertEqual(done.returncode, expect, done.stderr)
        return done.stderr

    def run_case(self, case, settings=None, *flags, output="out", **options):
        (self.folder / "case.toml").write_text(case)
        sets = [f"--set={key}={json.dumps(value)}" for key, value in (settings or {}).items()]
        return self.halopde("run", "case.toml", "--quiet", "--output", output, *sets, *flags, **options)

    def summary(self, output="out"):
        return json.loads((self.folder / output / "summary.json").read_text())
