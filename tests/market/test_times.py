"""Tables that go by the clock, or by the hour, in the market's own periods."""

import shutil
from datetime import date, datetime, time

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from market import InputError, Market
from market.files.case import read_case
from market.files.destination import Destination
from market.files.reading import read_submissions
from market.files.series.entry import Entry
from market.settings import Settings
from tests.support.cli import write, write_case, write_town
from tests.support.workbooks import rewrite_part, write_workbook

SUBJECTS = {"unit": ["A", "B"], "load": ["X", "Y"], "line": ["L"]}
GAS = "unit,p_max_mw,cost_linear / Gas,500,80"
DAY = "2026-01-31"
HOURS = "".join(f" / {hour},300" for hour in range(1, 25))


@pytest.fixture
def read(tmp_path):
    def sheet(table, /, minutes=60, zone="Europe/Berlin", day=None, **keys):
        path = table if not isinstance(table, str) else write(tmp_path / "table.csv", table)
        market = Destination(SUBJECTS, Settings(period_minutes=minutes, timezone=zone), day)
        [read] = read_submissions(path, market, Entry(**keys))
        return read

    return sheet


def values(sheet, column="mw"):
    """By period, or by day and period if there are several days."""
    times = zip(sheet["day"], sheet["period"], strict=True)
    keys = sheet["period"] if len(set(sheet["day"])) == 1 else times
    return dict(zip(keys, sheet[column], strict=True))


@pytest.mark.parametrize(
    "spelling",
    [
        *("2026-01-31 09:00", "2026-01-31T09:00:00.000", "2026-01-31T08:00Z", "20260131T0800Z"),
        *("2026-01-31T03:00:00-0500", "2026-01-31 13:30+05:30", "2026-01-31 08:00 UTC"),
        *("31/01/2026 9:00", "1/31/26 9:00 AM", "31.01.2026 09:00", '"Jan 31, 2026 9 am"'),
        *("46053.375", "1769846400", "202601310900", "2026-01-31 08:59:59.997"),
        *("2026-01-31 09:00 CET", "2026-01-31 08:00 [Europe/London]", "2026-01-31 10:00 UTC+2"),
        *("2026-01-31 09:00 - 10:00", "2026-01-31 09:00 – 2026-01-31 09:59"),
        "2026-01-31T08:00Z/2026-01-31T09:00Z",
    ],
)
def test_every_spelling_of_a_time(read, spelling):
    assert read(f"time,mw / {spelling},5").rows == {"day": [DAY], "period": [10], "mw": [5]}


@pytest.mark.parametrize(
    "table",
    [
        "Time (UTC),mw / 2026-01-31 08:00,5",
        "time_utc,load / 2026-01-31 08:00,5",
        "Time (America/New_York),MWh / 2026-01-31 03:00,5",
        "Time (UTC),mw / 2026-01-31 09:00+01:00,5",
        "date,time,mw / 31/01/2026,09:00,5",
        "Fecha;Hora;Demanda (MWh) / 31/01/2026;09:00-10:00;5,0",
        "date,mw / 2026-01-31 09:00,5",
        "time,timezone,mw / 2026-01-31 03:00,EST,5",
        "Hour ending,mw / 2026-01-31 10:00,5",
        ",mw / 2026-01-31 09:00:00+01:00,5",
        "day,from,to,mw / 2026-01-31,09:00,10:00,5",
        "Date (UTC),Hour,mw / 2026-01-31,9,5",
        "Date (dd/mm/yyyy),Hour (1-24),mw / 31/01/2026,10,5",
        "DateTimeUTC,mw / 2026-01-31 08:00,5",
        "IntervalEnding,mw / 2026-01-31 10:00,5",
        "timestamp (end of interval),mw / 2026-01-31 10:00,5",
        "timestamp_est,mw / 2026-01-31 03:00,5",
        "GMT,mw / 2026013108,5",
        "# All times in UTC / time,mw / 2026-01-31 08:00,5",
        "time,mw / UTC,MW / 2026-01-31 08:00,5",
        "date,hour,timezone,mw / 2026-01-31,9,UTC,5",
        "valid_from,valid_to,mw / 2026-01-31 09:00,2026-01-31 10:00,5",
        "Date,2026-01-30 / time,mw / 2026-01-31 09:00,5",
    ],
)
def test_every_way_to_head_a_time(read, table):
    assert read(table).rows == {"day": [DAY], "period": [10], "mw": [5]}


