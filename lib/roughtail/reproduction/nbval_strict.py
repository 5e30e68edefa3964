"""A pytest plugin that closes nbval's gaps. Load it with ``-p``.

nbval passes a cell that was never run, whatever it prints now. Here such a cell fails. nbval
ignores pictures. Here each is compared by the summary of what it plots, and a chart by its layout
and its data, to within rounding. A chapter whose download or optional package is missing is skipped
with the reason, unless ``ROUGHTAIL_NO_SKIP`` is set.
"""

import os
from collections.abc import Generator

import pytest
from nbval.plugin import IPyNbCell

from roughtail.reproduction import plotted
from roughtail.reproduction.charts import MIME, compare
from roughtail.reproduction.publishing.chapters import what_is_missing


def pytest_configure(config: pytest.Config) -> None:
    if config.getoption("nbval_lax"):
        raise pytest.UsageError("--nbval-lax compares no output. Use --nbval.")


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item: pytest.Item) -> None:
    if not isinstance(item, IPyNbCell):
        return
    item.parent.skip_compare = tuple({*item.parent.skip_compare, MIME})
    if item.cell.source.strip() and item.cell.execution_count is None:
        pytest.fail("This cell was never executed. Run `make refresh`.", pytrace=False)
    if missing := what_is_missing(item.parent.nb):
        if os.environ.get("ROUGHTAIL_NO_SKIP"):
            pytest.fail(f"ROUGHTAIL_NO_SKIP is set, but {missing}.", pytrace=False)
        pytest.skip(f"{item.path.name}: {missing}")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, None, None]:
    yield
    if not isinstance(item, IPyNbCell):
        return
    _compare_figures(item)
    _compare_charts(item)


def _compare_charts(item: IPyNbCell) -> None:
    stored, new = compare.specs(item.cell.outputs), compare.specs(item.test_outputs)
    if len(stored) != len(new):
        item.raise_cell_error(f"It draws {len(new)} charts, and {len(stored)} are stored.")
    for before, after in zip(stored, new, strict=True):
        if found := list(compare.differences(before, after)):
            item.raise_cell_error(
                f"Its chart differs from the stored one in {', '.join(found)}. If that is meant, "
                "run `make refresh`."
            )


def _compare_figures(item: IPyNbCell) -> None:
    stored, new = plotted.summaries(item.cell.outputs), plotted.summaries(item.test_outputs)
    if len(stored) != len(new):
        item.raise_cell_error(f"It draws {len(new)} figures, and {len(stored)} are stored.")
    for before, after in zip(stored, new, strict=True):
        if before is None or after is None:
            item.raise_cell_error(f"Its figure {plotted.NO_SUMMARY}")
        elif found := list(plotted.differences(before, after, item.cell.metadata.get("tags", []))):
            item.raise_cell_error(
                f"Its figure differs from the stored one in {', '.join(found)}. If that is meant, "
                "run `make refresh`."
            )
