"""A practitioner's search finds the field's terms, and the help needs no private vocabulary."""

import re
from pathlib import Path

import pytest

from roughtail.cli import main

BOOK = Path(__file__).parents[2] / "book"
TERMS = [
    *("IBNR", "MSEP", "unpaid claims", "GMDB", "GMMB", "lapse", "RILA", "CTE", "TVaR"),
    *("expected shortfall", "Euler allocation", "ESG", "Solvency II", "Basel traffic light"),
]
HOUSE_WORDS = re.compile(r"\b(mend(s|ed|ing)?|laws?|chances?|cures?|levers?|slips?|wild)\b", re.I)


@pytest.fixture(scope="module")
def prose():
    """The guides and the chapters, as a reader sees their text."""
    pages = [*BOOK.glob("guides/*.md"), *(p.with_suffix(".md") for p in BOOK.glob("*/*.ipynb"))]
    text = "\n".join(page.read_text(encoding="utf-8") for page in pages)
    return " ".join(re.sub(r"```.*?```| <[^<>`]*>(?=`)", " ", text, flags=re.S).split())


@pytest.mark.parametrize("term", TERMS)
def test_a_term_of_the_trade_is_defined_and_used(prose, term):
    glossary = (BOOK / "reference" / "glossary.md").read_text(encoding="utf-8")
    assert re.search(rf"^{term}\n(\S.*\n)*  \S", glossary, re.I | re.M)
    assert re.search(rf"\b{term}s?\b", prose, re.I)


def test_the_help_has_no_house_words_and_splits_no_name(capsys):
    def help_of(*command):
        with pytest.raises(SystemExit):
            main([*command, "--help"])
        return capsys.readouterr().out

    front = help_of()
    commands = re.findall(r"^    ([a-z-]+)\b", front, re.M)
    assert {"hurst", "va-fee", "backtest", "book"} <= set(commands)
    for text in (front, *map(help_of, commands)):
        assert not HOUSE_WORDS.findall(text)
        assert not re.findall(r"\S+-$", text, re.M), "a flag or a name is split across lines"