@pytest.mark.parametrize(
    "table",
    [
        "time,A,B / 2026-01-31 00:00,5, / 2026-01-31 01:00,6,8",
        "time,a [MWh],B (MW) / 2026-01-31 00:00,5, / 2026-01-31 01:00,6,8",
        "unit,time,mw / B,2026-01-31 01:00,8 / A,2026-01-31 01:00,6 / A,2026-01-31 00:00,5",
        "unit,2026-01-31 00:00,2026-01-31 01:00 / A,5,6 / B,,8",
        "unit,date,00:00,01:00 / A,2026-01-31,5,6 / B,2026-01-31,,8",
        "unit,day,hour,mw / A,2026-01-31,0,5 / A,2026-01-31,1,6 / B,2026-01-31,1,8",
        "unit,day,H1,H2 / A,2026-01-31,5,6 / B,2026-01-31,,8",
    ],
)
def test_long_and_wide_hours_fill_their_half_hours(read, table):
    sheet = read(table, minutes=30).with_headings_spelt_as(SUBJECTS["unit"])
    assert sorted(zip(sheet["unit"], sheet["period"], sheet["mw"], strict=True)) == [
        *(("A", 1, 5), ("A", 2, 5), ("A", 3, 6), ("A", 4, 6), ("B", 3, 8), ("B", 4, 8))
    ]
    assert (sheet.spec.name, set(sheet["day"])) == ("availability", {DAY})


def quarters(header, *cells):
    return " / ".join([header, *(f"{DAY} 00:{15 * n:02},{c}" for n, c in enumerate(cells))])


def test_finer_rows_are_averaged_and_energy_becomes_power(read):
    assert values(read(quarters("time,mw", 1, 2, 3, 6))) == {1: 3}
    assert values(read(quarters("time,mwh", 1, 2, 3, 6))) == {1: 12}
    assert values(read("period,mwh / 1,5", minutes=15)) == {1: 20}
    assert values(read("hour,mwh / 1,5", minutes=30)) == {1: 5, 2: 5}
    assert set(read("time,MWh / 2026-03-29,230 / 2026-03-30,240")["mw"]) == {10}


def test_a_missing_quarter_is_said_and_is_no_zero(read, caplog):
    assert values(read(quarters("time,mwh", 1, "", 3, 2))) == {1: 8}
    assert "fill only a part of the periods from 2026-01-31 00:00" in caplog.text


def test_a_series_may_change_its_resolution(read):
    times = [*(f"0{hour}:00" for hour in range(5)), "05:00", "05:15", "05:30", "05:45", "06:00"]
    sheet = read("time,mwh / " + " / ".join(f"{DAY} {time},8" for time in times), minutes=15)
    assert sheet["mw"] == [8] * 20 + [32] * 5


def test_the_mean_of_curves_has_the_steps_of_each(read):
    steps = ("00:00,1,10,20", "00:00,2,10,30", "00:30,1,10,20", "00:30,2,10,25")
    sheet = read("unit,time,step,mw,price / " + " / ".join(f"A,{DAY} {step}" for step in steps))
    assert (sheet["mw"], sheet["price"]) == ([10, 5, 5], [20, 25, 30])


def test_a_contracts_price_is_weighted_by_its_size(read):
    rows = (f"C,cfd,A,X,{DAY} {cells}" for cells in ("00:00,10,20", "00:30,30,40"))
    sheet = read("contract,kind,unit,load,time,mw,price / " + " / ".join(rows))
    assert (sheet["mw"], sheet["price"]) == ([20], [35])


def test_the_steps_of_the_hour_that_comes_twice_stay_apart(read):
    hours = zip(("01", "02", "02", "03"), (1, 2, 3, 4), strict=True)
    rows = (f"A,2026-10-25 {hour}:00,{mw},{price}" for hour, mw in hours for price in (5, 9))
    sheet = read("unit,time,mw,price / " + " / ".join(rows))
    assert (sheet["period"], sheet["mw"]) == ([2, 2, 3, 3, 4, 4, 5, 5], [1, 1, 2, 2, 3, 3, 4, 4])


@pytest.mark.parametrize(
    ("times", "count"),
    [
        (["2026-03-29 00:00", "2026-03-29 06:00", "2026-03-29 12:00", "2026-03-29 18:00"], 23),
        (["2026-10-24", "2026-10-25"], 49),
        (["2026-10-23T22:00Z", "2026-10-24T22:00Z"], 49),
        (["2026-01-05", "2026-01-12", "2026-01-19"], 21 * 24),
        (["2026-01-01", "2026-02-01"], 59 * 24),
        (["2026-01-05", "2026-01-09"], 48),
    ],
)
def test_coarser_rows_are_repeated(read, times, count):
    assert len(read("time,mw / " + " / ".join(f"{time},5" for time in times))) == count


