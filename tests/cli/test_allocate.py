"""``roughtail allocate``, against known values, simulation and its guide."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

GUIDE = Path(__file__).parents[2] / "book" / "guides" / "allocate.md"
MODEL = "--alpha 1.7 --level 0.99"


def result(roughtail, flags):
    return roughtail.json(f"allocate {flags}")


def test_one_line_gives_the_reference_values(roughtail):
    found = result(roughtail, "--alpha 1.5 --level 95% --line 10,2,0")
    assert found["var"] == pytest.approx(10 + 2 * 3.824236, abs=1e-6)
    assert [found["tce"]] == found["allocations"] == [pytest.approx(10 + 2 * 11.903993, abs=1e-6)]


def test_a_hedge_matches_scipys_draws(roughtail):
    found = result(roughtail, "--alpha 1.8 --level 0.9 --line 5,3,4 --line -8,4,-9")
    y1, y2, z = stats.levy_stable.rvs(1.8, 1, size=(3, 400_000), random_state=1)
    lines = np.array([5 + 3 * y1 + 4 * z, -8 + 4 * y2 - 9 * z])
    tail = lines.sum(axis=0) > found["var"]
    assert tail.mean() == pytest.approx(0.1, abs=0.002)
    np.testing.assert_allclose(found["allocations"], lines[:, tail].mean(axis=1), atol=0.6)
    assert abs(found["skewness"][0]) > 2


def test_lines_may_be_named_and_share_one_flag(roughtail):
    apart = result(roughtail, f"{MODEL} --line=-5,1,1 --line 2,3,0 --line 7,0,0")
    together = result(roughtail, f"{MODEL} --line -5,1,1 'Home, flood=2,3,0' '7, 0, 0'")
    assert together["allocations"] == apart["allocations"] and apart["allocations"][2] == 7
    assert together["lines"] == ["Line 1", "Home, flood", "Line 3"]


def test_doubtful_settings_get_a_warning(roughtail):
    warnings = result(roughtail, "--alpha 1.02 --level 0.005 --line 1,1,1")["warnings"]
    assert "--level 0.995" in warnings[0] and "close to 1" in warnings[1]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--alpha 1 --level 0.99 --line 1,1,1", "no finite mean"),
        ("--alpha -0.5 --level 0.99 --line 1,1,1", "no finite mean"),
        ("--alpha 2.5 --level 0.99 --line 1,1,1", "use 2"),
        ("--alpha nan --level 0.99 --line 1,1,1", "at most 2"),
        ("--alpha 1.5 --level 99 --line 1,1,1", "between 0 and 1"),
        ("--alpha 1.5 --level 99.5 --line 1,1,1", "write 0.995 or 99.5%"),
        ("--alpha 1.5 --level 150% --line 1,1,1", "write a fraction"),
        (f"{MODEL} --line Motor=1,1,1 Motor=2,1,1", "2 lines are named 'Motor'"),
        (f"{MODEL} --line 'Line 2=1,1,1' 2,1,1", "2 lines are named 'Line 2'"),
        (MODEL, "--line"),
        (f"{MODEL} --line 1,200,4,2", "thousands"),
        (f"{MODEL} --line 1,x,2", "SCALE is 'x'"),
        (f"{MODEL} --line 1,1,inf", "LOADING is 'inf'"),
        (f"{MODEL} --line 1,-1,2", "SCALE is negative"),
        (f"{MODEL} --line 1,0,2 1,0,-2", "constant"),
        (f"{MODEL} --line 1,1,1 --report nowhere/r.html", "no folder"),
        (f"{MODEL} --line" + " 1,1,1" * 2001, "limit is 2,000"),
    ],
    ids=lambda text: text[:50],
)
def test_bad_input_gets_one_message(roughtail, flags, words):
    assert words in roughtail.refusal(f"allocate {flags}")


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_report_holds_the_results_and_keeps_names_as_text(roughtail):
    found = result(roughtail, f"{MODEL} --line '<script>$x^$=100,4,2' 火災=60,6,-9 --report r.html")
    page = Path("r.html").read_text(encoding="utf-8")
    assert all(f"{value:.2f}" in page for value in (found["tce"], *found["allocations"]))
    assert "&lt;script&gt;$x^$" in page and "<script" not in page
    assert page.count("data:image/png") == 2


def test_the_guide_shows_what_the_command_prints(roughtail):
    pattern = r"```bash\nroughtail allocate (.*?)```\n\n```text\n(.*?)```"
    examples = re.findall(pattern, GUIDE.read_text(encoding="utf-8"), re.S)
    assert len(examples) == 2
    for flags, shown in examples:
        assert roughtail("allocate " + flags.replace("\\\n", " "))[1] == shown
