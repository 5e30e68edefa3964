"""Dated series: every spelling of a file gives the result of the clean one."""

import os
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from roughtail.errors import InputError
from roughtail.io import _files, read_frame, read_series

DAYS = [date(2021, 3, 10) + timedelta(k) for k in range(5)]
VALUES = [1234.5, -0.25, 0.0, 17.0, 1000000.125]
ROWS = [f"{day},{value}" for day, value in zip(DAYS, VALUES, strict=True)]
CLEAN = "\n".join(["Date,Close", *ROWS, ""])


@pytest.fixture
def save(tmp_path):
    def save(text, encoding="utf-8"):
        path = tmp_path / "series.csv"
        path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return path

    return save


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def assert_clean(read):
    assert list(read.data.index.date) == DAYS
    assert read.data.tolist() == VALUES
    assert read.frequency == "daily"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(save, encoding, end):
    read = read_series(save(CLEAN.replace("Close", "Clôture €").replace("\n", end), encoding))
    assert_clean(read)
    assert read.data.name == "Clôture €"


FORMS = {
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", " "),
    "aligned": CLEAN.replace(",", "     ").replace("Close", "Adj Close"),
    "bars": CLEAN.replace(",", "|"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "spaces and decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "stray spaces": CLEAN.replace(",", " , ").upper(),
    "padding": CLEAN.replace("\n", ",,\n") + ",,,\n",
    "no header": "\n".join(ROWS),
    "falling": "\n".join(["Date,Close", *ROWS[::-1]]),
    "titles": "Prices, daily\nExported,2024-01-05\nRows,5\n\n" + CLEAN,
    "units": CLEAN.replace("Close\n", "Close\n(day),(USD)\n"),
    "footer": CLEAN + "\nTotal,1001251.375\nSource: made up, 2024\n",
    "blank rows": CLEAN.replace("\n", "\n \n"),
    "joined files": CLEAN + CLEAN,
    "value first": "\n".join(",".join(row.split(",")[::-1]) for row in CLEAN.split()),
    "row numbers": "\n".join([",Date,x", *(f"{k},{row}" for k, row in enumerate(ROWS))]),
    "R": "\n".join(
        ['"Date" "x"', *(f'"{k}" {r.replace(",", " ")}' for k, r in enumerate(ROWS, 1))]
    ),
    "wrapped header": CLEAN.replace("Close", '"Adj\nClose"'),
    "accountant": CLEAN.replace("1234.5", '"$1,234.50"').replace("-0.25", "(0.25)"),
    "typographic": CLEAN.replace("-0.25", "−25%").replace("1234.5", "1\xa0234.5"),
    "missing": CLEAN + "2021-03-15,.\n2021-03-16,N/A\n2021-03-17,\n2021-03-18,#N/A\n",
    "variable named Total": "\n".join(["Date,x,Item", *(f"{row},Total" for row in ROWS)]),
    "late start": CLEAN.replace(
        "Close\n", "Close\n" + "".join(f"{DAYS[0] - timedelta(k)},.\n" for k in range(300, 0, -1))
    ),
    "code fence": f"```csv\n{CLEAN}```\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_a_file(save, form):
    assert_clean(read_series(save(FORMS[form])))


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y/%m/%d",
        "%m/%d/%Y",
        "%d/%m/%Y",
        "%d.%m.%Y",
        "%d-%b-%y",
        "%d %B %Y",
        '"%b %d, %Y"',
        '"%A, %B %d, %Y"',
        "%Y%m%d",
        "%Y-%m-%dT00:00:00Z",
        "%Y-%m-%d 23:30:00-05:00",
        "%m/%d/%Y 4:00 PM",
    ],
)
def test_spellings_of_dates(save, spelling):
    rows = [f"{day:{spelling}},{value}" for day, value in zip(DAYS, VALUES, strict=True)]
    assert_clean(read_series(save("\n".join(["Date,Close", *rows]))))


@pytest.mark.parametrize(("origin", "unit"), [(date(1899, 12, 30), 1), (date(1970, 1, 1), 86400)])
def test_dates_as_counts(save, origin, unit):
    rows = [f"{(day - origin).days * unit},{x}" for day, x in zip(DAYS, VALUES, strict=True)]
    assert_clean(read_series(save("\n".join(["Date,Close", *rows]))))


