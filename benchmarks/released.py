"""Release 1.0.0, taken from the git history, to be timed in the same run as today's library."""

import io
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

COMMIT = "4ac4d60"


class NoHistory(RuntimeError):
    """This copy of the project does not hold release 1.0.0."""


@contextmanager
def released() -> Iterator[Path]:
    """The folder `lib` of release 1.0.0, for ``PYTHONPATH``. It is deleted afterwards."""
    # The library finds its bundled data beside it.
    command = ["git", "-C", str(Path(__file__).parents[1]), "archive", COMMIT, "lib", "data"]
    try:
        archive = subprocess.run(command, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError) as error:
        raise NoHistory(
            f"release 1.0.0 is read from the git history (commit {COMMIT}), so this needs git and "
            "a full clone. In a shallow clone, run `git fetch --unshallow`"
        ) from error
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        yield Path(folder) / "lib"
