"""Ordinary files, however they were saved, give the same counts."""

import bz2
import datetime as dt
import gzip
import io
import lzma
import re
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from babel.dates import format_date
from hypothesis import given
from hypothesis import strategies as st

from hawkeslib.data.reader.counts import read_counts

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DAYS = pd.date_range("2020-03-11", periods=4)
COUNTS = [4, 1204, 0, 9]
NAN = np.nan


def table(header="date,cases", row="{d:%Y-%m-%d},{n}", counts=COUNTS):
    rows = [
        row.format(d=d, n=n, i=i, serial=43901 + i, unix=int(d.timestamp()))
        for i, (d, n) in enumerate(zip(DAYS, counts, strict=True))
    ]
    return "\n".join([header, *rows] if header else rows) + "\n"


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


PLAIN = table()
SHEET = [["date", "cases"], *zip(DAYS.date, COUNTS, strict=True)]
DATES = [
    "{d:%d/%m/%Y}", "{d.month}/{d.day}/{d:%y}", "{d:%d.%m.%y}", "{d:%y-%m-%d}",
    "{d:%Y%m%d}", "{d:%d-%b-%y}", "{d:%d%b%Y}", '"{d:%A, %B %d, %Y}"',
    "{d.day}th March 2020",
    "{d.day}. März 2020", "mar. {d.day} mars 2020", "{d.day} de marzo de 2020",
    "{d.day} марта 2020 г.", "{d.day} marca 2020", "2020年3月{d.day}日",
    "2020. 03. {d.day}.",
    "{d:%Y-%m-%d}T23:30:00-05:00", "{d:%Y-%m-%d}T00:00:00.000Z", "{d:%m/%d/%Y} 5:00 PM",
    "{d:%a %b %d} 10:00:00 CET 2020", "{serial}", "{serial}.75", "{unix}", "{unix}000",
]  # fmt: skip
NUMBERS = ['"1,204"', "1 204", "1\u202f204", "1'204", "1204.0", "1.204e+03", "1204*",
           "1204²", "1204 [a]", "+1204", "１２０４", '="1204"', "1.204"]  # fmt: skip
SAME = [
    *(table(row=date + ",{n}") for date in DATES),
    *(PLAIN.replace("1204", number) for number in NUMBERS),
    *(
        table("Día,Fälle").encode(code)
        for code in [
            "utf-8-sig",
            "utf-16",
            "utf-16-be",
            "utf-32",
            "cp1252",
            "mac-roman",
        ]
    ),
    *(PLAIN.replace(",", mark) for mark in [";", "\t", "|", "   ", " , "]),
    *(PLAIN.replace("\n", end) for end in ["\r", "\r\n", "\r\r\n", "\n\n", ",,\n"]),
    *(pack(PLAIN.encode()) for pack in [gzip.compress, bz2.compress, lzma.compress]),
    *(bz2.compress(PLAIN.encode(), level) for level in range(1, 9)),
    zipped({"cases.csv": PLAIN, "__MACOSX/._cases.csv": "x"}),
    "sep=^\n" + PLAIN.replace(",", "^"),
    table(""),
    table("", "{i},{d:%Y-%m-%d},{n}"),
    table("", "{serial},{n}"),
    table(",0"),
    table(",date,cases", "{i},{d:%Y-%m-%d},{n}"),
    table('"date" "count"', '"{i}" {d:%Y-%m-%d} {n}'),
    table("Тяжёлые;Дата", "{n};{d:%d.%m.%Y}").encode("cp1251"),
    table("Datum;Fälle", "{d:%d.%m.%Y};{n},00").replace("1204", "1.204"),
    table("year,month,date,cases", "2020,3,{d.day},{n}"),
    table("Jahr,Monat,Tag,Anzahl", "2020,3,{d.day},{n}"),
    table("date,cases,rate,population,note", '{d:%F},{n},0.5{i},9000,"a\nb, ""c"""'),
    table("date,cases,exported", "{d:%F},{n},2021-01-01"),
    table("date,running total", counts=np.cumsum(COUNTS)),
    table("date,cases_to_date", counts=np.cumsum(COUNTS)),
    table("date,total,cases", counts=["4,4", "1208,1204", "1208,0", "1217,9"]),
    "date,cases\n" + "\n".join(reversed(table("").split())),
    "Cases, by day, in town\nUpdated,2020-04-01\n\n"
    + PLAIN
    + ",\nTotal,1217\nSource: lab, 2020",
    "# made 2020-04-01\n" + table("date,cases\nyyyy-mm-dd,persons") + "* provisional\n",
    PLAIN.replace("1204\n", "1204\ndate,cases\nSubtotal,1208\n"),
    PLAIN + "2020-03-14,9\n",
    "region,3/11/20,3/12/20,3/13/20,3/14/20\nNorth,4,1204,0,9\n",
    "Daily cases\n2020-03-11,2020-03-12,2020-03-13,2020-03-14\n4,1204,0,9\n",
    workbook(
        Notes=[["About"], ["Made", dt.date(2021, 1, 1)]], Data=[["Title"], [], *SHEET]
    ),
    (Path(__file__).parent / "old-excel.xls").read_bytes(),
]