def test_rows_far_apart_are_no_coarse_series(read, caplog):
    sheet = read("unit,time,mw / " + " / ".join(f"A,2026-01-0{n} 18:00,5" for n in (1, 2, 3)))
    assert sheet["period"] == [19] * 3
    assert "each row is taken to last 60 minutes" in caplog.text


def test_times_up_to_24_are_ends(read, caplog):
    assert values(read(f"time,mw / {DAY} 23:00,5 / {DAY} 24:00,6")) == {23: 5, 24: 6}
    assert "taken as an interval's end" in caplog.text


def test_times_without_a_date_stand_or_take_the_day_given(read):
    table = "time,mw / 01:00,5 / 03:00,6 / 04:00,7"
    assert read(table).rows == {"period": [2, 4, 5], "mw": [5, 6, 7]}
    assert read(table, day=date(2026, 3, 29))["period"] == [2, 3, 4]


def test_a_blank_time_stands_for_every_period(read):
    sheet = read(f"unit,time,mw / A,,9 / A,{DAY} 01:00,5")
    assert (sheet["day"], sheet["period"], sheet["mw"]) == ([None, DAY], [None, 2], [9, 5])


def test_zones_that_are_off_the_hour_or_change_at_midnight(read):
    table = f"Time (UTC),mw / {DAY} 00:00,10 / {DAY} 01:00,20 / {DAY} 02:00,40"
    assert values(read(table, zone="Asia/Kolkata"))[7] == 15
    assert len(read("time,mw / 2026-09-06,5", zone="America/Santiago")) == 23


def test_maintenance_holds_in_every_period_that_it_touches(read):
    windows = f"A,{DAY} 08:30,{DAY} 11:00,50 / A,{DAY} 10:00,{DAY} 12:10,20"
    assert values(read(f"unit,from,to,mw / {windows}")) == {9: 50, 10: 50, 11: 20, 12: 20, 13: 20}
    outage = read("line,from,to / L,2026-03-28,2026-03-29")
    assert (outage.spec.name, len(outage)) == ("outages", 24 + 23)
    assert len(read(f"line,day,from,to,limit_mw / L,{DAY},22:00,02:00,5")) == 4


def test_one_units_last_day_may_be_anothers_first(read):
    rows = (f"{unit},2026-01-0{n},2026-01-0{n + 1},0" for n, unit in enumerate("ABC", start=1))
    assert len(read("unit,from,to,mw / " + " / ".join(rows))) == 3 * 48
    single_days = (f"A,2026-01-0{n},2026-01-0{n},0" for n in (1, 3, 5))
    assert len(read("unit,from,to,mw / " + " / ".join(single_days))) == 3 * 24


def test_dates_that_run_on_end_where_the_next_begins(read, caplog):
    rows = (f"2026-01-0{n},2026-01-0{n + 1},240" for n in (1, 2, 3))
    assert read("from,to,mwh / " + " / ".join(rows))["mw"] == [10] * 72
    assert "rows 2-4 run on from one another" in caplog.text
    spans = "A,2026-01-01,2026-01-02,0 / A,2026-01-02,2026-01-03,5 / A,2026-02-01,2026-02-02,0"
    assert len(read(f"unit,from,to,mw / {spans}")) == 24 + 24 + 48
    smard = "Datum von;Datum bis;Netzlast [MWh] / 02.03.2026;03.03.2026;24.000,00"
    assert read(smard, table="demand")["mw"] == [1000] * 24


def test_a_workbooks_dates_and_times(read, tmp_path):
    for epoch in (None, CALENDAR_MAC_1904):

        def saved(*rows, epoch=epoch):
            def edit(book):
                book.epoch = epoch or book.epoch

            return write_workbook(tmp_path / "table.xlsx", edit, table=list(rows))

        both = saved(["time", "mw"], [datetime(2026, 1, 31), 5], [datetime(2026, 1, 31, 1), 6])
        assert read(both).rows == {"day": [DAY] * 2, "period": [1, 2], "mw": [5, 6]}
        rows = ([datetime(2026, 1, 31), time(hour), 5] for hour in (0, 1))
        assert values(read(saved(["date", "time", "mw"], *rows))) == {1: 5, 2: 5}
        for last, count in ((date(2026, 2, 1), 48), (datetime(2026, 2, 1), 24)):
            assert len(read(saved(["line", "from", "to"], ["L", date(2026, 1, 31), last]))) == count


