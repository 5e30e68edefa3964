"""Writing a file whole, or not at all."""

import os
from pathlib import Path


def write_atomically(path: Path, text: str) -> None:
    """An interruption leaves the old file, never a part of the new one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        draft.write_text(text, encoding="utf-8", newline="\n")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