@pytest.mark.parametrize("content", SAME, ids=range(len(SAME)))
def test_every_spelling_reads_the_same(read, content):
    counts = read(content)
    assert list(counts.index) == list(DAYS)
    assert counts.tolist() == COUNTS


@pytest.mark.parametrize("language", ["uk", "ca"])
@pytest.mark.parametrize("style", ["medium", "long", "full"])
def test_every_month_name(read, language, style):
    dates = pd.date_range("2021-01-04", periods=52, freq="7D")
    rows = [f"{format_date(day, style, language)};3" for day in dates.date]
    assert list(read("\n".join(["d;n", *rows])).index) == list(dates)


def test_a_mistyped_year_can_be_left_out_as_advised(read, advice):
    for slip in ["2202-03-15", "2002-03-15"]:
        text = f"{PLAIN}{slip},1"
        assert read(text, **advice(text)).tolist() == COUNTS


def test_data_above_the_header_is_not_dropped_in_silence(read):
    with pytest.warns(UserWarning, match="Row 1 looks like data"):
        assert read("2020-01-01,5\n" + PLAIN).tolist() == COUNTS


def test_a_clean_file_gives_no_warning(read):
    assert read(PLAIN).attrs["warnings"] == []


@pytest.mark.parametrize(
    "blank", ["", "NA", "n/a", "#N/A", "-", "–", ".", "<5", "k.A."]
)
def test_gaps_are_missing_and_named(read, blank):
    text = f"date,n\n2021-01-01,3\n2021-01-03,{blank}\n2021-01-04,0\n"
    with pytest.warns(UserWarning, match="2021-01-02, 2021-01-03"):
        np.testing.assert_array_equal(read(text), [3, NAN, NAN, 0])
    assert read(text, missing="zero").tolist() == [3, 0, 0, 0]


@pytest.mark.parametrize(
    ("falls", "expected"),
    [(None, [2, 8, NAN, 9]), ("zero", [2, 8, 0, 9]), ("backdate", [2, 5, 0, 9])],
)
def test_a_falling_total_is_reported(read, falls, expected):
    with pytest.warns(UserWarning, match="(?s)falls on 2020-03-13.*backdate"):
        counts = read(table("date,cumulative", counts=[2, 10, 7, 16]), falls=falls)
    np.testing.assert_array_equal(counts, expected)


@pytest.mark.parametrize(
    ("totals", "options", "expected"),
    [
        ([900, 905, 907, 911], {}, [NAN, 5, 2, 4]),
        ([0, "", 7, 9], {}, [0, NAN, NAN, 2]),
        ([0, 5, "", 5], {}, [0, 5, 0, 0]),
        ([1, 5, 7, 11], {"start": "2020-03-13"}, [2, 4]),
    ],
)
def test_a_total_gives_only_the_counts_it_determines(read, totals, options, expected):
    counts = read(table("date,cumulative", counts=totals), **options)
    np.testing.assert_array_equal(counts, expected)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("week,n\n2015-W52,5\n2015-W53,9\n2016-W02,2", "2015-12-21"),
        ("yearweek,n\n201552,5\n201553,9\n201602,2", "2015-12-21"),
        ("t,n\n2015-52,5\n2015-53,9\n2016-02,2", "2015-12-21"),
        ("Jahr;KW;Fälle\n2015;52;5\n2015;53;9\n2016;2;2", "2015-12-21"),
        ("MMWR year,MMWR week,n\n2014,52,5\n2014,53,9\n2015,2,2", "2014-12-21"),
        ("week ending,n\n2015-12-27,5\n2016-01-03,9\n2016-01-17,2", "2015-12-27"),
    ],
)
def test_weeks_run_on_across_the_new_year(read, text, first):
    counts = read(text)
    assert list(counts.index) == list(pd.date_range(first, periods=4, freq="7D"))
    np.testing.assert_array_equal(counts, [5, 9, NAN, 2])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("case_id,onset,age", "{i}7,{d},4{i}"),
        ("id,onset,age,weight", "A{i},{d},4{i},70"),
        ("onset", "{d}"),
        ("", "{d} 09:0{i}"),
        ("No.,name,Datum", "{i},Ann,{d}"),
    ],
)
def test_a_line_list_has_zeros_not_gaps(read, header, row):
    rows = [row.format(i=i, d=DAYS[k].date()) for i, k in enumerate([2, 0, 2, 3])]
    text = "\n".join([header, *rows])
    assert read(text).tolist() == [1, 0, 2, 1]
    assert read(text, start="2020-03-10", end="2020-03-15").tolist() == [
        0,
        1,
        0,
        2,
        1,
        0,
    ]