def test_an_extension_does_not_hide_the_1904_calendar(read, tmp_path):
    def from_1904(book):
        book.epoch = CALENDAR_MAC_1904

    path = write_workbook(tmp_path / "t.xlsx", from_1904, t=[["day", "mw"], [date(2026, 3, 2), 5]])
    extension = b'<extLst><ext xmlns:x15="x"><x15:workbookPr a="1"/></ext></extLst></workbook>'
    rewrite_part(path, "xl/workbook.xml", lambda xml: xml.replace(b"</workbook>", extension))
    assert read(path)["day"] == ["2026-03-02"]


@pytest.mark.parametrize("cell", [time(9), datetime(2026, 1, 1, 9)])
def test_an_orders_time_in_an_iso_cell(cli, cell):
    def in_iso(book):
        book.iso_dates = True

    cli(f"init {write_town(settings='intraday_gate_minutes = 0', demand='period,mw' + HOURS)}")
    cli("clear")
    header = ["resource", "side", "period", "mw", "price", "time"]
    write_workbook("orders.xlsx", in_iso, orders=[header, ["Gas", "sell", 20, 1, 30, cell]])
    assert Market().place_orders("orders.xlsx").orders["time"][0][11:16] == "09:00"


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("time,mw / 01/02/2026 00:00,5", "01/02/2026 could be 2026-01-02 or 2026-02-01"),
        ("time,mw / 2026-03-29 02:00,5", "row 2, time: the clocks of Europe/Berlin skip"),
        (f"time,mw / {DAY} 02:00,5 / {DAY} 02:00,6", "row 3, time: row 2 is for the same load"),
        ("time,mw" + " / 2026-10-25 02:00,5" * 3, "is for the same load and time"),
        (f"time,mw / {DAY} 02:00 IST,5", "IST is no known time zone"),
        (f"Time (Berlin),mw / {DAY} 02:00,5", "Berlin is no known time zone"),
        (f"time,mw / {DAY} 25:00,5", "is not a time"),
        ("time,mw / 1,5", "To count periods, head the column period"),
        (f"time,mw / {DAY} 02:00,5 / 03:00,5", "row 3, time: it has no date"),
        (f"date,time,mw / {DAY},02:00,5 / ,03:00,5", "row 3, time: a part of the time is blank"),
        ("Time (UTC),mw / 03:00,5", "times in a zone need their dates"),
        (f"line,from,to / L,{DAY} 09:00,{DAY} 08:00", "it ends no later than it begins"),
        (f"line,from,to / L,{DAY} 09:00, / L,{DAY},{DAY}", "a part of the time is blank"),
        (f"line,from / L,{DAY} 09:00", "nothing says until when"),
        (f"line,to / L,{DAY} 09:00", "nothing says from when"),
        (f"line,from,to / L,{DAY},2999-01-01", "more than 40,000 days"),
        (f"unit,period,time,mw / A,1,,5 / A,,{DAY} 09:00,5", "row 3 has a time"),
        (f"unit,time,fuel_factor / A,{DAY} 09:00,2", "a row of fuel holds for a whole day"),
        ("unit,period,fuel_factor / A,1,2", "a row of fuel holds for a whole day"),
        ("line,period,limit_mw,in_service / L,1,5,0", "in_service"),
        (f"unit,from,to,mw / A,{DAY},{DAY},", "row 2, mw: the cell is blank"),
        (f"load,time,mw / X,{DAY},5 / Total,,5", "Total looks like a footer"),
        (f"line,time,duration_h / L,{DAY} 09:00,4", "duration_h"),
        (f"unit,from,to / A,{DAY},{DAY}", "a unit's outage is an availability"),
        (f"time,A,B (kW) / {DAY} 09:00,1,2", "values are in MW or MWh"),
        ("unit,mwh / A,5", "nothing says how long this energy takes"),
        (f"time,X,Y,All / {DAY} 00:00,1,2,3 / {DAY} 01:00,2,5,7", "All is the total of the other"),
        (f"time,value / {DAY} 00:00,1", 'Its columns are "time", "value"'),
        ("name,size / A,5", "row 1: none of name, size is the name of a column"),
    ],
)
def test_what_could_be_misread_is_refused_once(read, table, cause):
    with pytest.raises(InputError) as refusal:
        read(table)
    [fault] = refusal.value.faults
    assert cause in str(fault)


