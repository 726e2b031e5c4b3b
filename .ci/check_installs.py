"""Install the last commit in each supported way, each into a clean environment, and run it."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
COMMAND_SECONDS = 900
# Packaging is on trial here, not speed, and unoptimised kernels compile several times sooner.
ENVIRONMENT = {
    **{key: value for key, value in os.environ.items() if key not in ("KERNELS", "PYTHONPATH")},
    "CFLAGS": "-O0",
}
PROBE = """
import importlib, importlib.metadata, sys
import sympy_cones

for kernel in sys.argv[1:]:
    assert importlib.import_module(kernel).__file__.startswith(sys.prefix), kernel
owners = importlib.metadata.packages_distributions()
names = [name for name in owners if {"sympy-cones", "sympy_cones"} & set(owners[name])]
assert names == ["sympy_cones"], names
assert list(sympy_cones.solve_exact_crt([[2, 1], [1, 3]], [4, 7], method="crt")) == [1, 2]
"""


def run(*words, cwd):
    words = list(map(str, words))
    done = subprocess.run(
        words, cwd=cwd, env=ENVIRONMENT, capture_output=True, text=True, timeout=COMMAND_SECONDS
    )
    if done.returncode:
        sys.exit(f"failed in {cwd}: {' '.join(words)}\n{done.stdout}{done.stderr}")
    return done.stdout


def pip(*words, cwd):
    run(sys.executable, "-m", "pip", *words, cwd=cwd)


class Trial:
    """A clone of the last commit, and the environments that it is installed into."""

    def __init__(self, folder):
        self.folder = folder
        self.clone = folder / "clone"
        self.started = time.monotonic()
        run("git", "clone", "-q", ROOT, self.clone, cwd=folder)
        sources = (path.relative_to(self.clone) for path in self.clone.glob("symbolic/**/*.pyx"))
        self.kernels = [".".join(("sympy_cones", *p.with_suffix("").parts)) for p in sources]

    def install(self, name, requirement, cwd):
        """Install into a new environment, and use it from ``cwd``."""
        venv.create(self.folder / name, symlinks=True)
        python = self.folder / name / "bin" / "python"
        pip("--python", python, "install", "--no-compile", requirement, cwd=cwd)
        run(python, "-c", PROBE, *self.kernels, cwd=cwd)
        answer = run(python.with_name("sympy-cones"), "solve", "3x = 1", cwd=cwd)
        if answer != "x = 1/3\n":
            sys.exit(f"{name}: the command printed {answer!r}")
        print(f"{name}: installed and ran (at {time.monotonic() - self.started:.0f} s)", flush=True)
        return python

    def checkout_and_wheel(self):
        # The wheel reuses the kernels that the first install leaves in the clone's build/.
        # An isolated build would not: its fresh copy of Cython makes them look stale.
        inside = self.install("checkout", ".", self.clone)
        pip("wheel", "--no-deps", "--no-build-isolation", "-w", self.folder, ".", cwd=self.clone)
        (wheel,) = self.folder.glob("*.whl")
        return [(inside, self.clone), (self.install("wheel", wheel, self.folder), self.folder)]

    def archive(self, name, requirement):
        return [(self.install(name, requirement, self.folder), self.folder)]


def main():
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(3) as pool:
        trial = Trial(Path(name).resolve())
        run(sys.executable, "-m", "build", "-n", "--sdist", "-o", trial.folder, cwd=trial.clone)
        (sdist,) = trial.folder.glob("*.tar.gz")
        routes = [
            pool.submit(trial.checkout_and_wheel),
            pool.submit(trial.archive, "sdist", sdist),
            pool.submit(trial.archive, "git", f"git+{trial.clone.as_uri()}"),
        ]
        installs = [install for route in routes for install in route.result()]
        demo = shutil.copy(trial.clone / "examples" / "demo.py", trial.folder)
        for done in [pool.submit(run, python, demo, cwd=cwd) for python, cwd in installs]:
            done.result()
        print(f"the demo ran in all {len(installs)} environments")


if __name__ == "__main__":
    main()
