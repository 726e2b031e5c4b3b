import shutil
import subprocess

import pytest

from sympy_cones import read


@pytest.fixture
def parsed(tmp_path):
    """Reads text as a file with the given extension."""

    def parsed(extension, text):
        (path := tmp_path / f"given.{extension}").write_text(text)
        return read(path)

    return parsed


@pytest.fixture
def run():
    """What one of Debian's programs prints."""

    def run(program, *arguments):
        if not shutil.which(program):
            pytest.skip(f"{program} is not installed; .ci/run names its package")
        command = [program, *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout

    return run
