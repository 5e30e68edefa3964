"""Exact fractional Brownian motion, against the stochastic and fbm packages."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from fbm import FBM
from stochastic.processes.continuous import FractionalBrownianMotion as Peer
from timing import against_fastest, duration, race

from roughtail._arguments import Array
from roughtail.processes import FractionalBrownianMotion

PATHS, STEPS = 10_000, 2520
# The fbm package loops in Python, so it is timed on this share of the paths, and scaled up.
SHARE = 100


def by_stochastic(hurst: float) -> Array:
    peer, out = Peer(hurst, rng=np.random.default_rng(0)), np.empty((PATHS, STEPS + 1))
    for row in out:
        row[:] = peer.sample(STEPS)
    return out


def by_fbm(hurst: float) -> list[Array]:
    peer = FBM(STEPS, hurst, method="daviesharte")
    return [peer.fbm() for _ in range(PATHS // SHARE)]


def rows() -> Iterator[list[str]]:
    for hurst in (0.1, 0.9):
        contestants: dict[str, Callable[[], object]] = {
            "ours": partial(FractionalBrownianMotion(hurst).simulate, PATHS, STEPS, rng=0),
            "stochastic": partial(by_stochastic, hurst),
            "fbm": partial(by_fbm, hurst),
        }
        times = race(contestants, rounds=5)
        times["fbm"] *= SHARE
        yield against_fastest(f"10,000 paths of 2,520 steps, H = {hurst}", times)

    one_path = partial(FractionalBrownianMotion(0.1).simulate, 1, rng=0)
    # Both are too long for the processor's cache, which would flatter a shorter path.
    times = race({"long": partial(one_path, 10**6), "longer": partial(one_path, 4 * 10**6)})
    yield [
        "One path of 1,000,000 steps",
        duration(times["long"]),
        f"4,000,000 steps: {duration(times['longer'])}",
        f"{times['longer'] / times['long']:.1f}× longer",
    ]
