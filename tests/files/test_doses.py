from datetime import date

import pytest
from openpyxl import Workbook

from vebias.files.doses import read_doses

MEANT = [500.0, 12000.0, 0.0]


@pytest.fixture
def read(tmp_path):
    def write_and_read(text, encoding="utf-8"):
        path = tmp_path / "doses.csv"
        path.write_bytes(text.encode(encoding))
        return read_doses(path)

    return write_and_read


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "week,doses\n1,500\n2,12000\n3,0\n",
        "week,doses\n(no.),(people)\n1,500\n2,12000\n3,0\n",
        "week,doses\n---,---\n1,500\n2,12000\n3,0\n",
        "500\n12000\n0",
        "doses\n500\n12,000\n0\n\n",
        "Weekly doses\nRégion nord\n\nDoses\n500\n12\u00a0000\n0",
        'Week , DOSES,note\r\n1,500,a\r\n\r\n,,\r\n2,"12,000",\r\n3,0,\r\nSource: our registry',
        "sep=;\nweek;doses\n1;500\n2;12.000\n3;0",
        "week;doses\n1;500,0\n2;12000,0\n3;0,0",
        "week\tdoses\n3\t0\n2\t12,000\n1\t500",
        "week,doses\n51,500\n52,12000\n1,0",
        "week,doses\n2021-W01,0\n2020-W53,12000\n2020-W52,500",
        "date,doses\n01/11/2021,12000\n01/04/2021,500\n01/18/2021,0",
        "```csv\nweek,doses\n1,500\n2,12000\n3,0\n```\n",
        "date,doses\n44207,12000\n44200,500\n44214,0",
        "yearweek,doses\n202052,500\n202053,12000\n202101,0",
        "Week,Week commencing,Week ending,Doses\n1,4/1/21,10/1/21,0\n"
        "53,28/12/20,3/1/21,12000\n52,21/12/20,27/12/20,500",
        "week,doses\nfirst week,500\nsecond week,12000\nthird week,0\nGrand total,12500",
        'week,doses,note\n1,500,"Slow start,\nsnow"\n2,12000,\n3,0,',
        "week,doses,cumulative doses\n1,500,500\n2,12000,12500\n3,0,12500\nTotal,12500,",
    ],
)
def test_saved_forms_mean_the_same(read, text, encoding):
    assert read(text, encoding) == MEANT


def test_a_workbook_with_dates(tmp_path):
    book = Workbook()
    book.active.append(["Week starting", "Doses given"])
    for day, doses in [(18, 0), (11, 12000), (4, 500)]:
        book.active.append([date(2021, 1, day), doses])
    book.save(tmp_path / "doses.xlsx")
    assert read_doses(tmp_path / "doses.xlsx") == MEANT


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("week;doses\n1;1,234", "row 2, column doses: 1,234 is ambiguous"),
        ("doses\n1.234\n5", "row 2, column doses: 1.234 is ambiguous"),
        ("week,doses\n1,5\n2,12,000", "row 3: there are 3 cells"),
        ("1,500\n2,600", "no header"),
        ("week,doses\n1,5\n3,5", "row 3, column week: 3 is not the week after 1"),
        ("week,doses\n1,5\n1,5", "row 3, column week"),
        ("date,doses\n2021-01-04,5\n2021-01-05,5", "row 3, column date"),
        ("week,doses\n1,5\n2,6\n,11", "row 4, column week: '' is not a week"),
        ("week,doses\n1,5\n2,6\nJanuary,11\n3,4", "row 4, column week: 'January' is not a week"),
        ("week,doses\nfirst,NA\nsecond,6", "row 2, column doses"),
        ("semaine,doses\n1,5\n2,6\n3,7\nSomme,18", "row 5, column doses: this is the sum"),
        ('date,doses,note\n2021-01-04,5,"a\n2021-01-11,6,b', "row 2: a quotation mark"),
        ("week,doses\n1,5\n2,\n3,5", "row 3, column doses"),
        ("doses\n5\nNA\n5", "row 3, column doses"),
        ("doses\n5\n6\n\n5", "row 4, column doses: an empty row"),
        ("doses\n5\n-5", "row 3, column doses: .*negative"),
        ("5\ndoses\n5", "numbers above the header"),
        ("week,cumulative doses\n1,5", "expected a column headed doses"),
        ("week,doses\n1,5\ntotal,6", "not the sum"),
        ("week,doses\n", "no rows"),
        ("", "nothing in it"),
    ],
)
def test_what_could_be_misread_is_refused(read, text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text)
