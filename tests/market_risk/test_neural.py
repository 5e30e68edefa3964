"""The six networks: each learns a known law, and all keep the protocol."""

import dataclasses
import pickle
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from roughtail.errors import InputError
from roughtail.market_risk.neural import (
    CGANFC,
    CGANLSTM,
    CWGAN,
    Diffusion,
    SignatureCWGAN,
    TimeVAE,
)
from roughtail.signatures import signature

torch = pytest.importorskip("torch", reason="the neural models need the torch extra")

SLOPES, SCALES, CORRELATION = np.array([0.7, -0.6]), np.array([0.02, 5.0]), 0.6
SHORT = {"condition": 2, "horizon": 2}
TINY = {"effort": 1e-6, "precision": "float64", "condition": 4, "horizon": 3}
KINDS = [CGANFC, CGANLSTM, CWGAN, SignatureCWGAN, TimeVAE, Diffusion]


@pytest.fixture(autouse=True)
def one_thread():
    """Small networks gain nothing from threads, and lose much where tests run side by side."""
    before = torch.get_num_threads()
    torch.set_num_threads(1)
    yield
    torch.set_num_threads(before)


@pytest.fixture(scope="module")
def levels():
    """Two series whose changes are AR(1), with correlated noise and very different units."""
    shape = [[1, CORRELATION], [CORRELATION, 1]]
    changes = np.random.default_rng(0).multivariate_normal([0, 0], shape, 6000) * SCALES
    for day in range(1, len(changes)):
        changes[day] += SLOPES * changes[day - 1]
    return changes.cumsum(0)


def draw(fitted, levels, origins=(50, 90), steps=5, paths=4, rng=1):
    return fitted.sample(levels, np.array(origins), steps=steps, paths=paths, rng=rng)


def slopes(before, after):
    return [np.polyfit(before[..., i].ravel(), after[..., i].ravel(), 1)[0] for i in (0, 1)]


@pytest.mark.parametrize(
    "model",
    [
        CGANFC(effort=0.4, **SHORT),
        CGANLSTM(effort=0.25, clip=0.3, condition=1, horizon=1),
        CWGAN(effort=0.4, **SHORT),
        SignatureCWGAN(effort=0.6, **SHORT),
        SignatureCWGAN(effort=0.4, forecaster="linear", **SHORT),
        TimeVAE(effort=0.4, **SHORT),
        Diffusion(effort=0.15, **SHORT),
    ],
    ids=["fc", "lstm", "wasserstein", "sig-cnn", "sig-linear", "vae", "diffusion"],
)
def test_learns_the_conditional_law_of_an_autoregression(model, levels):
    fitted = model.fit(levels[:5000], rng=1)
    unseen = np.arange(5100, 5300)
    paths = draw(fitted, levels, unseen, steps=model.horizon + 1, paths=100) / SCALES
    last = (levels[unseen] - levels[unseen - 1]) / SCALES
    means = paths[:, :, 0].mean(1)
    noise = (paths[:, :, 0] - means[:, None]).reshape(-1, 2)
    # A model that ignored the past would have slopes of zero. The margins allow for another
    # processor, on which a game in float32 takes another course.
    np.testing.assert_allclose(slopes(last, means), SLOPES, atol=0.2)
    np.testing.assert_allclose(noise.std(0), 1, atol=0.3)
    assert np.corrcoef(noise.T)[0, 1] == pytest.approx(CORRELATION, abs=0.2)
    # Each day follows from its path's own day before, within the horizon and beyond it.
    for day in range(model.horizon):
        np.testing.assert_allclose(slopes(paths[:, :, day], paths[:, :, day + 1]), SLOPES, atol=0.2)


def test_gradient_penalty_is_that_of_a_linear_critic_and_replaces_clipping(levels):
    from roughtail.market_risk.neural._adversarial import _gradient_penalty

    def critic(past, future):
        return future @ torch.tensor([3.0, 4.0], dtype=torch.float64)

    training = SimpleNamespace(rng=np.random.default_rng(1), tensor=torch.from_numpy)
    real, fake = torch.from_numpy(levels[:12]).view(2, 6, 1, 2)
    assert _gradient_penalty(training, critic, None, real, fake).item() == pytest.approx(4**2)
    paths = [
        draw(CWGAN(penalty=penalty, clip=clip, **TINY).fit(levels[:100], rng=1), levels)
        for penalty, clip in [(10, 0.01), (10, 1), (0, 0.01), (0, 1)]
    ]
    np.testing.assert_array_equal(paths[0], paths[1])
    assert not np.allclose(paths[2], paths[3])


@pytest.mark.parametrize(
    ("sampler", "deviation"), [("ode", 0.2), ("ode", 0.7), ("ode", 4), ("ancestral", 1.5)]
)
def test_diffusion_samplers_recover_a_normal_law_from_its_exact_velocity(sampler, deviation):
    from roughtail.market_risk.neural._diffusion import _ANGLES, Generator
    from roughtail.market_risk.neural._training import Noise

    class Exact:
        def velocity(self, noisy, context, angle):
            cosine, sine = np.cos(angle), np.sin(angle)
            gain = cosine * sine * (1 - deviation**2) / ((cosine * deviation) ** 2 + sine**2)
            return gain * (noisy - cosine * 0.8) - sine * 0.8

        series = 1

    solve = Generator._flow if sampler == "ode" else Generator._ancestral
    days = solve(Exact(), range(50_000), _ANGLES, Noise(np.random.default_rng(1), torch.float64))
    assert days.mean().item() == pytest.approx(0.8, abs=0.03 * max(deviation, 1))
    assert days.std().item() == pytest.approx(deviation, rel=0.05)


