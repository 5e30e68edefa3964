"""The CGMM, against the Tweedie GLM of the chainladder package."""

from collections.abc import Iterator
from functools import partial

import chainladder
import numpy as np
from timing import against_fastest, race

from roughtail.io import datasets
from roughtail.reserving import StableCells, Triangle, TweedieCells, cgmm

POWER = 1.32


def rows() -> Iterator[list[str]]:
    sample = chainladder.load_sample("genins")
    triangle = Triangle.from_cumulative(sample.values[0, 0])

    def peer() -> chainladder.TweedieGLM:
        return chainladder.TweedieGLM(power=POWER, max_iter=1000).fit(sample)

    theirs = chainladder.Chainladder().fit(peer().transform(sample)).ibnr_.sum()
    np.testing.assert_allclose(cgmm(triangle, TweedieCells(POWER)).reserve, theirs, rtol=0.02)
    name = "chainladder's Tweedie GLM"
    for family in (TweedieCells(POWER), StableCells(1.8)):
        kind = "Tweedie" if family.positive else "stable"
        times = race({"ours": partial(cgmm, triangle, family), name: peer})
        yield against_fastest(f"CGMM fit of a 10 × 10 triangle, {kind} cells", times, 1)

    # A second, where the peer takes a tenth for one triangle.
    lines = list(datasets.pennsylvania_national().values())
    times = race({"ours": partial(cgmm, lines, TweedieCells(POWER)), f"{name}, one line": peer})
    yield against_fastest("CGMM fit of two lines with a common shock", times, 0.1)
