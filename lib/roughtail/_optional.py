"""Packages that only some methods need."""

import importlib
from types import ModuleType

from roughtail.errors import MissingPackageError

_PINS = {
    # PyPI's build for Linux brings several GB of CUDA.
    "torch": "torch --index-url https://download.pytorch.org/whl/cpu",
    "umap": "umap-learn",
    "vl_convert": "vl-convert-python",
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
