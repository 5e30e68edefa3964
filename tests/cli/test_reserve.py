import json

import pytest

from roughtail.cli import main
from roughtail.io.datasets import DATA

PERSONAL, COMMERCIAL = (
    str(DATA / f"pennsylvania_{name}_auto.csv") for name in ("personal", "commercial")
)


def answer(capsys, *args):
    assert main(["reserve", *args, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_default_is_macks_chain_ladder(capsys):
    found = answer(capsys, PERSONAL, "--quantiles", "50%,0.99")
    assert (found["reserve"], found["std_error"]) == pytest.approx((103_970.3, 6_980.3), abs=0.05)
    origins = found["lines"][0]["origins"]
    assert sum(row["reserve"] for row in origins) == pytest.approx(found["reserve"])
    assert found["quantiles"]["0.5"] < found["reserve"] < found["quantiles"]["0.99"]


def test_the_seed_moves_the_error_but_not_the_reserve(capsys):
    first, again, other = (
        answer(capsys, PERSONAL, "--method", "glm", "--refits", "30", "--seed", seed)
        for seed in "112"
    )
    assert first == again
    assert first["reserve"] == other["reserve"] == pytest.approx(103_515.7, abs=0.05)
    assert first["std_error"] != other["std_error"]


def test_two_lines_share_a_shock(capsys):
    found = answer(capsys, PERSONAL, COMMERCIAL, "--method", "cgmm", "--refits", "20")
    apart = sum(line["process_error"] ** 2 for line in found["lines"])
    assert found["shock"] > 0
    assert found["process_error"] ** 2 > apart
    assert sum(line["reserve"] for line in found["lines"]) == pytest.approx(found["reserve"])


def test_an_infinite_error_has_a_reason(capsys):
    found = answer(capsys, PERSONAL, "--method", "stable", "--refits", "20")
    assert found["std_error"] is None
    assert "no variance" in found["warnings"][-1]
    assert found["quantiles"]["0.05"] < found["reserve"] < found["quantiles"]["0.995"]


def test_the_report_keeps_text_as_text(tmp_path, capsys):
    path, report = tmp_path / "paid.csv", tmp_path / "report.html"
    path.write_text("origin,1,2,3\n<b>$1^$,10,5,1\n<b>$2^$,12,7\n<b>$3^$,11,6\n<b>$4^$,13\n")
    assert main(["reserve", str(path), "--incremental", "--report", str(report)]) == 0
    page = report.read_text()
    assert "&lt;b&gt;$1^$" in page and "<b>" not in page
    assert page.count("Standardised residuals by") == 6  # a caption and an alt text each
    assert "nan" not in capsys.readouterr().out


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["missing.csv"], "no such file"),
        ([PERSONAL, PERSONAL], "twice"),
        ([PERSONAL, "--alpha", "1.5"], "--method stable"),
        ([PERSONAL, "--method", "glm", "--power", "3"], "power must lie in [1, 2]"),
        ([PERSONAL, "--report", PERSONAL], "overwrite"),
    ],
)
def test_bad_input_exits_with_one_message(capsys, args, message):
    assert main(["reserve", *args]) == 2
    printed = capsys.readouterr()
    assert message in printed.err and not printed.out
