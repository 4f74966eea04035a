"""The same table, as different editors and spreadsheets save it."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from market.errors import InputError
from market.files.sheet import read_submission

CLEAN = "unit,day,mw,price\nCañón,2026-01-31,1200,18.5\n007,2026-01-31,5,-2\nNA,,7,0\n"
EXPECTED = {
    "unit": ["Cañón", "007", "NA"],
    "day": ["2026-01-31", "2026-01-31", None],
    "mw": [1200, 5, 7],
    "price": [18.5, -2, 0],
}


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        *(
            text.encode()
            for text in (
                CLEAN.replace("\n", "\r\n"),
                CLEAN.replace("\n", "\r"),
                CLEAN.replace("\n", ",,\n,,,\n"),
                CLEAN.replace(",", "\t"),
                CLEAN.replace(",", " , "),
                CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
                CLEAN.replace("1200", '"1,200"'),
                CLEAN.replace("unit,day,mw", "UNIT, Day ,MW"),
                CLEAN.replace("2026-01-31", "31/01/2026"),
                CLEAN.replace("2026-01-31", "2026-01-31 00:00:00"),
                "Offers, by unit\n\n" + CLEAN,
            )
        ),
    ],
)
def test_every_form_reads_alike(tmp_path, content):
    (path := tmp_path / "offers.csv").write_bytes(content)
    assert read_submission(path).rows == EXPECTED


def test_one_plain_date_decides_the_order_of_the_others(tmp_path):
    (path := tmp_path / "demand.csv").write_text("day,mw\n03/04/2026,1\n04/15/2026,1\n")
    assert read_submission(path)["day"] == ["2026-03-04", "2026-04-15"]


def test_a_guessed_encoding_is_mentioned(tmp_path, caplog):
    (path := tmp_path / "offers.csv").write_bytes(CLEAN.encode("cp1252"))
    read_submission(path)
    assert "Windows-1252" in caplog.text


@given(st.binary(max_size=40), st.text('0123456789,;."-e/\n G', max_size=40))
def test_any_bytes_give_a_table_or_our_own_error(tmp_path_factory, noise, cells):
    path = tmp_path_factory.getbasetemp() / "noise.csv"
    for content in (noise, f"unit,day,mw,price\n{cells}".encode()):
        path.write_bytes(content)
        try:
            named = read_submission(path).source
        except InputError as error:
            named = str(error)
        assert str(path) in named
