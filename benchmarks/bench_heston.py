"""Rough Heston calls, against QuantLib's engine. Errors are on a spot of 100."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import QuantLib as ql
from timing import against_fastest, race

from roughtail._arguments import Array
from roughtail.processes import RoughHeston

# The model of QuantLib's own tests.
MODEL = RoughHeston(
    hurst=0.1,
    variance=0.04,
    level=0.04,
    speed=0.3,
    vol_of_vol=0.4,
    correlation=-0.7,
    drift=0.03,
    spot=100,
)
CASES = {
    "One call": (np.array([100.0]), np.array([1.0])),
    "84 calls at 7 maturities": (
        np.arange(75.0, 131, 5),
        np.array([0.25, 0.5, 0.75, 1, 1.5, 2, 3]),
    ),
}
PADE = 128, 256, ql.AnalyticRoughHestonEngine.Pade


def quantlib(strikes: Array, years: Array, *settings: int) -> Callable[[], Array]:
    """What a step of a calibration costs: the engine and the options are built only once."""
    today, m = ql.Settings.instance().evaluationDate, MODEL
    curves = (ql.FlatForward(today, rate, ql.Actual360()) for rate in (m.drift, 0))
    market = *map(ql.YieldTermStructureHandle, curves), ql.QuoteHandle(ql.SimpleQuote(m.spot))
    process = ql.HestonProcess(*market, m.variance, m.speed, m.level, m.vol_of_vol, m.correlation)
    model = ql.RoughHestonModel(process, m.hurst)
    engine = ql.AnalyticRoughHestonEngine(model, *settings)
    payoffs = [ql.PlainVanillaPayoff(ql.Option.Call, strike) for strike in strikes]
    dates = [ql.EuropeanExercise(today + round(360 * year)) for year in years]
    options = [ql.VanillaOption(payoff, date) for date in dates for payoff in payoffs]
    for option in options:
        option.setPricingEngine(engine)

    def prices() -> Array:
        model.setParams(model.params())  # or it would return the last round's prices
        return np.reshape([option.NPV() for option in options], (len(years), -1))

    return prices


def rows() -> Iterator[list[str]]:
    for case, (strikes, years) in CASES.items():
        ours = partial(MODEL.call, strikes, years[:, None])
        tasks: dict[str, Callable[[], Array]] = {
            "our default": ours,
            "`steps=20`": partial(ours, steps=20),
            "QuantLib's default": quantlib(strikes, years),
            "QuantLib's Padé": quantlib(strikes, years, *PADE),
        }
        converged = ours(steps=1000)
        errors = {name: np.abs(task() - converged).max() for name, task in tasks.items()}
        # The reference is ours, so check that QuantLib tends to it too as its steps shrink.
        finer = np.abs(quantlib(strikes, years, 128, 1024)() - converged).max()
        assert finer < errors["QuantLib's default"] / 5
        times = race(tasks, rounds=15)
        for own, peer in (
            ("`steps=20`", "QuantLib's default"),
            ("our default", "QuantLib's default"),
            ("`steps=20`", "QuantLib's Padé"),
            ("our default", "QuantLib's Padé"),
        ):
            task = f"{case}, {own} (error {errors[own]:.0e}, against {errors[peer]:.0e})"
            yield against_fastest(task, {"ours": times[own], peer: times[peer]})