def test_closed_form_signature_is_that_of_the_augmented_path():
    from roughtail.market_risk.neural._signature import mean_signature

    changes = np.random.default_rng(2).normal(size=(5, 10, 3))
    sums = np.pad(0.2 * changes, [(0, 0), (2, 0), (0, 0)]).cumsum(1)
    doubled = np.concatenate([sums[:, :-1], sums[:, 1:]], 2).repeat(2, axis=1)
    lead_lag = np.concatenate([doubled[:, 1:], doubled[:, :-1]], 2)
    ours = mean_signature(torch.from_numpy(changes)).flatten().numpy()
    np.testing.assert_allclose(ours, signature(lead_lag, 2).mean(0), atol=1e-12)


@pytest.mark.parametrize(
    ("model", "published"),
    [
        (CGANFC(), [137_434, 112_385]),
        (CWGAN(), [797_658, 158_465]),
        (CGANFC(condition=250), [413_914, 665_345]),
        (CWGAN(condition=250), [1_074_138, 1_264_385]),
        (CGANLSTM(), [9_929]),
        (SignatureCWGAN(factors=30), [11_612]),
    ],
)
def test_sizes_are_those_of_tables_6_and_a2_of_ericson(model, published):
    curve = np.random.default_rng(3).normal(size=(300, 9)).cumsum(0)
    fitted = dataclasses.replace(model, effort=1e-6).fit(curve, rng=1)
    assert list(fitted.parameters.values())[: len(published)] == published


@pytest.mark.parametrize("kind", KINDS)
def test_only_the_windows_asked_for_are_read_and_units_do_not_matter(kind, levels):
    origins = np.arange(20, 80)
    hidden = np.full_like(levels, 1e9)
    hidden[16:83] = levels[16:83] * [100, 0.01]
    expected = draw(kind(**TINY).fit(levels, origins, rng=1), levels, [50, 82])
    other = draw(kind(**TINY).fit(hidden, origins, rng=1), hidden, [50, 82])
    np.testing.assert_allclose(other / [100, 0.01], expected, rtol=1e-6)


@pytest.mark.parametrize("kind", KINDS)
def test_leaves_torch_alone_and_keeps_quiet(kind, levels, capsys):
    state = torch.get_rng_state()
    with torch.no_grad():
        fitted = kind(effort=1e-6, condition=1, horizon=1).fit(levels[:100, 0], rng=1)
    paths = draw(fitted, levels[:, :1])
    assert torch.equal(torch.get_rng_state(), state)
    assert capsys.readouterr() == ("", "")
    assert paths.shape == (2, 4, 5, 1)
    assert list(fitted.losses.index) == [1, 2]
    np.testing.assert_array_equal(draw(pickle.loads(pickle.dumps(fitted)), levels[:, :1]), paths)
    assert not np.allclose(draw(fitted, levels[:, :1], rng=2), paths)


def test_more_paths_than_a_batch_are_all_drawn_afresh(levels, capsys):
    fitted = CGANFC(**TINY).fit(levels[:100], rng=1, progress=True)
    assert "CGANFC" in capsys.readouterr().err
    assert len(np.unique(draw(fitted, levels, steps=1, paths=2500)[..., 0])) == 5000


def test_divergence_is_an_error(levels, monkeypatch):
    from roughtail.market_risk.neural._training import Descent

    monkeypatch.setattr(Descent, "rate", lambda self, done: 1e30)
    with pytest.raises(InputError, match="training of TimeVAE diverged"):
        TimeVAE(effort=0.005).fit(levels[:100], rng=1)


def test_bad_input_is_named(levels):
    model, gap = CGANFC(**TINY), levels[:100].copy()
    gap[60, 1] = np.nan
    fitted = model.fit(levels[:100], rng=1)
    for call, message in [
        (lambda: CGANFC(effort=0), "effort"),
        (lambda: CGANFC(precision="half"), "float32, float64"),
        (lambda: CGANLSTM(clip=0), "clip"),
        (lambda: CWGAN(penalty=-1), "penalty"),
        (lambda: TimeVAE(factors=0), "factors"),
        (lambda: Diffusion(sampler="fast"), "ode, ancestral"),
        (lambda: SignatureCWGAN(forecaster="rnn"), "cnn, linear"),
        (lambda: SignatureCWGAN().fit(np.tile(levels[:100], 9)), "at most 16 series"),
        (lambda: model.fit(levels[:30]), "at least 30 windows of 7 changes, and has 23"),
        (lambda: model.fit(levels[None]), r"shape \(days, series\)"),
        (lambda: model.fit(gap), "row 60, column 1"),
        (lambda: model.fit(levels * [1, 0]), "Column 1"),
        (lambda: model.fit(levels, [20.5]), "row numbers"),
        (lambda: draw(fitted, levels, [3]), "start at row 4"),
        (lambda: draw(fitted, levels[:90]), "Origin 90"),
        (lambda: draw(fitted, levels[:, :1]), "trained on 2 series"),
    ]:
        with pytest.raises(InputError, match=message):
            call()


def test_models_import_without_torch_and_say_how_to_get_it():
    script = (
        "from roughtail.market_risk.neural import CWGAN\n"
        "import sys; assert 'torch' not in sys.modules; sys.modules['torch'] = None\n"
        "CWGAN().fit([[0.0]])"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "MissingPackageError: CWGAN needs torch" in done.stderr
