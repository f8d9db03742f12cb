"""The same rain as people and programs save it, and the tables that are refused."""

import gzip

import pytest

from hyeto.errors import InputError
from hyeto.formats.tables import text
from hyeto.formats.tables.small_table import read_table
from tests.formats.logs import rows

PLAIN = "time,tips\n2020-06-13T10:00:00Z,2\n2020-06-13T10:05:00Z,1\n"
PLAIN_ROWS = [("2020-06-13T10:00:00Z", 0, 2), ("2020-06-13T10:05:00Z", 0, 1)]
NOTED = 'time,tips,note\n2020-06-13 10:00,2,"blæst,\nfunnel ""cleaned"""\n2020-06-13 10:05,1,5" bucket\n'


@pytest.mark.parametrize(
    "content",
    [
        PLAIN + "# funnel cleaned\n",
        PLAIN.rstrip(),
        *(PLAIN.encode(each) for each in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        gzip.compress(PLAIN.encode("utf-16"), mtime=0),
        *(PLAIN.replace("\n", end) for end in ("\r", "\r\r\n", "\n\n", ",,\r\n,,,\r\n")),
        *(PLAIN.replace(",", delimiter) for delimiter in ("\t", "|", "   ")),
        PLAIN.upper(),
        "sep=;\n" + PLAIN.replace(",", " ; "),
        'Roof gauge, 5" funnel\nExported,2021-01-01 12:00\nDate,2021-01-01\n\n' + PLAIN,
        "2021-01-01 12:00,export of the roof gauge\n" + PLAIN,
        "# " + PLAIN,
        PLAIN.replace(",2\n", ",2\ntime,tips\n"),
        PLAIN.replace("tips\n", "tips,,Gauge on the roof\n").replace(",2\n", ",2,,cleaned\n"),
        NOTED,
        NOTED.encode("cp1252"),
        '"Tips","Time"\n"1.0","2020-06-13 12:05+02:00"\n"2","2020-06-13 12:00+02:00"\n',
        ",time,tips\n0,2020-06-13 10:00,2\n1,2020-06-13 10:05,1\n",
        "date;time;tips\n13.06.2020;10:00;2\n13.06.2020;10:05;1\n",
        "date time tips\n13-06-2020 10:00 2\n13-06-2020 10:05 1\n",
        "time,tips\n6/13/2020 10:00 AM,2\n6/13/2020 10:05 am,1\n",
        "time,tips\n13-Jun-20 10:00,2\n13. juni 2020 kl. 10.05,1\n",
        'time,tips\n"June 13, 2020 10:00",2\n"Jun 13, 2020 10:05",1\n',
        "time,tips\n202006131000,2\n20200613T100500,1\n",
        "time,tips\n1592042400,2\n1592042700000,1\n",
        "year,month,day,hour,minute,tips\n2020,6,13,10,0,2\n2020,6,13,10,5,1\n",
        "Date (DD/MM/YYYY),Time (hh:mm),Rain (mm)\n13/06/2020,10:00,0.4\n13/06/2020,10:05,0.2\n",
        "time,rain\n2020-06-13 10:00,0.4 mm\n2020-06-13 10:05,0.2 mm\n",
        "time,rain\n,mm\n2020-06-13 10:00,0.4\n2020-06-13 10:05,0.2\n",
        "time,value,unit\n2020-06-13 10:00,0.4,mm\n2020-06-13 10:05,0.2,mm\n",
        "time,battery,rain_mm\n2020-06-13 10:00,3.6,0.40000001\n2020-06-13 10:05,3.6,2E-1\n",
        'time,rain_mm\n2020-06-13 10:00,"0,4"\n2020-06-13 10:05,"0,2"\n',
        "Dato;Klokkeslæt;Nedbør [mm]\n13-06-2020;10.00;0,4\n13-06-2020;10.05;0,2\n".encode("cp1252"),
        "Tidspunkt;Nedbør (mm)\n13-06-2020 10:00;0,4\n13-06-2020 10:05;,2\n".encode("cp850"),
        "Tid(norsk normaltid);Nedbør (mm)\n13.06.2020 11:00;0,4\n13.06.2020 11:05;0,2\n",
        "Datum;Uhrzeit (MESZ);Niederschlag in mm\n13.06.2020;12:00;0,4\n13.06.2020;12:05;0,2\n",
        "Time zone: Europe/Copenhagen\ntime,tips\n2020-06-13 12:00,2\n2020-06-13 12:05,1\n",
    ],
    ids=repr,
)
def test_the_same_rain_saved_another_way_reads_the_same(read, content):
    [data] = read(content)
    assert (rows(data), data.station.tip_mm, data.warnings) == (PLAIN_ROWS, 0.2, ())


@pytest.mark.parametrize("size", [128, 131, 257])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_where_the_pieces_of_a_file_end_changes_nothing(read, monkeypatch, size, encoding):
    body = "".join(f"2020-06-13 10:{at:02}:{at:02},1,{'æ' * (at > 20)}\r\n" for at in range(60))
    content = "time,tips,note\r\n" + body.replace(",æ", ',"æ\r\nø"', 1)
    whole = rows(read(content)[0])
    monkeypatch.setattr(text, "PIECE_BYTES", size)
    assert rows(read(content.encode(encoding))[0]) == whole
    with pytest.raises(InputError, match="line 63: 'x'"):
        read((content + "2020-06-13 12:00,x\r\n").encode(encoding))


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("2020-06-13 10:00,0.4\n2020-06-13 10:05,0.2\n", {"depth_unit": "mm"}),
        ("1,06/13/2020,10:00,AM,2\n2,06/13/2020,10:05,AM,1\n", {"shape": "counts"}),
        ("2020-06-13 10:00,7,2\n2020-06-13 10:05,9,1\n", {"column": "3", "shape": "counts"}),
        ("y,m,d,h,n,tips\n2020,6,13,10,0,2\n2020,6,13,10,5,1\n", {"time_column": "y,m,d,h,n"}),
        ("2020 6 13 10 0 0.4\n2020 6 13 10 5 0.2\n", {"time_column": "1,2,3,4,5", "depth_unit": "mm"}),
        (
            "sent,taken,tips\n2021-01-01 00:00,2020-06-13 10:00,2\n2021-01-01 00:00,2020-06-13 10:05,1\n",
            {"time_column": "taken"},
        ),
        ("time,north mm,south mm\n2020-06-13 10:00,1,0.4\n2020-06-13 10:05,1,0.2\n", {"column": "south"}),
        (PLAIN.replace(",2", ",2.000"), {"decimal": "point"}),
    ],
    ids=repr,
)
def test_an_option_settles_what_the_file_does_not(read, content, options):
    with pytest.raises(InputError, match=f"--{next(iter(options)).replace('_', '-')}"):
        read(content.replace(",0.", ",1."))
    assert rows(read(content, **options)[0]) == PLAIN_ROWS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Dear all,\nthe gauge is fixed.\n", "line 1: .* starts no file that hyeto reads"),
        ("time\n2020-06-13 10:00,3\n", "line 2: '3' stands beyond"),
        ("time,rain_mm\n2020-06-13 10:00,0,2\n", "line 2: .* decimal comma"),
        ("time,temperature\n2020-06-13 10:00,3\n", "line 1: 'temperature' is no count or depth"),
        ("time,rain mm/h\n2020-06-13 10:00,3\n", "line 1: .* an intensity is not read"),
        ("time,rain\n,mm/h\n2020-06-13 10:00,3\n", "line 1: .* an intensity is not read"),
        ("tid;Regn (mm/time)\n2020-06-13 10:00;3\n", "line 1: .* an intensity is not read"),
        ("time,rain (cm)\n2020-06-13 10:00,3\n", "line 1: .* is in cm"),
        (
            "time,parameter,mm\n2020-06-13 10:00,rain,3\n2020-06-13 10:00,snow,3\n",
            "line 3: .* several quantities",
        ),
        ("Local time,tips\n2020-06-13 10:00,3\n", "line 1: .* give --timezone"),
        ("time\n2024-02-03\n", "line 1: no column holds an amount"),
        ("time\n45123.5\n", "line 2: .* format it as a date"),
        (PLAIN.replace("2020-06-13T10:00:00Z", "yesterday"), "line 2: 'yesterday' is not a date and time"),
        (PLAIN + ",1\n", "line 4: '' is not a date and time"),
        (PLAIN + "#NUM!,1\n", "line 4: '#NUM!' is not a date and time"),
        (PLAIN + "time,rain_in\n2020-06-13T11:00Z,1\n", "line 4: a table with other columns"),
        (PLAIN + "2020-06-13T11:00Z,two\n", "line 4: 'two' .* --missing"),
        (PLAIN + "2020-06-13T11:00Z,-1\n", "line 4: -1 is not an amount"),
        (PLAIN + "2020-06-13T11:00Z,0.2\n", "line 4: .* no whole number of tips"),
        (PLAIN + "2020-06-13T11:00Z,123456\n", "line 4: .* too much for one row"),
        (PLAIN + '"2020-06-13T11:0', "line 4: not a row of CSV"),
        (PLAIN.replace(",2\n", ',2,"open\n') + '2020-06-13T11:00Z,1,"\n', "line 2: not a row of CSV"),
        (PLAIN + "2020-06-13T11:00:00Z", "line 4: the file seems cut short"),
        ("time\n2020-06-13 10:00:30\n2020-06-13 10:05", "line 3: the file seems cut short"),
        ("time\n2020-06-13T10:00+02:00\n2020-06-13T10:05+0", "line 3: the file seems cut short"),
    ],
    ids=repr,
)
def test_what_is_not_understood_is_refused_with_its_line(read, content, message):
    with pytest.raises(InputError, match=f"gauge.csv, {message}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "remark"),
    [
        (PLAIN.replace(",2\n", ",2\n\0\0\0"), "line 3: zero bytes"),
        (PLAIN + "Total,3\n", "line 4: 'Total 3' is no row of data"),
        (PLAIN + "Licence: CC BY 4.0\n", "line 4: 'Licence: CC BY 4.0' is no row of data"),
        (PLAIN.replace(",2\n", ",2.0\n").rstrip(), "line 3: there is no line end"),
        ("time,tips,flag\n2020-06-13 10:00,2,ok\n2020-06-13 10:05,1,bad\n", "line 3: 'flag' is not read"),
    ],
    ids=repr,
)
def test_what_is_doubtful_is_read_with_a_warning(read, content, remark):
    [data] = read(content)
    [warning] = data.warnings
    assert (rows(data), remark in warning) == (PLAIN_ROWS, True)


def test_a_small_table_keeps_its_line_numbers(tmp_path):
    path = tmp_path / "stations.csv"
    path.write_text("# 2024\nstation;annual_mm\n\n Århus ;650,5\n", encoding="utf-16")
    assert read_table(path) == [(2, ["station", "annual_mm"]), (4, ["Århus", "650,5"])]
