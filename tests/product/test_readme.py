"""The README's first screen."""

import re

from roughtail.reproduction.publishing import chapters, readme


def test_its_python_prints_the_reserves_and_writes_the_report(root, tmp_path, monkeypatch, capsys):
    text = (root / readme.NAME).read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", text, re.S)[1], {})
    assert "99.5%" in capsys.readouterr().out
    assert (tmp_path / "reserves.html").is_file()


def test_its_picture_is_the_figure_that_the_book_has(root):
    ((path, picture),) = readme.pictures(root, chapters.committed_notebooks(root)).items()
    assert path.read_bytes() == picture, "Run `make refresh`, and commit the picture."
