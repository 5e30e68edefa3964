"""The methods that are sampled by MCMC, and what is said of their chains and peers."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from roughtail.analyses._keywords import Settings
from roughtail.errors import ConvergenceWarning
from roughtail.reserving import BayesianReserves, Peers, Triangle, blend, csr
from roughtail.reserving.settlement import mixing_of

CHAINS = 4


def sampled(
    lines: Sequence[Triangle], peers: Peers | None, settings: Settings, progress: bool
) -> BayesianReserves:
    """Chains that fail still give an answer, with a warning among its notes."""
    options = {"draws": settings.draws, "chains": CHAINS, "rng": settings.seed}
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        if settings.method == "csr":
            fit = csr(lines, progress=progress, **options)
        else:
            fit = blend(lines, peers, progress=progress, **options)
    # Hundreds of groups may be held at once, and only the outcomes are needed again.
    return replace(fit, reserves=replace(fit.reserves, estimates=None))


def chains_in_words(diagnostics: pd.DataFrame, converged: bool, where: str = "") -> str:
    state = "converged" if converged else "did not converge"
    return f"The MCMC chains {state}{where}. {mixing_of(diagnostics)}."


def chains_in_json(diagnostics: pd.DataFrame, converged: bool) -> dict[str, Any]:
    return {
        "converged": converged,
        "chains": CHAINS,
        "r_hat": diagnostics["r_hat"].max(),
        "ess": diagnostics["ess"].min(),
        "quantities": diagnostics.reset_index().to_dict("records"),
    }


def peers_in_words(peers: Peers) -> str:
    if not peers.count:
        return (
            "With no other triangles to learn from, CSR has Meyers' prior, and Mack's standard "
            f"error is multiplied by {peers.widening:g}, as learnt from yearly US triangles."
        )
    return (
        f"Learnt from {peers.count:,} triangles: settlement speeds up by {peers.speedup:.1%} from "
        f"one origin to the next, with a standard deviation of {peers.speedup_sd:.1%}. Mack's "
        f"standard error is multiplied by {peers.widening:.2f}, and then the chain ladder's whole "
        f"distribution by {peers.shift:.2f}."
    )
