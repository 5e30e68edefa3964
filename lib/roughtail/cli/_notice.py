"""A command's first run says why it waits."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager


class _FirstOnly(logging.Handler):
    said = False

    def emit(self, record: logging.LogRecord) -> None:
        from tqdm import tqdm  # it writes above any progress bar

        if not self.said:
            self.said = True
            tqdm.write(record.getMessage(), file=sys.stderr)


@contextmanager
def compiling_announced(wanted: bool) -> Iterator[None]:
    """Show on standard error the first notice of `roughtail._compiled`, without importing it."""
    logger, handler = logging.getLogger("roughtail._compiled"), _FirstOnly()
    level = logger.level
    if wanted:
        logger.addHandler(handler)
        logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
