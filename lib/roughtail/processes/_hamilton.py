"""Hamilton's filter for the regime-switching autoregression, and the search for its maximum.

``parameters`` has a column for each regime, and the rows μ, φ and σ.
"""

import numpy as np
from scipy import optimize, special

from roughtail._arguments import Array
from roughtail._compiled import compiled

# A regime whose volatility falls to this share of the series' has collapsed.
_LEAST_VOLATILITY = 1e-3


def stationary(transition: Array) -> Array:
    regimes = len(transition)
    system = np.vstack([transition.T - np.eye(regimes), np.ones(regimes)])
    return np.maximum(np.linalg.lstsq(system, np.eye(regimes + 1)[-1])[0], 0)


def forward(x: Array, parameters: Array, transition: Array) -> tuple[float, Array]:
    """The log-likelihood of x[1:] given x[0], and the filtered chances of the regimes."""
    means, persistences, volatilities = parameters
    z = (x[1:, None] - means - persistences * (x[:-1, None] - means)) / volatilities
    log_densities = -(z**2) / 2 - np.log(volatilities * np.sqrt(2 * np.pi))
    peaks = log_densities.max(axis=1, keepdims=True)
    chances = np.exp(log_densities - peaks)
    total = _recurse(chances, np.ascontiguousarray(transition), stationary(transition))
    return float(total + peaks.sum()), chances


@compiled
def _recurse(densities: Array, transition: Array, prior: Array) -> float:
    """Overwrite each row of densities with the posterior, and return the log-likelihood."""
    total = 0.0
    for row in densities:
        evidence = 0.0
        for s in range(len(row)):
            row[s] = row[s] * prior[s] + 1e-300
            evidence += row[s]
        total += np.log(evidence)
        prior[:] = 0.0
        for s in range(len(row)):
            row[s] /= evidence
            for following in range(len(row)):
                prior[following] += row[s] * transition[s, following]
    return total


def maximise(x: Array, regimes: int, persistent: bool) -> tuple[Array, Array, str]:
    """Parameters and transition at a local maximum, and what went wrong, if anything did."""
    centre, spread = x.mean(), x.std()
    standard = (x - centre) / spread
    leaving = ~np.eye(regimes, dtype=bool)

    def unpack(free: Array) -> tuple[Array, Array]:
        means, persistences, log_volatilities = free[: 3 * regimes].reshape(3, regimes)
        odds = np.zeros((regimes, regimes))
        odds[leaving] = free[3 * regimes :]
        return np.array(
            [means, persistent * persistences, np.exp(log_volatilities)]
        ), special.softmax(odds, 1)

    rank = np.linspace(-1, 1, regimes) * (regimes > 1)
    persistence = np.clip(np.mean(standard[1:] * standard[:-1]), -0.9, 0.9) * persistent
    log_volatility = np.log(1 - persistence**2) / 2
    first = [rank / 2, np.full(regimes, persistence), log_volatility + rank / 3]
    limits = [(None, None), (-0.9999, 0.9999), (np.log(_LEAST_VOLATILITY), 5)]
    found = optimize.minimize(
        lambda free: -forward(standard, *unpack(free))[0] / len(x),
        np.concatenate([*first, np.full(leaving.sum(), -3.0)]),
        method="L-BFGS-B",
        jac="3-point",
        bounds=[limit for limit in limits for _ in range(regimes)] + [(-20, 20)] * leaving.sum(),
        options={"ftol": 1e-15, "gtol": 1e-9},
    )
    parameters, transition = unpack(found.x)
    failure = ""
    if parameters[2].min() < 2 * _LEAST_VOLATILITY:
        failure = "one regime's volatility collapsed to zero"
    elif np.abs(found.jac).max() > 1e-5:  # the optimiser's own flag trips on rounding error
        failure = "the likelihood was still rising"
    parameters[0] = centre + spread * parameters[0]
    parameters[2] *= spread
    return parameters, transition, failure
