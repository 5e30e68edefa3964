"""Tables survive any dialect, and any bytes give a result or an InputError."""

import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from roughtail.errors import InputError
from roughtail.io import read_frame, read_life_table, read_paths, read_triangle

from .. import forms

seeded = settings(derandomize=True, deadline=None, max_examples=50, database=None)
seeds = st.integers(0, 999)
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d-%b-%y", "%b %d, %Y", "%Y%m%d", "%Y-%m-%dT00:00Z"]
SWITCHES = ("percent", "brackets", "titles", "blank_rows", "stray_spaces", "quoted", "falling")


@st.composite
def dialects(draw, **fixed):
    def pick(*choices):
        return draw(st.sampled_from(choices))

    decimal, thousands = pick((".", ""), (",", ""), ".,", ",.", ".'", ",\xa0")
    chosen = {
        "separator": pick(",", ";", "\t", "|", " ", "aligned", "xlsx"),
        "encoding": pick("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"),
        "line_end": pick("\n", "\r\n", "\r"),
        "case": pick("", "upper", "lower"),
        "missing": pick("", ".", "N/A"),
        "dates": pick(*DATES),
    }
    chosen |= {name: draw(st.booleans()) for name in SWITCHES}
    return forms.Dialect(decimal=decimal, thousands=thousands, **chosen | fixed)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("properties") / "table"


def settled(dialect):
    """Numbers such as 1,234 need the flag. Any others ignore it."""
    return {"decimal": "point" if dialect.decimal == "." else "comma"}


@seeded
@given(dialects(), st.integers(15, 30), st.integers(1, 3), st.integers(-4, 6), seeds)
def test_series(path, dialect, days, columns, power, seed):
    frame = ((forms.prices(days, seed).iloc[:, :columns] - 1500) * 10.0**power).round(6)
    frame.iloc[seed % days, 0], frame.iloc[(seed + 1) % days, -1] = np.nan, 0
    read = read_frame(dialect.write(path, forms.dated(frame)), **settled(dialect))
    kept = frame.dropna(how="all")
    assert list(read.data.index) == list(kept.index)
    np.testing.assert_array_equal(read.data, kept)


@seeded
@given(dialects(), st.sampled_from(["rows", "columns", "long"]), st.booleans(), seeds)
def test_paths(path, dialect, layout, header, seed):
    x = forms.walks(3 + seed % 8, 12, 1000, seed)
    table = forms.paths_table(x, layout, header)
    # Nothing would show that time falls in columns without labels.
    fixed = len(table) if (layout, header) == ("columns", False) else int(header)
    read = read_paths(dialect.write(path, table, fixed), **settled(dialect))
    assert sorted(read.data.tolist()) == sorted(x.tolist())


@seeded
@given(
    dialects(),
    st.sampled_from(["wide", "long", "wide by dates", "long by dates"]),
    st.booleans(),
    st.booleans(),
    seeds,
)
def test_triangles(path, dialect, layout, cumulative, priced, seed):
    paid = forms.payments(size := 5 + seed % 4, seed)
    premiums = [15000.5 + k for k in range(size)] if priced else None
    amounts = paid.cumsum(axis=1).round(2) if cumulative else paid
    table = forms.triangle_table(amounts, layout, premiums)
    read = read_triangle(dialect.write(path, table), **settled(dialect))
    np.testing.assert_allclose(read.data.incremental, paid, atol=1e-8)
    assert read.data.origins == tuple(str(2011 + k) for k in range(size))
    assert (read.data.premium if read.data.premium is None else list(read.data.premium)) == premiums


@seeded
@given(dialects(), st.sampled_from(["qx", "mx", "lx"]), st.integers(0, 80), seeds)
def test_life_tables(path, dialect, measure, first, seed):
    qx = np.random.default_rng(seed).uniform(0, 0.2, 10).round(6)
    table = forms.life_table(range(first, first + 10), qx, measure)
    read = read_life_table(dialect.write(path, table), **settled(dialect))
    np.testing.assert_allclose(read.survivors(first, first + 10)[1:], np.cumprod(1 - qx))


def read_or_refuse(path):
    with contextlib.suppress(InputError):
        assert np.isfinite(read_paths(path).data).all()
    with contextlib.suppress(InputError):
        days = read_frame(path).data.index
        assert days.is_monotonic_increasing and days.is_unique
    with contextlib.suppress(InputError):
        assert np.isfinite(read_triangle(path, cumulative=False).data.latest).all()
    with contextlib.suppress(InputError):
        assert not (read_life_table(path).force < 0).any()


@settings(seeded, max_examples=100)
@given(st.sampled_from([b"", b"PK\x03\x04", b"\xff\xfe", b"sep=", b"age,qx\n"]), st.binary())
def test_any_bytes(path, start, rest):
    path.write_bytes(start + rest)
    read_or_refuse(path)


PIECES = ["1", "0", "2.5", "", "-", '"', "x", "1e999", "2020", "2020-01-31", "1/2/20", "t1", "M13"]
PIECES += ["scenario", "month", "year", "date", "origin", "dev", "premium", "age", "qx", "total"]


@settings(seeded, max_examples=200)
@given(st.lists(st.lists(st.sampled_from(PIECES), max_size=5), max_size=6), st.sampled_from(", "))
def test_any_jumble(path, rows, separator):
    path.write_text("\n".join(map(separator.join, rows)))
    read_or_refuse(path)


TABLES = [
    forms.dated(forms.prices(4)),
    *(forms.paths_table(forms.walks(3, 3, 1), layout) for layout in ("rows", "columns", "long")),
    *(forms.triangle_table(forms.payments(3), f"{way} by dates") for way in ("wide", "long")),
    forms.triangle_table(forms.payments(3), "wide", [1.5] * 3),
    forms.life_table(range(3), np.full(3, 0.1), "lx"),
]


@settings(seeded, max_examples=150)
@given(st.sampled_from(TABLES), st.lists(st.tuples(seeds, seeds, st.sampled_from(PIECES))))
def test_any_spoilt_table(path, table, changes):
    rows = [list(row) for row in table]
    for i, j, piece in changes:
        row = rows[i % len(rows)]
        row[j % len(row)] = piece
    read_or_refuse(forms.Dialect().write(path, rows))