REGIONS = table("date,area,n", "{d:%F},N,{n}\n{d:%F},S,1")
RISING = "date,n\n" + "".join(f"2020-03-{d},{d * d}\n" for d in range(10, 25))
AMBIGUOUS = [
    (table("date,cases,deaths", "{d:%F},{n},1"), {"count": "cases"}, COUNTS),
    (table("onset,report,n", "{d:%F},2020-04-2{i},{n}"), {"date": "onset"}, COUNTS),
    ("date,n\n01/02/2020,4\n02/02/2020,1", {"date_order": "dmy"}, [4, 1]),
    (REGIONS, {"where": {"area": "n"}}, COUNTS),
    (REGIONS, {"duplicates": "sum"}, [5, 1205, 1, 10]),
    (PLAIN + "2020-03-11,6", {"duplicates": "last"}, [6, 1204, 0, 9]),
    (RISING, {"kind": "new"}, [d * d for d in range(10, 25)]),
    (table("date", "{d:%F}"), {"kind": "cases"}, [1, 1, 1, 1]),
    (table("date,age,x1", "{d:%F},30,{n}"), {"count": 3}, COUNTS),
    (table(row="{d:%F},{n}.000", counts=[4, 1, 2, 1]), {"decimal": "."}, [4, 1, 2, 1]),
    (workbook(North=SHEET, South=SHEET[:3]), {"sheet": "North"}, COUNTS),
    (table("day,count", "{i},{n}"), {"start": "2020-03-11"}, COUNTS),
    (PLAIN + "2021-03-15,1", {"end": "2020-12-31"}, COUNTS),
]


@pytest.mark.parametrize(("content", "options", "expected"), AMBIGUOUS, ids=range(13))
def test_ambiguity_names_the_argument_that_settles_it(read, content, options, expected):
    with pytest.raises(ValueError, match=f"{next(iter(options))}="):
        read(content)
    assert read(content, **options).tolist() == expected


BAD = [
    ("", "empty"),
    ("date,cases\n", "no rows"),
    (bytes(range(256)) * 9, "not a table"),
    ('[{"date": "2020-03-11"}]', "not a table"),
    (PLAIN.replace("2020-03-13", "2202-03-13"), "Row 4 .*2202"),
    (PLAIN.replace("2020-03-12", "2002-03-12"), "Row 3 .*2002"),
    (PLAIN.replace("2020-03-12", "2020-02-30"), "Row 3 .*not a date"),
    (PLAIN.replace("2020-03-12", "2020-03-1x"), "Row 3 .*not a date"),
    ("d,n\n13/03/2020,1\n14/03/2020,1\n03/15/2020,1", "Row 4 .*like the other"),
    (PLAIN.replace("1204", "1,204"), "Row 3 has 3 cells"),
    (PLAIN.replace("1204", "12.5"), "Row 3 .*whole number"),
    (PLAIN.replace("1204", "many"), "Row 3 .*whole number"),
    (PLAIN.replace("1204", "1e99"), "Row 3 .*whole number"),
    (PLAIN.replace("1204", '"1204'), "Row 3 .*never closed"),
    (table("date,cumulative", "{d:%F},"), "no numbers"),
    (table(row="{d:%d %b},{n}"), "year"),
    (table(row="2020-0{n}-01,1", counts=[1, 2, 3, 4]), "daily and weekly"),
    ("week,n\n2021-W52,1\n2021-W53,1", "Row 3"),
    (workbook(Data=[*SHEET, [dt.date(2020, 3, 15), 1.204]]), "Row 6 .*whole number"),
    (workbook(Data=SHEET)[:900], "damaged"),
    (b"\xd0\xcf\x11\xe0" + b"x" * 600, "damaged"),
    (gzip.compress(PLAIN.encode())[:-9], "damaged"),
    (zipped({"a.csv": PLAIN, "b.csv": PLAIN}), "2 parts"),
    (gzip.compress(b"0" * 10**6) * 2000, "50 MB"),
    (b"1,2\n" * 3_000_000, "cells"),
    ("," * 9000 + "x\n" + "1,\n" * 9000, "cells"),
]