@pytest.mark.parametrize(
    "table",
    [
        quarters("time,LoadMWh", 25, 25),
        quarters("time,Load (MW·h)", 25, 25),
        quarters("time,LoadkW", 1e5, 1e5),
        quarters("time,Load (W)", 1e8, 1e8),
        quarters("time,value,unit", "25000,kWh", "25000,kWh"),
        "# Values in MWh / " + quarters("time,value", 25, 25),
    ],
)
def test_a_series_unit_wherever_it_is_said(read, table):
    assert read(table, minutes=15, table="demand", name="X")["mw"] == [100, 100]


@pytest.mark.parametrize(
    ("heading", "keys", "cause"),
    [
        ("Price (ct/kWh)", {"table": "prices"}, "prices are per MWh"),
        ("unavailable mw", {"name": "A"}, "this is what is out"),
    ],
)
def test_a_series_of_something_else_is_refused(read, heading, keys, cause):
    with pytest.raises(InputError, match=cause):
        read(f"time,{heading} / {DAY},5", **keys)


def test_a_day_that_closes_with_midnight(read):
    rows = (f"{DAY},{hour % 24:02}:00,{hour}" for hour in range(1, 25))
    assert read("date,time,mw / " + " / ".join(rows))["mw"] == list(range(1, 25))


@pytest.mark.parametrize(
    ("day", "hours"),
    [("2026-03-08", [1, 2, *range(4, 25)]), ("2026-11-01", [1, 2, *range(2, 25)])],
)
def test_hours_ending_on_the_clock(read, day, hours):
    rows = (f"{day},{hour},{n}" for n, hour in enumerate(hours, start=1))
    sheet = read("Date,HE,mw / " + " / ".join(rows), zone="America/Chicago")
    assert sheet["mw"] == sheet["period"] == list(range(1, len(hours) + 1))


def test_a_date_in_three_columns_and_dates_that_fill_their_day(read):
    table = "Year,Month,Day,Hour,Minute,A / 2026,1,31,0,0,4 / 2026,1,31,0,30,6"
    assert read(table).rows == {"unit": ["A"], "day": [DAY], "period": [1], "mw": [5]}
    assert read(f"date,mwh / {DAY},240")["mw"] == read(f"date,A / {DAY},10")["mw"] == [10] * 24


@pytest.mark.parametrize(
    ("demand_hours", "minutes", "out"), [(range(24), 60, [10]), (range(1, 97), 15, [9])]
)
def test_a_cases_hours_are_numbered_as_its_demands_are(tmp_path, demand_hours, minutes, out):
    demand = "hora,mw" + "".join(f" / {hour},5" for hour in demand_hours)
    tables = {"units": GAS, "demand": demand, "availability": "unit,hora,mw / Gas,,500 / Gas,9,0"}
    case = read_case(write_case(tmp_path, f"period_minutes = {minutes}", **tables))
    assert case.sheets["availability"]["period"] == [None, *out]


@pytest.mark.parametrize(
    "notes", ["timestamp / A,5,9,2025-12-31 09:12:44", "time / A,5,9,15 min", "from,to / A,5,9,0,5"]
)
def test_what_only_looks_like_a_time_is_ignored_with_a_warning(read, caplog, notes):
    assert read(f"unit,mw,price,{notes}").rows == {"unit": ["A"], "mw": [5], "price": [9]}
    assert "is ignored" in caplog.text


@pytest.mark.parametrize("when", ["period / 1", f"time / {DAY} 00:00"])
def test_a_load_may_be_named_like_a_time(tmp_path, when):
    demand = when.replace(" / ", ",HE,FIN,TZ / ") + ",0,9000,7"
    loads = read_case(write_case(tmp_path, units=GAS, demand=demand)).sheets["demand"]
    assert dict(zip(loads["load"], loads["mw"], strict=True)) == {"HE": 0, "FIN": 9000, "TZ": 7}


def test_orders_are_not_read_by_the_hour_or_in_mwh(cli):
    cli(f"init {write_case(settings='period_minutes = 15', units=GAS, demand='hour,mw' + HOURS)}")
    cli("clear")
    write("orders.csv", "resource,side,hour,mw,price / Gas,sell,20,1,30")
    assert "the numbers are taken as periods" in cli("place orders.csv").stderr
    write("orders.csv", "resource,side,period,mw (MWh),price / Gas,sell,20,1,30")
    assert "mw is in MW" in cli.refused("place orders.csv")


