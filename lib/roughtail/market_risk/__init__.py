"""Scenario generators for value at risk, and the ways to score them.

The networks need torch only when they are fitted.
"""

from roughtail.market_risk.autoregressive import Autoregressive, Vasicek
from roughtail.market_risk.catalogue import LABELS, model
from roughtail.market_risk.embeddings import embed
from roughtail.market_risk.evaluation import Evaluation, evaluate
from roughtail.market_risk.garch import Garch
from roughtail.market_risk.historical import FilteredHistorical, PlainHistorical
from roughtail.market_risk.known_process import KnownProcess
from roughtail.market_risk.nelson_siegel import NelsonSiegel
from roughtail.market_risk.neural import CGANFC, CGANLSTM, CWGAN, Diffusion, SignatureCWGAN, TimeVAE
from roughtail.market_risk.protocol import Forecaster, Model
from roughtail.market_risk.windows import Split, split_windows

__all__ = [
    "CGANFC",
    "CGANLSTM",
    "CWGAN",
    "LABELS",
    "Autoregressive",
    "Diffusion",
    "Evaluation",
    "FilteredHistorical",
    "Forecaster",
    "Garch",
    "KnownProcess",
    "Model",
    "NelsonSiegel",
    "PlainHistorical",
    "SignatureCWGAN",
    "Split",
    "TimeVAE",
    "Vasicek",
    "embed",
    "evaluate",
    "model",
    "split_windows",
]
