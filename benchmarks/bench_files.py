"""Reading scenarios from a file, against pandas, which neither finds the table nor checks it."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
from timing import against_fastest, race

from roughtail.io import read_paths
from roughtail.io.tables import _xlsx

PATHS, POINTS = 500, 121


def by_openpyxl(path: Path) -> object:
    with mock.patch.object(_xlsx, "LEAST_FAST_BYTES", np.inf):
        return read_paths(path)


def row(task: str, times: dict[str, float], peer: str) -> list[str]:
    return against_fastest(task, {name: times[name] for name in ("ours", peer)})


def rows() -> Iterator[list[str]]:
    moves = np.random.default_rng(0).normal(0, 0.04, (PATHS, POINTS))
    frame = pd.DataFrame(np.exp(moves.cumsum(axis=1)).round(6)).rename_axis("scenario")
    task = f"{PATHS} scenarios of {POINTS} points"
    with tempfile.TemporaryDirectory() as folder:
        frame.to_excel(book := Path(folder, "scenarios.xlsx"))
        frame.to_csv(text := Path(folder, "scenarios.csv"))
        peers = {
            "our reader with openpyxl alone": partial(by_openpyxl, book),
            "pandas with calamine": partial(pd.read_excel, book, engine="calamine"),
        }
        times = race({"ours": partial(read_paths, book), **peers}, rounds=3)
        for peer in peers:
            yield row(f"{task}, xlsx", times, peer)
        times = race({"ours": partial(read_paths, text), "pandas": partial(pd.read_csv, text)}, 3)
        yield row(f"{task}, CSV", times, "pandas")