def test_a_header_alone_is_a_table_without_rows(read):
    assert [len(read(header)) for header in ("time,A,B", "unit,from,to,mw")] == [0, 0]


def test_a_row_of_units_below_a_foreign_header(read):
    table = f"When,Output / ,kWh / {DAY} 00:00,500 / {DAY} 00:30,1500"
    assert read(table, name="A")["mw"] == [2]


def test_ratings_as_actuals(cli):
    market = Market.create(write_town())
    market.clear(network="dc")
    market.submit(write("cut.csv", "time,NS / 2026-01-01 01:00,60"), actual=True)
    market.balance()
    assert market.table("real_time_flows")["mw"].tolist()[1:3] == pytest.approx([60, 80])
    assert market.verify(resolve=True).faults == []


def test_a_flag_settles_the_order_of_day_and_month(read):
    for day_first, day in ((True, "2026-02-01"), (False, "2026-01-02")):
        assert read("time,mw / 01/02/2026 00:00,5", day_first=day_first)["day"] == [day]


def test_the_flags_for_times_apply_to_days_and_periods_too(read):
    table = "unit,day,period,mw / A,01/02/2026,3,5"
    assert values(read(table, minutes=15, day_first=True)) == {3: 5}
    assert values(read(table, minutes=15, day_first=True, timezone="UTC")) == {7: 5}


def test_the_files_zone_wins_over_the_one_given(read, caplog):
    assert read(f"time,mw / {DAY} 00:00,5", timezone="UTC")["period"] == [2]
    assert read(f"Time (UTC),mw / {DAY} 00:00,5", timezone="Asia/Tokyo")["period"] == [2]
    assert "the file's own zone, UTC, is taken in place of Asia/Tokyo" in caplog.text


def test_hourly_tables_fill_a_day_of_quarters(cli):
    write_case(
        settings="period_minutes = 15",
        units="unit,kind,p_max_mw,cost_linear / Gas,gas,500,80 / Wind,wind,400,0",
        demand="hour,mw" + HOURS,
        availability="hour,Wind" + HOURS.replace("300", "50"),
    )
    day = cli.json("run case")
    assert (day["consumption_mwh"], day["cost"], day["warnings"]) == (7200, 6000 * 80, [])


def test_the_hours_of_a_year_are_days_from_the_start(cli):
    year = "".join(f" / {hour},{hour % 100}" for hour in range(1, 8761))
    write_case(
        settings='timezone = "Europe/Berlin"',
        units=GAS,
        demand="period,mw" + year,
        availability="period,Gas" + "".join(f" / {hour},{400 + hour}" for hour in range(1, 49)),
    )
    market = Market.create("case", start="2026-03-29")
    assert market.simulate(2)["consumption_mwh"].tolist() == [sum(range(24)), sum(range(24, 48))]
    assert market.table("schedule", "2026-03-30")["available_mw"][0] == 424


def test_a_long_series_is_cut_to_the_open_days_or_the_day_named(cli):
    cli(f"init {write_case(units=GAS, demand='period,mw' + HOURS)}")
    cli("clear")
    write("days.csv", "time,mw / 2026-01-01,10 / 2026-01-02,20 / 2026-01-03,30")
    shutil.copy("market.db", "other.db")
    assert "the days before 2026-01-02 are closed" in cli("submit days.csv").stderr
    assert Market().simulate(2)["consumption_mwh"].tolist() == [480, 720]

    cli("submit days.csv --day 2026-01-03 --ledger other.db")
    cli("submit days.csv --actual --ledger other.db")
    other = Market("other.db")
    assert other.balance()["imbalance_mw"].abs().tolist() == [290] * 24
    assert other.simulate(2)["consumption_mwh"].tolist() == [7200, 720]
    assert "has nothing for 2026-02-01" in cli.refused("submit days.csv --day 2026-02-01")


def test_limits_in_a_table_of_outages_are_ratings(cli):
    write_town(outages="line,period,limit_mw / NS,2,60")
    flows = cli.json("run town --network dc")["flows"]
    assert [row["mw"] for row in flows][1:3] == pytest.approx([60, 80])
    write_town(outages="line,period,mw / NS,2,60")
    assert "an outage takes the whole line out" in cli.refused("run town")
    write_town(outages="line,from_period,to_period / NS,2,3")
    assert "it seems to say when the row holds" in cli.refused("run town")
