"""Build the contract, and find its fee."""

from __future__ import annotations

import warnings

from roughtail import annuities
from roughtail._doubts import silenced
from roughtail._optional import require
from roughtail.analyses._destinations import check_destination
from roughtail.analyses._keywords import Settings
from roughtail.analyses.result import Input
from roughtail.analyses.va_fee._inputs import life_table, mortality, source_of
from roughtail.analyses.va_fee.result import VaFeeResult
from roughtail.annuities import VariableAnnuity
from roughtail.errors import ConvergenceWarning, MissingPackageError
from roughtail.processes import RoughHeston, VolterraMortality


@silenced()
def run(settings: Settings) -> VaFeeResult:
    source = source_of(settings)
    check_destination("report", settings.report, [source])
    learner = None if settings.no_surrender else _learner(settings)
    table = None if source is None else life_table(source, settings)
    # Loaded here, so that a library's warning on import is not taken for a doubt about the fee.
    fair_fee = None if settings.no_surrender else annuities.fair_fee
    notes: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ConvergenceWarning)
        life, observed, doubts = mortality(settings, table, notes)
        annuity = _annuity(settings, life)
        without, found = annuity.fee_without_surrender(), None
        if fair_fee:
            found = fair_fee(
                annuity,
                learner=learner,
                level=settings.signature_level,
                paths=settings.paths,
                scheme=settings.scheme,
                substeps=settings.substeps,
                progress=not settings.no_progress,
                rng=settings.seed,
            )
    doubts += dict.fromkeys(str(warning.message) for warning in caught)
    return VaFeeResult(
        annuity=annuity,
        fee_without_surrender=without,
        with_surrender=found,
        observed=observed,
        _notes=notes,
        warnings=doubts + _warnings(annuity, found),
        inputs=() if source is None else (Input._of("Life table", source, notes),),
        settings=settings,
    )


def _learner(settings: Settings) -> annuities.Network | None:
    if settings.method != "network":
        return None
    try:
        require("torch", "`method='network'`")
    except MissingPackageError as error:
        raise MissingPackageError(
            f"{error} The default, `method='regression'`, does not."
        ) from None
    # An epoch needs as many steps with fewer paths.
    return annuities.Network(batch_size=min(annuities.Network.batch_size, settings.paths // 32))


def _annuity(settings: Settings, life: VolterraMortality) -> VariableAnnuity:
    market = RoughHeston(
        hurst=settings.hurst,
        variance=settings.v0,
        level=settings.long_variance,
        speed=settings.speed,
        vol_of_vol=settings.vol_of_vol,
        correlation=settings.correlation,
        drift=settings.rate,
        spot=settings.spot,
    )
    return VariableAnnuity(
        market=market,
        mortality=life,
        maturity=settings.maturity,
        premium=settings.premium,
        guarantee=settings.premium if settings.guarantee is None else settings.guarantee,
        surrender_charge=settings.surrender_charge,
        dates_per_year=settings.dates_per_year,
    )


def _warnings(annuity: VariableAnnuity, result: annuities.FairFee | None) -> list[str]:
    found = []
    if annuity.market.variance == 0.272:
        found.append(
            "V0 = 0.272, a volatility of 52%, is a misprint in the paper's Table 3, and so is "
            "gamma = 0.1206. The corrected values, `v0=0.0262, speed=0.5037`, give the paper's "
            "fees without surrender."
        )
    if result and result.valuation.surrenders().any() and not result.surrenders().any():
        found.append(
            "The learnt surrender rule did no better than never surrendering, so the fee shown is "
            "that without surrender. More `paths` may find a rule that is worth a little more."
        )
    if result and result.std_error > 1e-4:
        found.append("The standard error is above one basis point. More `paths` would lower it.")
    return found
