from roughtail.io import read_triangle


def test_an_origin_missing_from_a_long_table_is_pointed_out(tmp_path):
    def notes(origins):
        cells = [f"{year},{lag},{100 * lag}" for year in origins for lag in range(1, 2006 - year)]
        (tmp_path / "t.csv").write_text("\n".join(["origin,development,amount", *cells]))
        return " ".join(read_triangle(tmp_path / "t.csv", cumulative=True).notes)

    assert "No row for 1 origin in between, the first 2003" in notes([2001, 2002, 2004, 2005])
    assert "No row" not in notes(range(2001, 2006))
