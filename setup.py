"""Maps the three source folders onto one import name and compiles the kernels."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

FOLDERS = {
    "sympy_cones": "sympy_cones",
    "sympy_cones.symbolic": "symbolic",
    "sympy_cones.parallel": "parallel",
}
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
}
# The kernels need -O3 to be vectorised, so of the levels in $CFLAGS only -O0 is obeyed.
FLAGS = ["-O0" if "-O0" in os.environ.get("CFLAGS", "").split() else "-O3", "-g1"]

# Cython's support code is compiled once, into this module. In each kernel it would take 10 s.
RUNTIME = "sympy_cones.parallel._cython"


def import_name(path):
    parts = path.with_suffix("").parts
    return ".".join(parts if parts[0] == "sympy_cones" else ("sympy_cones", *parts))


def kernels():
    """Every .pyx, or those whose path contains $KERNELS."""
    for source in sorted([*Path("parallel").glob("*.pyx"), *Path("symbolic").rglob("*.pyx")]):
        if os.environ.get("KERNELS", "") in str(source):
            folders = ["parallel", "symbolic", str(source.parent)]
            headers = [h for folder in folders for h in Path(folder).glob("*.h")]
            yield Extension(
                import_name(source),
                [str(source)],
                include_dirs=folders,
                depends=[str(header) for header in headers],
                extra_compile_args=FLAGS,
            )


def extensions():
    chosen = list(kernels())
    return [Extension(RUNTIME, [], extra_compile_args=FLAGS), *chosen] if chosen else []


def installed_shape():
    """A folder in which ``cimport`` finds each .pxd by its installed name."""
    root = Path("build/cimports")
    (root / "sympy_cones").mkdir(parents=True, exist_ok=True)
    for folder in ("parallel", "symbolic"):
        if not (link := root / "sympy_cones" / folder).is_symlink():
            link.symlink_to(Path("../../..", folder))
    return str(root)


class BuildKernels(build_ext):
    """Runs Cython only for a build, so that metadata and the sdist cost nothing.

    Cython notices changes to .pxd files; headers are listed in ``depends``.
    """

    def run(self):
        for extension in self.extensions:
            (translated,) = cythonize(
                [extension],
                build_dir="build/cython",
                include_path=[installed_shape(), "parallel", "symbolic"],
                compiler_directives=DIRECTIVES,
                shared_utility_qualified_name=RUNTIME,
                cache=os.environ.get("CYTHON_CACHE_DIR", False),
            )
            extension.sources = translated.sources
            extension.depends = translated.depends
        super().run()


setup(
    package_dir=FOLDERS,
    packages=[
        import_name(marker.parent)
        for folder in FOLDERS.values()
        for marker in sorted(Path(folder).rglob("__init__.py"))
    ],
    package_data={"": ["*.pyi", "*.lark", "py.typed"]},
    include_package_data=False,
    ext_modules=extensions(),
    cmdclass={"build_ext": BuildKernels},
    options={"build_ext": {"parallel": os.cpu_count()}},
)
