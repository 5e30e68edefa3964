"""The settings of the six networks. Nothing here imports torch until a model is fitted."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import NDArray

from roughtail._arguments import Array, Seed, check_between, check_choice, check_count
from roughtail._optional import require
from roughtail.errors import InputError
from roughtail.market_risk._requests import as_levels, as_origins
from roughtail.market_risk.neural.fitted import FittedNetwork
from roughtail.market_risk.windows import changes_after

if TYPE_CHECKING:
    from roughtail.market_risk.neural._training import Trained, Training

_LEAST_WINDOWS = 30
_FACTORS = 3  # level, slope and curvature
_MOST_SIGNATURE_SERIES = 16  # the forecaster grows with the fourth power: 17 million weights here


@dataclass(frozen=True, kw_only=True)
class _Network:
    condition: int = 10
    horizon: int = 10
    effort: float = 1.0
    precision: Literal["float32", "float64"] = "float32"

    def __post_init__(self) -> None:
        check_count("condition", self.condition)
        check_count("horizon", self.horizon)
        check_between("effort", self.effort, 0)
        check_choice("precision", self.precision, ("float32", "float64"))

    @property
    def lookback(self) -> int:
        """The number of past changes that a forecast needs."""
        return self.condition

    def fit(
        self,
        levels: Array,
        origins: NDArray[np.intp] | None = None,
        *,
        rng: Seed = None,
        progress: bool = False,
    ) -> FittedNetwork:
        """Train on windows of daily changes, standardised by their own mean and deviation.

        Parameters
        ----------
        levels
            Yields, values or log prices, shaped (days, series).
        origins
            The rows at which a window's condition ends, by default all. Those too near an end of
            ``levels`` to have a whole window are left out. No other rows are learnt from.
        rng
            Seeds the weights, the batches and the noise. Torch's own generator is left alone.
        progress
            Show a progress bar.
        """
        name = type(self).__name__
        require("torch", name)
        from roughtail.market_risk.neural._training import Sampler, Training

        levels = as_levels(levels)
        chosen = np.arange(len(levels)) if origins is None else origins
        origins = np.sort(as_origins(chosen, len(levels), 0))
        origins = origins[(origins >= self.condition) & (origins < len(levels) - self.horizon)]
        if len(origins) < _LEAST_WINDOWS:
            raise InputError(
                f"{name} needs at least {_LEAST_WINDOWS} windows of "
                f"{self.condition + self.horizon} changes, and has {len(origins)}. "
                "Give it a longer history, or a shorter condition."
            )
        changes = changes_after(levels, origins - self.condition, self.condition + self.horizon)
        mean, scale = changes.mean(axis=(0, 1)), changes.std(axis=(0, 1))
        if len(constant := np.flatnonzero(scale <= 1e-9 * np.abs(mean))):
            raise InputError(
                f"Column {constant[0]} of levels changes by the same amount every day, so {name} "
                "has nothing to learn from it. Leave it out."
            )
        training = Training(
            name=name,
            windows=(changes - mean) / scale,
            condition=self.condition,
            effort=self.effort,
            precision=self.precision,
            rng=np.random.default_rng(rng),
            progress=progress,
        )
        generator, parameters = training.run(self._train)
        sampler = Sampler(generator, self.horizon, self.precision)
        return FittedNetwork(training.losses(), parameters, sampler, self.condition, mean, scale)

    def _train(self, training: "Training") -> "Trained":
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class _FactorNetwork(_Network):
    factors: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.factors is not None:
            check_count("factors", self.factors)

    def _factors(self, training: "Training") -> int:
        return self.factors or min(training.series, _FACTORS)


@dataclass(frozen=True, kw_only=True)
class _GAN(_FactorNetwork):
    clip: float = 0.075

    def __post_init__(self) -> None:
        super().__post_init__()
        check_between("clip", self.clip, 0)


@dataclass(frozen=True, kw_only=True)
class CGANFC(_GAN):
    """A conditional GAN of fully connected layers (Fu et al., 2019).

    Parameters
    ----------
    condition
        The past days that a forecast sees (p).
    horizon
        The days generated in one pass (q).
    effort
        A multiplier of the number of training steps. At least two are taken.
    precision
        ``"float64"`` is slower. With a tiny ``effort`` it gives the same numbers on any processor.
    factors
        The random numbers drawn for each day: by default one a series, and at most three.
    clip
        The bound on each weight of the discriminator.
    """

    def _train(self, training: "Training") -> "Trained":
        from roughtail.market_risk.neural._adversarial import train_dense

        return train_dense(training, self._factors(training), self.clip)


@dataclass(frozen=True, kw_only=True)
class CGANLSTM(_GAN):
    """A conditional GAN in which one LSTM reads the past and another writes the future.

    Its parameters are those of :class:`CGANFC`.
    """

    def _train(self, training: "Training") -> "Trained":
        from roughtail.market_risk.neural._adversarial import train_recurrent

        return train_recurrent(training, self._factors(training), self.clip)


@dataclass(frozen=True, kw_only=True)
class CWGAN(_GAN):
    """A conditional Wasserstein GAN (Arjovsky et al., 2017).

    Parameters
    ----------
    penalty
        The weight of a gradient penalty on the critic, usually 10. At zero, the critic's weights
        are clipped instead. The other parameters are those of :class:`CGANFC`.
    """

    clip: float = 0.01
    penalty: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_between("penalty", self.penalty, 0, closed=True)

    def _train(self, training: "Training") -> "Trained":
        from roughtail.market_risk.neural._adversarial import train_wasserstein

        return train_wasserstein(training, self._factors(training), self.clip, self.penalty)


@dataclass(frozen=True, kw_only=True)
class SignatureCWGAN(_FactorNetwork):
    """An autoregressive generator that matches a forecast of the future's signature, at depth 2.

    Parameters
    ----------
    forecaster
        What predicts the future's signature from the past's: a convolutional network, or least
        squares. The other parameters are those of :class:`CGANFC`, without ``clip``.
    """

    forecaster: Literal["cnn", "linear"] = "cnn"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("forecaster", self.forecaster, ("cnn", "linear"))

    def _train(self, training: "Training") -> "Trained":
        from roughtail.market_risk.neural._signature import train

        if training.series > _MOST_SIGNATURE_SERIES:
            raise InputError(
                f"SignatureCWGAN takes at most {_MOST_SIGNATURE_SERIES} series; got "
                f"{training.series}. Choose fewer columns, or another model."
            )
        return train(training, self._factors(training), self.forecaster)


@dataclass(frozen=True, kw_only=True)
class TimeVAE(_FactorNetwork):
    """A conditional variational autoencoder with level, trend and season (Desai et al., 2021).

    Its parameters are those of :class:`CGANFC`, without ``clip``. The latent space has ``factors``
    dimensions a day.
    """

    def _train(self, training: "Training") -> "Trained":
        from roughtail.market_risk.neural._autoencoder import train

        return train(training, self._factors(training))


@dataclass(frozen=True, kw_only=True)
class Diffusion(_Network):
    """An LSTM that reads the past, and a denoising diffusion for each day (Rasul et al., 2021).

    Parameters
    ----------
    sampler
        ``"ancestral"`` undoes the 100 steps of noise one by one. ``"ode"`` follows the
        probability flow of the same trained network in 10 steps. The other parameters are those
        of :class:`CGANFC`, without ``factors`` and ``clip``.
    """

    sampler: Literal["ode", "ancestral"] = "ode"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("sampler", self.sampler, ("ode", "ancestral"))

    def _train(self, training: "Training") -> "Trained":
        from roughtail.market_risk.neural._diffusion import train

        return train(training, self.sampler)
