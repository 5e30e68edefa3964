"""A fault planted in what the charts' long runs guard must move their canaries."""

from roughtail.annuities import VariableAnnuity
from roughtail.market_risk import forecasts


def dearer_benefits(patch, run):
    benefits = VariableAnnuity._benefits
    patch.setattr(VariableAnnuity, "_benefits", lambda own, fee: 1.0001 * benefits(own, fee))


def a_quantile_further_in(patch, run):
    tail = forecasts._tail
    patch.setattr(forecasts, "_tail", lambda ordered, share: tail(ordered, 1.1 * share))


def test_the_grid_of_fees_notices(notices):
    assert notices("li2026/fee-grid", dearer_benefits)


def test_the_daily_var_notices(notices):
    assert notices("ericson2024/daily-var", a_quantile_further_in)
