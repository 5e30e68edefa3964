"""Packages that only some methods need."""

import importlib
from types import ModuleType

from roughtail.errors import MissingPackageError

_PINS = {
    "torch": "torch==2.13.0",  # other versions bring several GB of GPU libraries
    "umap": "umap-learn",
}


def require(package: str, purpose: str) -> ModuleType:
    """Import ``package``, or say that ``purpose``, such as "The network", needs it."""
    try:
        return importlib.import_module(package)
    except ImportError as error:
        raise MissingPackageError(
            f"{purpose} needs {package}, which is not installed. "
            f"Install it with `pip install {_PINS.get(package, package)}`."
        ) from error
