"""Write data/stable_reference.csv: VaR, density and TCE of standard stable laws, to 17 digits.

pip install mpmath
python data/extract/stable_reference.py

The characteristic function φ is inverted in 40-digit arithmetic. That shares no formula with the
library's H-functions or with Zolotarev's integrals. For x > 0 and a mean of zero,

    f(x)        =  Re ∫ exp(-ixt) φ(t) dt / π,
    P(X > x)    =  Im ∫ exp(-ixt) (φ(t) - 1) / t dt / π,
    E(X - x)⁺   = -Re ∫ exp(-ixt) (φ(t) - 1) / t² dt / π,

over t > 0, or along a ray below the real axis on which both exponentials decay.
"""

import itertools
from pathlib import Path

from mpmath import mp, mpf

from roughtail.stable import Stable

ALPHAS = (1.05, 1.1, 1.2, 1.35, 1.5, 1.7, 1.9, 1.99, 2)
BETAS = (-1, -0.99, -0.5, 0, 0.5, 0.99, 1)
LEVELS = (0.0001, 0.01, 0.25, 0.6, 0.9, 0.99, 0.999, 0.9999)


def invert(alpha: mpf, beta: mpf, x: mpf) -> tuple[mpf, mpf, mpf]:
    """The density, P(X > x) and E(X - x)⁺."""
    if x < 0:
        density, below, shortfall = invert(alpha, -beta, -x)
        return density, 1 - below, shortfall - x
    xi = mp.mpc(1, -beta * mp.tan(mp.pi * alpha / 2))
    angle = (mp.pi / 2 + mp.arg(xi)) / (2 * alpha)
    # The trapezoidal rule in u, where log t = u - exp(-u) + start, errs by about exp(-55).
    step, start = 2 * mp.pi * angle / 60, mp.mpc(-mp.log(x + abs(xi)) - 3, -angle)
    u, sums = -mp.log(70 / (alpha - 1)), [mpf(0)] * 3
    while True:
        squeeze = mp.exp(-u)
        log_t = u - squeeze + start
        t = mp.exp(log_t)
        if -x * t.imag > 70:
            return sums[0].real / mp.pi, sums[1].imag / mp.pi, -sums[2].real / mp.pi
        wave = mp.exp(-1j * x * t) * (1 + squeeze) * step
        excess = wave * mp.expm1(-xi * mp.exp(alpha * log_t))
        sums = [sums[0] + (excess + wave) * t, sums[1] + excess, sums[2] + excess / t]
        u += step


def row(alpha: float, beta: float, level: float) -> str:
    # The library gives only the first guess: Newton's method runs until the level is met.
    x, tail = mpf(float(Stable(alpha, beta).quantile(level))), 1 - mpf(level)
    for _ in range(10):
        density, above, excess = invert(mpf(alpha), mpf(beta), x)
        move = (above - tail) / density
        if abs(move) < 1e-19 * abs(x):
            values = (mp.nstr(value, 17) for value in (x, density, x + excess / tail))
            return f"{alpha},{beta},{level},{','.join(values)}\n"
        x += move
    raise RuntimeError(f"No quantile found for {alpha}, {beta}, {level}.")


if __name__ == "__main__":
    mp.dps = 40
    lines = [row(*case) for case in itertools.product(ALPHAS, BETAS, LEVELS)]
    path = Path(__file__).parents[1] / "stable_reference.csv"
    path.write_text("alpha,beta,level,var,density,tce\n" + "".join(lines))
