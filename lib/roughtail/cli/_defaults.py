"""Defaults that a command's help shows and its run fills in, since the parser leaves them unset."""

DEFAULT_POWER, DEFAULT_ALPHA, DEFAULT_REFITS = 1.32, 1.8, 500

#: The life of Li and Lyu (2026), Table 3. A life table may replace its parameters.
AGE = 60
MORTALITY = {
    "mortality_force": 0.018999,
    "mortality_growth": 0.04778,
    "mortality_volatility": 0.005023,
    "mortality_hurst": 0.703932,
}
