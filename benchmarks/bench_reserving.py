"""The CGMM against chainladder's Tweedie GLM, CSR against NumPyro, and the bootstrap's memory."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import chainladder
import numpy as np
from timing import against_fastest, duration, in_new_process, race

from roughtail.io import datasets
from roughtail.reserving import StableCells, Triangle, TweedieCells, cgmm, csr
from roughtail.reserving._mixing import effective_size

POWER = 1.32
BOOTSTRAP = """
from roughtail.io import datasets
from roughtail.reserving import tweedie_glm
line = datasets.pennsylvania_national()["personal auto"]
tweedie_glm(line, 1.32).bootstrap({}, rng=1).table([0.995])
"""


def rows() -> Iterator[list[str]]:
    yield from cgmm_rows()
    yield from csr_rows()
    yield memory_row()


def cgmm_rows() -> Iterator[list[str]]:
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
        yield against_fastest(f"CGMM fit of a 10 × 10 triangle, {kind} cells", times)

    # A second, where the peer takes a tenth for one triangle.
    lines = list(datasets.pennsylvania_national().values())
    times = race({"ours": partial(cgmm, lines, TweedieCells(POWER)), f"{name}, one line": peer})
    yield against_fastest("CGMM fit of two lines with a common shock", times)


def timed(task: Callable[[], Any]) -> tuple[Any, float]:
    began = time.process_time()
    return task(), time.process_time() - began


def csr_rows() -> Iterator[list[str]]:
    """Processor time for four chains to reach one smallest effective sample size.

    Compiling is not counted on either side. The peer's warm-up is as long as ours, and its time
    for sampling is scaled to our effective size, in proportion to its own.
    """
    from numpyro_csr import sampler

    rows = datasets.cas_paid().loc["commercial_auto", 353]
    line = Triangle.from_cumulative(rows.iloc[:, 1:], rows["premium"]).upper()
    csr(line, rng=0)
    fit, ours = timed(partial(csr, line, rng=1))
    size, times, warmup, draws = fit.diagnostics["ess"].min(), {"ours": ours}, 500, 1000
    for form, marginal in [("all 30 parameters", False), ("linear part integrated out", True)]:
        chain = sampler(line, marginal, warmup, draws)
        first = chain(0)  # compiles
        others, seconds = zip(*(timed(partial(chain, seed)) for seed in (1, 2, 3)), strict=True)
        found = np.moveaxis(np.array([first, *others]), -1, 0)
        sizes = np.array([effective_size(values) for values in found])
        # Both sample one posterior: γ and each σ agree within four Monte Carlo errors.
        own = fit.diagnostics.iloc[:-1]
        errors = own["sd"] * np.sqrt(1 / own["ess"] + 1 / sizes[:-1])
        np.testing.assert_array_less(abs(found[:-1].mean(axis=(1, 2)) - own["mean"]), 4 * errors)
        needed = warmup + draws * size / sizes.min()
        times[f"NumPyro's NUTS, {form}"] = 4 * np.mean(seconds) * needed / (warmup + draws)
    task = f"CSR on a 10 × 10 triangle, to an effective sample size of {size:,.0f}"
    yield against_fastest(task, times)
    yield ["The same, in time alone", duration(ours), "", ""]


def memory_row() -> list[str]:
    few, many = (in_new_process(BOOTSTRAP.format(refits))[1] / 2**20 for refits in (500, 10_000))
    return [
        "Peak memory of a GLM bootstrap with 10,000 refits",
        f"{many:.0f} MB",
        f"500 refits: {few:.0f} MB",
        f"{many / few:.2f}×",
    ]