@pytest.mark.parametrize(
    "spelling",
    ["%Y-%m", "%YM%m", "%Y%m", "%b-%y", "%B %Y", "%m/%Y", "%m.%Y", "%m/%d/%Y", "%d/%m/%y"],
)
def test_months_from_1950_stay_in_one_span(save, spelling):
    months = pd.date_range("1950-01", "2022-12", freq="MS")
    rows = [f"{month:{spelling}},{k}.5" for k, month in enumerate(months)]
    read = read_series(save("\n".join(["Month,Index", *rows])))
    assert list(read.data.index) == list(months)
    assert read.frequency == "monthly"


def test_day_or_month_first_is_not_guessed(save):
    path = save("Date,x\n01/02/2024,1\n01/03/2024,2\n")
    with pytest.raises(InputError, match=r"line 2.*'01/02/2024'.*--date-order dmy for 2024-02-01"):
        read_series(path)
    assert read_series(path, date_order="dmy").data.index[0] == datetime(2024, 2, 1)
    assert read_series(path, date_order="mdy").data.index[0] == datetime(2024, 1, 2)


def test_the_decimal_mark_is_not_guessed(save):
    path = save("Date;x\n2024-01-01;1,234\n2024-01-02;2,345\n")
    with pytest.raises(InputError, match=r"line 2.*1234 or 1\.234.*--decimal"):
        read_series(path)
    assert read_series(path, decimal="comma").data.iloc[0] == 1.234
    assert read_series(path, decimal="point").data.iloc[0] == 1234


def test_notes_say_what_was_understood(save):
    notes = " ".join(read_series(save("My prices\n" + FORMS["missing"])).notes)
    for part in ["'Close'", "5 daily values", "2021-03-10 to 2021-03-14", "4 dates", "My prices"]:
        assert part in notes


def test_years_by_months_as_the_bls_exports_them(tmp_path):
    months = [f"{date(2000, k, 1):%b}" for k in range(1, 13)]
    rows = [["Made-up index"], ["Series Id:", "X1"], ["Years:", "2001 to 2003"], []]
    rows += [["Year", *months, "Annual", "HALF1"]]
    rows += [[2001, *range(12), 99, 99], [2002, *range(12, 24), 99, 99], [2003, 24, 25]]
    read = read_series(workbook(tmp_path / "bls.xlsx", Data=rows))
    assert read.data.tolist() == list(range(26))
    assert list(read.data.index) == list(pd.date_range("2001-01", periods=26, freq="MS"))


def test_year_and_period_columns_without_the_annual_mean(save):
    rows = [f"X1   \t{y}\tM{m:02}\t {m}.5\t" for y in (2001, 2002) for m in range(1, 14)]
    read = read_series(save("\n".join(["series_id\tyear\tperiod\tvalue\tfootnote_codes", *rows])))
    assert read.data.tolist() == [m + 0.5 for m in range(1, 13)] * 2


def test_header_of_three_rows_with_two_tickers(save):
    path = save(
        "Price,Close,Close,High,High\nTicker,AAA,BBB,AAA,BBB\nDate,,,,\n"
        "2020-01-02,1.5,2.5,3.5,4.5\n2020-01-03,1.6,2.6,3.6,4.6\n"
    )
    assert read_series(path, "close bbb").data.tolist() == [2.5, 2.6]
    with pytest.raises(InputError, match=r"--column: 'Close AAA', 'Close BBB'"):
        read_series(path)


def test_a_curve_keeps_its_missing_tenors(save):
    path = save('Date,"1 Mo","10 Yr"\n12/29/2000,0.00,5.1\n12/28/2000,N/A,5.2\n12/27/2000,,\n')
    frame = read_frame(path).data
    assert list(frame.columns) == ["1 Mo", "10 Yr"]
    np.testing.assert_array_equal(frame, [[np.nan, 5.2], [0, 5.1]])
    assert list(read_frame(path, ["10 yr", "2"]).data.columns) == ["10 Yr", "1 Mo"]


def test_adjusted_close_is_preferred_and_other_columns_may_be_spoilt(save):
    path = save("Date,Close,Adj Close,Volume\n2020-01-02,2,1,5\n2020-01-03,4,3,1.2M\n")
    assert read_series(path).data.tolist() == [1, 3]


