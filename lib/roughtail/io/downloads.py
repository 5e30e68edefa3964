"""Data that the project may not republish: taken from a mirror, the cache or the network.

``ROUGHTAIL_DATA`` names a mirror folder, ``ROUGHTAIL_CACHE`` moves the cache, and
``ROUGHTAIL_OFFLINE=1`` forbids downloads. A file is used only if its hash is the pinned one.
"""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_cache_dir

from roughtail.errors import DataUnavailableError


@dataclass(frozen=True)
class Download:
    """A remote file, pinned by its SHA-256."""

    name: str
    url: str
    sha256: str

    def fetch(self) -> Path:
        """A local copy of the file, downloaded if need be."""
        mirror = os.environ.get("ROUGHTAIL_DATA")
        if mirror and (mirrored := Path(mirror) / self.name).is_file():
            if not self._matches(mirrored):
                raise DataUnavailableError(
                    f"{self.name} in ROUGHTAIL_DATA is not the pinned file. Replace or remove it."
                )
            return mirrored
        cache = Path(os.environ.get("ROUGHTAIL_CACHE") or user_cache_dir("roughtail"))
        if (cached := cache / self.name).is_file() and self._matches(cached):
            return cached
        cure = (
            f"Save {self.url} as {self.name} in a folder, and name that folder in ROUGHTAIL_DATA."
        )
        if os.environ.get("ROUGHTAIL_OFFLINE", "0") not in ("", "0"):
            raise DataUnavailableError(
                f"{self.name} is not cached, and ROUGHTAIL_OFFLINE forbids downloads. {cure}"
            )
        import pooch  # only now: in a notebook, importing it warns about progress bars

        try:
            pooch.retrieve(self.url, f"sha256:{self.sha256}", fname=self.name, path=cache)
        except (OSError, ValueError) as error:
            why = "its hash has changed" if "SHA256" in str(error) else type(error).__name__
            raise DataUnavailableError(f"Could not download {self.name} ({why}). {cure}") from error
        return cached

    def _matches(self, path: Path) -> bool:
        return hashlib.sha256(path.read_bytes()).hexdigest() == self.sha256
