"""What stops a build in this checkout, and what is excused in the folder of another version."""

import shutil
from functools import partial

import nbformat
import pytest
from nbclient.exceptions import CellExecutionError

from roughtail import __version__
from roughtail.reproduction import scorecard, standing
from roughtail.reproduction.__main__ import main
from roughtail.reproduction.publishing import build, chapters

TEXT = """---
jupytext:
  formats: md:myst,ipynb
kernelspec: {display_name: Python 3, language: python, name: python3}
---

# Tiny

Some prose.

```{code-cell} ipython3
assert 1 > 2
```
"""
CHECKS = """
[printed]
exhibit = "Table 1"
quantity = "Fee"
kind = "deterministic"
published = "1.00"
finding = "slip"

[corrected]
exhibit = "Table 1 (mended)"
quantity = "Fee"
kind = "deterministic"
published = "1.00"
finding = "slip"
held_out = true
"""
FINDING = (
    '[findings.slip]\ntitle = "A slip"\ncause = "{}"\nconsequence = "numbers"\nnote = "[x](#x)"'
)


def scored(chapter, corrected):
    notebook = chapter.source()
    record = {"work": "work", "numbers": {"printed": [2, 0, 0], "corrected": [corrected, 0, 0]}}
    output = nbformat.v4.new_output("display_data", metadata={"roughtail_scores": record})
    notebook.cells[1].outputs = [output]
    return notebook


def mark(root, version):
    (root / ".roughtail-book").write_text(f"Written by `roughtail book`.\nVersion {version}\n")


@pytest.fixture
def chapter(tmp_path):
    (tmp_path / "book").mkdir()
    (tmp_path / "book" / "tiny.md").write_text(TEXT)
    (found,) = chapters.find(tmp_path)
    nbformat.write(scored(found, 1.0), found.notebook_path)
    return found


def test_a_failed_assertion_in_an_old_folder_gives_the_stored_outputs_under_a_notice(chapter):
    mark(chapter.root, "1.0.0")
    prose, code = build.execute([chapter])[chapter].cells
    assert prose.source.startswith(
        "# Tiny\n\n```{warning}\nThis chapter was written for version 1.0.0"
    )
    assert code.outputs == chapter.committed().cells[1].outputs


@pytest.mark.parametrize(
    ("version", "error", "step"),
    [
        (None, "AssertionError", "book"),
        (__version__, "AssertionError", "book"),
        ("1.0.0", "NameError", "book"),
        ("1.0.0", "AssertionError", "refresh"),
    ],
)
def test_any_other_failure_stays_one(chapter, monkeypatch, version, error, step):
    def fail(_):
        raise CellExecutionError(error, error, "")

    if version:
        mark(chapter.root, version)
    monkeypatch.setattr(chapters.Chapter, "execute", fail)
    with pytest.raises(build.BuildError, match=error):
        getattr(build, step)(chapter.root, [chapter])


@pytest.fixture(params=["misprint", "unstated"])
def graded(request, chapter, monkeypatch):
    """A book with one finding, whose stored correction passes. It renders nothing."""
    folder = chapter.root / "data" / "published"
    (folder / "grades").mkdir(parents=True)
    (folder / "works.toml").write_text('[work]\nexhibits = ["Table 1"]\n')
    (folder / "work.toml").write_text(CHECKS)
    (folder / "grades" / "work.toml").write_text(FINDING.format(request.param))
    (folder.parent / "scorecard.csv").write_text("")
    for module, name in [(scorecard, "gather"), (scorecard, "problems"), (standing, "problems")]:
        monkeypatch.setattr(module, name, partial(getattr(module, name), folder=folder))
    monkeypatch.setattr(build, "render", lambda root, *_: root / "index.html")
    monkeypatch.chdir(chapter.root)
    return chapter


def test_the_book_is_judged_on_the_rows_just_executed(graded, monkeypatch, capsys):
    monkeypatch.setattr(chapters.Chapter, "execute", lambda chapter: scored(chapter, 1.0))
    main(["book"])
    monkeypatch.setattr(chapters.Chapter, "execute", lambda chapter: scored(chapter, 1.5))
    with pytest.raises(SystemExit, match=r"finding slip: .* no passing correction"):
        main(["book"])
    mark(graded.root, "1.0.0")
    main(["book"])
    assert capsys.readouterr().out.count("The book is at") == 2


def test_the_check_fails_on_a_finding_without_its_evidence(graded):
    assert "finding slip" not in "".join(build.problems(graded.root))
    nbformat.write(scored(graded, 1.5), graded.notebook_path)
    with pytest.raises(SystemExit, match=r"finding slip: .* no passing correction"):
        main(["check"])
    mark(graded.root, "1.0.0")
    shutil.rmtree(graded.root / "data")
    assert build.problems(graded.root) == []


def test_a_build_counts_its_chapters_and_skips_none_if_told_not_to(graded, monkeypatch, capsys):
    monkeypatch.setattr(chapters.Chapter, "execute", lambda chapter: scored(chapter, 1.0))
    monkeypatch.delenv("ROUGHTAIL_NO_SKIP", raising=False)
    needy = TEXT.replace("kernelspec:", "roughtail: {packages: [not_a_package]}\nkernelspec:")
    (graded.root / "book" / "needy.md").write_text(needy)
    main(["book"])
    assert "Executing 1 of 2 chapters.\n[1/1] executed book/tiny\n" in capsys.readouterr().out
    monkeypatch.setenv("ROUGHTAIL_NO_SKIP", "1")
    with pytest.raises(SystemExit, match="book/needy, because the package not_a_package"):
        main(["book"])
    assert capsys.readouterr().out == ""


def test_chapters_with_packages_run_first_and_the_subjects_take_turns(tmp_path):
    needy = TEXT.replace("kernelspec:", "roughtail: {packages: [torch]}\nkernelspec:")
    for name in ("a/1", "a/2", "a/3", "b/1", "b/2", "b/3"):
        (tmp_path / "book" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "book" / f"{name}.md").write_text(needy if name == "b/3" else TEXT)
    order = [c.name[5:] for c in chapters.in_running_order(chapters.find(tmp_path))]
    assert order == ["b/3", "a/1", "b/1", "a/2", "b/2", "a/3"]
