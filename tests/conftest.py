"""The longest files run first, so that no core waits for another at the end."""

from pathlib import Path

ROOT = Path(__file__).parents[1]
#: These follow the notebooks. The other tests come next, and the docstrings' examples last.
SLOW = ["reproduction", "product", "analyses", "market_risk", "cli", "compat", "test_compiled.py"]


def pytest_collection_modifyitems(items):
    first = []
    if any(item.path.suffix == ".ipynb" for item in items):
        from roughtail.reproduction.publishing import chapters

        first = [c.notebook_path for c in chapters.in_running_order(chapters.find(ROOT))]
    first += [*(ROOT / "tests" / name for name in SLOW), ROOT / "tests"]
    places = {
        path: next((i for i, place in enumerate(first) if path.is_relative_to(place)), len(first))
        for path in {item.path for item in items}
    }
    items.sort(key=lambda item: places[item.path])
