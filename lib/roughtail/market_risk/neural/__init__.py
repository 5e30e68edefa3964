"""Six neural scenario generators. They can be imported without torch, and need it to be fitted."""

from roughtail.market_risk.neural.fitted import FittedNetwork
from roughtail.market_risk.neural.models import (
    CGANFC,
    CGANLSTM,
    CWGAN,
    Diffusion,
    SignatureCWGAN,
    TimeVAE,
)

__all__ = ["CGANFC", "CGANLSTM", "CWGAN", "Diffusion", "FittedNetwork", "SignatureCWGAN", "TimeVAE"]