@pytest.mark.parametrize(("content", "message"), BAD, ids=range(len(BAD)))
def test_a_bad_file_is_refused_with_its_cause(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_a_workbook_is_measured_unpacked(read):
    with pytest.raises(ValueError, match="50 MB"):
        read(zipped({"[Content_Types].xml": "", "sheet.xml": b" " * 50_000_001}))


def test_a_total_among_regions_is_not_added(read):
    with pytest.raises(ValueError, match="counted twice"):
        read(REGIONS.replace(",S,", ",Total,"), duplicates="sum")


def test_paths_and_arguments_are_checked(read, tmp_path):
    with pytest.raises(ValueError, match="folder"):
        read_counts(tmp_path)
    with pytest.raises(FileNotFoundError):
        read_counts(tmp_path / "absent.csv")
    for name in [
        "date",
        "count",
        "kind",
        "start",
        "falls",
        "sheet",
        "decimal",
        "separator",
        "encoding",
    ]:
        with pytest.raises(ValueError, match=f"'wrong'|{name}="):
            read(PLAIN, **{name: "wrong"})


@given(st.lists(st.tuples(st.integers(0, 60), st.text('01-/,;."\n aW', max_size=3))))
def test_a_damaged_file_gives_valid_counts_or_sentences(read, edits):
    text = PLAIN
    for at, new in edits:
        text = text[:at] + new + text[at + 1 :]
    try:
        counts = read(text)
    except ValueError as error:
        assert re.fullmatch(r"[A-Z'\d].*[.]", str(error), re.DOTALL)
    else:
        assert counts.index.freq is not None and not (counts < 0).any()


@pytest.mark.parametrize("name", ["date", "count"])
def test_a_column_is_named_by_one_name(read, name):
    with pytest.raises(ValueError, match=f"{name} takes one column"):
        read(PLAIN, **{name: ["date", "cases"]})


def test_a_sheet_is_found_whatever_its_case_and_spaces(read):
    book = workbook(**{"Notes": [["By ward"]], "North ": SHEET, "South": SHEET[:3]})
    assert read(book, sheet="north").tolist() == COUNTS
    with pytest.raises(ValueError, match=r"'North ' .*'South' .*'Notes'"):
        read(book)
    with pytest.raises(ValueError, match="no sheet 'East'"):
        read(book, sheet="East")


def test_hidden_counts_are_told_of(read):
    counts = read(table(counts=[14, "<10", 12, "≤ 9"]))
    np.testing.assert_array_equal(counts, [14, NAN, 12, NAN])
    said = " ".join(counts.attrs["warnings"])
    assert "2 of the counts are hidden, as '<10' is in row 3" in said


@pytest.mark.parametrize(
    ("header", "numbers"), [("day", [29, 30, 31, 1, 2]), ("week", [50, 51, 52, 1, 2])]
)
def test_numbers_that_start_again_do_not_pass_for_dates(read, header, numbers):
    text = f"{header},cases\n" + "".join(f"{number},7\n" for number in numbers)
    with pytest.raises(ValueError, match=r"from 1 to \d+\.\nThey go back in row 5"):
        read(text)
    counts = read(text, start="2021-03-01")
    assert "go back in row 5" in " ".join(counts.attrs["warnings"])


@pytest.mark.parametrize("numbers", [[1, 2, 3, 4], [4, 3, 2, 1]])
def test_numbers_that_run_one_way_are_days(read, numbers):
    text = "day,cases\n" + "".join(f"{n},{COUNTS[n - 1]}\n" for n in numbers)
    counts = read(text, start="2021-03-01")
    assert counts.tolist() == COUNTS and not counts.attrs["warnings"]


def test_headers_for_year_and_month_may_be_plural(read):
    counts = read(table("years,months,days,cases", "{d.year},{d.month},{d.day},{n}"))
    assert list(counts.index) == list(DAYS) and counts.tolist() == COUNTS
