"""Loss reserves: the chain ladder, and the additive background risk model with its estimators."""

from roughtail.reserving.families import StableCells, TweedieCells
from roughtail.reserving.fit import Fit
from roughtail.reserving.mack import ChainLadder, chain_ladder
from roughtail.reserving.methods import cgmm, maximum_likelihood, tweedie_glm
from roughtail.reserving.model import BackgroundRisk
from roughtail.reserving.printed import PrintedCGMM
from roughtail.reserving.reserves import Reserves
from roughtail.reserving.triangle import Triangle

__all__ = [
    "BackgroundRisk",
    "ChainLadder",
    "Fit",
    "PrintedCGMM",
    "Reserves",
    "StableCells",
    "Triangle",
    "TweedieCells",
    "cgmm",
    "chain_ladder",
    "maximum_likelihood",
    "tweedie_glm",
]
