"""Maps the three source folders onto one import name and compiles the kernels."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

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


def import_name(path):
    parts = path.with_suffix("").parts
    return ".".join(parts if parts[0] == "sympy_cones" else ("sympy_cones", *parts))


def kernels():
    """Every .pyx under symbolic/, or those whose path contains $KERNELS."""
    for source in sorted(Path("symbolic").rglob("*.pyx")):
        if os.environ.get("KERNELS", "") in str(source):
            headers = [*Path("symbolic").glob("*.h"), *source.parent.glob("*.h")]
            yield Extension(
                import_name(source),
                [str(source)],
                include_dirs=["symbolic", str(source.parent)],
                depends=[str(header) for header in headers],
                extra_compile_args=["-O3", "-g1"],
            )


setup(
    package_dir=FOLDERS,
    packages=[
        import_name(marker.parent)
        for folder in FOLDERS.values()
        for marker in sorted(Path(folder).rglob("__init__.py"))
    ],
    package_data={"": ["*.pyi", "*.lark", "py.typed"]},
    include_package_data=False,
    ext_modules=cythonize(
        list(kernels()),
        build_dir="build/cython",
        include_path=["parallel", "symbolic"],
        compiler_directives=DIRECTIVES,
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
