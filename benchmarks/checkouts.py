"""Commands run with the code of this checkout, or of a release from its history."""

import compileall
import subprocess
import sys
import tarfile
from io import BytesIO
from pathlib import Path

from benchmarks.pipeline import Use, measured

FIRST_RELEASE, SECOND_RELEASE = "f771ac1", "0b6345d"
HERE = Path(__file__).parents[1]
PACKAGES = ("flows", "tasks", "warehouse", "schemas", "krplan")


def checked_out(commit: str, folder: Path) -> Path:
    """Both it and this checkout get their bytecode compiled, as an installation does."""
    archive = subprocess.check_output(["git", "-C", HERE, "archive", commit, *PACKAGES])
    with tarfile.open(fileobj=BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    for package in PACKAGES:
        for source in (folder, HERE):
            compileall.compile_dir(source / package, quiet=1)
    return folder


def python(source: Path, code: str, *arguments: object) -> Use:
    start = f"import sys; sys.path.insert(0, {str(source)!r}); {code}"
    return measured(sys.executable, "-c", start, *arguments)


def krplan(source: Path, *arguments: object) -> Use:
    return python(source, "from flows.cli import main; main()", *arguments)
