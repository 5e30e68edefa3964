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


ROWS = ["2020,100,60,20,5", "2021,110,70,28,", "2022,125,66,,", "2023,130,,,"]


def written(tmp_path, rows=ROWS, premiums=None, title=""):
    header = "origin,1,2,3,4"
    if premiums:
        header += ",premium"
        rows = [f"{row},{premium}" for row, premium in zip(rows, premiums, strict=True)]
    path = tmp_path / f"{len(list(tmp_path.iterdir()))}.csv"
    path.write_text("\n".join([title, header, *rows]))
    return str(path)


@pytest.mark.parametrize("method", [["chain-ladder"], ["glm", "--refits", "20"]])
def test_an_origin_without_payments_is_pointed_out(tmp_path, capsys, method):
    found = answer(capsys, written(tmp_path, [*ROWS[:3], "2023,0,,,"]), "--method", *method)
    assert found["lines"][0]["origins"][-1]["reserve"] == 0
    assert any("origin 2023 has paid nothing" in note for note in found["warnings"])
    assert not answer(capsys, written(tmp_path), "--method", *method)["warnings"]


def test_uneven_premiums_are_pointed_out_and_can_be_left_out(tmp_path, capsys):
    path, glm = written(tmp_path, premiums=[50, 200, 400, 500]), ("--method=glm", "--refits=20")
    assert "10 times the smallest" in answer(capsys, path, *glm)["warnings"][0]
    without = answer(capsys, path, *glm, "--no-premiums")
    assert without["reserve"] == answer(capsys, written(tmp_path), *glm)["reserve"]
    assert not without["warnings"]


def test_a_zero_premium_stops_only_the_methods_that_use_it(tmp_path, capsys):
    path = written(tmp_path, premiums=[0, 200, 400, 500])
    assert (
        "Premiums from column 'premium' are not used." in answer(capsys, path)["lines"][0]["notes"]
    )
    assert main(["reserve", path, "--method", "glm"]) == 2
    assert "--no-premiums" in capsys.readouterr().err


@pytest.mark.parametrize(("flag", "doubted"), [("--cumulative", True), ("--incremental", False)])
def test_a_flag_that_the_amounts_contradict_is_doubted(capsys, flag, doubted):
    notes = answer(capsys, PERSONAL, flag)["lines"][0]["notes"]
    assert any("check the flag" in note for note in notes) == doubted


@pytest.mark.parametrize(("title", "noted"), [("Incurred losses", True), ("Paid losses", False)])
def test_incurred_amounts_are_told_from_paid(tmp_path, capsys, title, noted):
    notes = answer(capsys, written(tmp_path, title=title))["lines"][0]["notes"]
    assert any("case reserves" in note for note in notes) == noted


def test_normal_quantiles_are_not_called_lognormal(tmp_path, capsys):
    assert main(["reserve", written(tmp_path, ["2020,100,60,20,-5", *ROWS[1:]])]) == 0
    assert "or normal" in capsys.readouterr().out


def test_a_fit_that_fails_names_a_cell_and_a_method(tmp_path, capsys):
    path = tmp_path / "small.csv"
    path.write_text("origin,1,2,3\n2015,35108,87167,109789\n2016,44246,96858\n2017,36954\n")
    assert main(["reserve", str(path), "--cumulative", "--method", "stable"]) == 2
    message = capsys.readouterr().err
    assert "origin 2016, development 2" in message and "chain-ladder" in message
