"""The errors and warnings that roughtail raises on purpose."""


class InputError(ValueError):
    """Data or a parameter that a method cannot take. The message names the cure."""


class MissingPackageError(InputError):
    """A method was chosen whose optional package is not installed."""


class DataUnavailableError(RuntimeError):
    """A data set that is neither bundled, mirrored, cached nor downloadable."""


class ConvergenceWarning(UserWarning):
    """A fit stopped before it reached a proper optimum."""
