"""The signature test, against iisignature and a Gram matrix."""

import sys
from collections.abc import Iterator
from functools import partial

import iisignature
import numpy as np
from timing import against_fastest, duration, in_new_process, race

from roughtail._arguments import Array
from roughtail.processes import BlackScholes, FractionalBrownianMotion
from roughtail.signatures import transform_paths
from roughtail.validation import combined_test, majority_vote, signature_test

PEAK_MEMORY = """
from roughtail.processes import FractionalBrownianMotion as B
from roughtail.validation import signature_test
signature_test(B(0.1).simulate(30, 12, rng=1), B(0.2).simulate({n}, 12, rng=2), order={order})
"""
COMBINED_MEMORY = """
import numpy as np
from roughtail.processes import BlackScholes
from roughtail.validation import combined_test
prices = np.stack([BlackScholes(0.05, 0.2).simulate({n} + 30, 12, rng=k) for k in range({d})], 2)
print(len(combined_test(prices[:30], prices[30:]).configurations))
"""


def fbm(paths: int, hurst: float = 0.2) -> Array:
    return FractionalBrownianMotion(hurst).simulate(paths, 12, rng=paths)


def by_gram_matrix(history: Array, scenarios: Array, order: int) -> tuple[float, float]:
    """The statistic and p-value as the paper describes them, in vectorised NumPy."""
    m, n = len(history), len(scenarios)
    terms = iisignature.sig(transform_paths(np.vstack([history, scenarios]), "lead-lag"), order)
    gram = terms[:, 2:] @ terms[:, 2:].T
    xx, yy = gram[:m, :m], gram[m:, m:]
    within = (xx.sum() - xx.trace()) / (m * (m - 1)) + (yy.sum() - yy.trace()) / (n * (n - 1))
    statistic = within - 2 * gram[:m, m:].mean()
    means = gram.mean(axis=0)
    eigenvalues = np.linalg.eigvalsh(gram - means - means[:, None] + means.mean())[::-1][:20]
    null = eigenvalues @ (np.random.default_rng(0).standard_normal((20, 10_000)) ** 2 - 1) / (m * n)
    return statistic, np.mean(null >= statistic)


def megabytes(n: int, order: int) -> float:
    return in_new_process(PEAK_MEMORY.format(n=n, order=order))[1] / 2**20


def combined_rows() -> Iterator[list[str]]:
    prices = BlackScholes(0.05, 0.2).simulate(100_030, 12, rng=1)
    history, scenarios = prices[:30], prices[30:]
    ours = partial(combined_test, history, rng=0)
    apart = partial(majority_vote, history, scenarios[:1000], method="permutation", draws=3999)
    times = race({"ours": partial(ours, scenarios[:1000]), "apart": apart}, rounds=5)
    yield [
        "Combined test: m = 30, n = 1,000, 108 settings, 3,999 permutations",
        duration(times["ours"]),
        f"our single test, once for each setting: {duration(times['apart'])}",
        f"{times['apart'] / times['ours']:.1f}×",
    ]
    times = race({n: partial(ours, scenarios[: int(n)]) for n in ("100000", "10000")}, rounds=3)
    yield [
        "Combined test: n = 100,000",
        duration(times["100000"]),
        f"n = 10,000: {duration(times['10000'])}",
        f"{times['100000'] / times['10000']:.1f}× longer",
    ]
    for variables, task in [(1, "one variable"), (3, "three variables")] * (
        sys.platform == "linux"
    ):
        settings, peak = in_new_process(COMBINED_MEMORY.format(n=100_000, d=variables))
        task = f"Its peak memory for {task}, with {settings} settings"
        yield [task, f"{peak / 2**20:,.0f} MB", "", ""]


def rows() -> Iterator[list[str]]:
    paths = fbm(100_000)
    history, scenarios = fbm(30, hurst=0.1), fbm(1000)
    ours = partial(signature_test, history, scenarios, order=4, rng=0)
    gram = partial(by_gram_matrix, history, scenarios, 4)
    np.testing.assert_allclose([ours().statistic, ours().p_value], gram(), rtol=1e-9)
    times = race({"ours": ours, "iisignature and a Gram matrix": gram}, rounds=21)
    yield against_fastest("One test: m = 30, n = 1,000, order 4", times)

    for order in (4, 8):
        test = partial(signature_test, history, order=order, rng=0)
        times = race(
            {"all": partial(test, paths), "tenth": partial(test, paths[:10_000])}, rounds=5
        )
        growth = times["all"] / times["tenth"]
        task = f"One test: n = 100,000, order {order}"
        against = f"n = 10,000: {duration(times['tenth'])}"
        yield [task, duration(times["all"]), against, f"{growth:.1f}× longer"]
        if sys.platform == "linux":
            peak, tenth = megabytes(100_000, order), megabytes(10_000, order)
            sizes = [f"{peak:.0f} MB", f"n = 10,000: {tenth:.0f} MB", f"{peak / tenth:.1f}× larger"]
            yield ["Its peak memory, Python included", *sizes]
    yield from combined_rows()