def test_sheets(tmp_path):
    data = [["Date", "x", "y"], *([d, x, 1] for d, x in zip(DAYS, VALUES, strict=True))]
    assert_clean(read_series(workbook(tmp_path / "a.xlsx", Notes=[["Made", 2024]], A=data), "x"))
    two = workbook(tmp_path / "b.xlsx", A=data[:1] + data[2:], B=data)
    with pytest.raises(InputError, match="--sheet: 'A', 'B'"):
        read_series(two, "x")
    assert_clean(read_series(two, "x", sheet="b"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("Date,Close\n", "no rows of numbers"),
        ("<!DOCTYPE html><p>Error 404", "not a table"),
        (b"\x1f\x8b\x08\x00\x00\x00abcdefghijk", "neither text nor xlsx"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0\x00", "old or password-protected"),
        (CLEAN.replace("1234.5", "about 12"), "line 2, column 'Close': 'about 12'"),
        (CLEAN.replace("17.0", "inf"), "line 5, column 'Close': 'inf'"),
        (CLEAN.replace("17.0", '"17,5"'), "line 5, column 'Close': '17,5'"),
        (CLEAN.replace("17.0", "1,700.5"), "line 5 has 3 cells"),
        (CLEAN.replace("17.0", '"17'), "line 5: a quotation mark"),
        (CLEAN.replace("03-12", "02-30"), "line 4, column 'Date': '2021-02-30'"),
        (CLEAN.replace("03-12", "03-11"), "line 4: 2021-03-11 is also on line 3"),
        ("a,b\n1.5,2\n2.5,3\n", "no column of dates"),
        ("Date,Close,Volume\n2020-01-02,,5\n2020-01-03,,6\n", "'Close' is empty"),
    ],
)
def test_bad_files_are_refused_by_name_and_place(save, content, message):
    with pytest.raises(InputError, match=f"series.csv.*{message}"):
        read_series(save(content))


def test_size_limits(save, monkeypatch):
    monkeypatch.setattr(_files, "MOST_CELLS", 9)
    with pytest.raises(InputError, match="limit of 9 cells"):
        read_series(save(CLEAN))
    monkeypatch.setattr(_files, "MOST_BYTES", 10)
    with pytest.raises(InputError, match=r"limit of .* GB"):
        read_series(save(CLEAN))


@settings(derandomize=True, deadline=None, max_examples=100, database=None)
@given(
    cents=st.lists(st.integers(-(10**11), 10**11), min_size=2, max_size=20),
    separator=st.sampled_from(",;\t"),
    marks=st.sampled_from([",.", ".,", " ,", "'."]),
    brackets=st.booleans(),
)
def test_any_amounts_in_any_convention(tmp_path_factory, cents, separator, marks, brackets):
    def written(amount):
        digits = f"{abs(amount) / 100:,.2f}".translate(str.maketrans(",.", marks))
        return digits if amount >= 0 else f"({digits})" if brackets else f"-{digits}"

    rows = [f'2020-01-{k:02}{separator}"{written(x)}"' for k, x in enumerate(cents, 1)]
    path = tmp_path_factory.getbasetemp() / "amounts.csv"
    path.write_text("\n".join(rows))
    assert read_series(path).data.tolist() == [x / 100 for x in cents]


@pytest.mark.parametrize(
    ("name", "column", "count", "frequency"),
    [
        ("bls_cpi_wide.xlsx", None, 338, "monthly"),
        ("fred_DGS1_new.csv", None, 1250, "daily"),
        ("investing_SP500_ymd.csv", None, 272, "weekly"),
        ("treasury_daily_2000.csv", "10 yr", 251, "daily"),
        ("yfinance_multiheader_SPY.csv", None, 2535, "daily"),
    ],
)
def test_real_exports(name, column, count, frequency):
    path = Path(os.environ.get("ROUGHTAIL_DATA", "no mirror")) / "samples" / name
    if not path.exists():
        pytest.skip("needs samples/ under ROUGHTAIL_DATA")
    read = read_series(path, column)
    assert (len(read.data), read.frequency) == (count, frequency)
