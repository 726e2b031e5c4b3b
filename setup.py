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


class BuildKernels(build_ext):
    """Runs Cython only for a build, so that metadata and the sdist cost nothing.

    Cython notices changes to .pxd and .pxi files; headers are listed in ``depends``.
    """

    def run(self):
        for extension in self.extensions:
            (translated,) = cythonize(
                [extension],
                build_dir="build/cython",
                include_path=["parallel", "symbolic"],
                compiler_directives=DIRECTIVES,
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
    ext_modules=list(kernels()),
    cmdclass={"build_ext": BuildKernels},
    options={"build_ext": {"parallel": os.cpu_count()}},
)
