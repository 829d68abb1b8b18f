"""Criteria and conversions. Expected values are mental arithmetic under Excel's rules; none was run in Excel."""

from datetime import date

import pytest

from spreadsheets import calculated
from supersenior_addin.recalc import conditionals

MIXED = [0.01, 0.04, 2, "2", "abc", '=""', None, True, "TRUE ", "=NA()", "3-6", 0]
CELLS = {
    "A1": [[value, 2**row] for row, value in enumerate(MIXED)],
    "D1": [["Index", "Size"], ["CDX IG", 1000], ["CDX HY", 2000], ["iTraxx", 4000]],
    "G1": [["index", "Size"], ["cdx", ">1,500"], [None, "$4,000"]],
}


def outcome_of(formula, **options):
    return calculated(CELLS | {"Z1": f"={formula}"}, use_future_functions=True, **options)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ('COUNTIF(A1:A12,">3%")', 2),
        ('SUMIFS(E2:E4,E2:E4,">1,500")', 6000),
        ('SUMIF(E:E,"<=$2,000.00")', 3000),
        ('COUNTIF(E2:E4,">£1,500")', 2),
        ('SUMIF(A1:A12,"",B1)', 32 + 64),
        ('SUMIF(A1:A12,"=",B1:B12)', 64),
        ('COUNTIF(A1:A12,"<>")', 11),
        ('COUNTIF(A:A,"<>abc")', 2**20 - 1),
        ("SUMIF(A1:A12,C1,B1:B12)", 2048),
        ('SUMIF(A1:A12,"#N/A",B1:B12)', 512),
        ('COUNTIF(A1:A12,"3-6")+COUNTIF(A1:A12,"<>3-6")', 12),
        ('SUM(SUMIF(D2:D4,{"cdx*";"?traxx"},E2:E4)*{1;10})', 43_000),
        ('SUMIF(INDEX(D:E,0,1),"cdx*",E:E)', 3000),
        ('COUNTIF(D1:D4,">d")', 2),
        ('IFERROR(SUMIFS(E2:E4,D2:D3,"*"),"sizes")', "sizes"),
        ('ISNA(SUMIF(A1:A12,"<>2"))', True),
        ('DSUM(D1:E4,"size",G1:H2)', 2000),
        ("DAVERAGE(D1:E4,2,G1:H3)", 3000),
        ("DGET(D1:E4,1,G1:H2)", "CDX HY"),
        ("DCOUNT(D1:E4,,G1:H3)", 2),
        ('"1,500"+"$2.50"-"(3%)"', 1502.53),
        ('"31 January 2020"-"2020/1/1"', 30),
        ('"1/1/29"-"1/1/30"', (date(2029, 1, 1) - date(1930, 1, 1)).days),
        ('ISERROR("1,50"+0)+ISERROR("5bp"+0)+ISERROR(A6+0)+ISERROR("inf"+0)', 4),
        ("+A5", "abc"),
        ("SUMPRODUCT(ISERR(1/A1:A12)+10*ISNA(A1:A12)+100*ISTEXT(A1:A12))", 5 + 10 + 500),
        ('1E+21&" "&1/3', "1E+21 0.333333333333333"),
        ("CEILING.MATH(-2.5,,1)", -3),
        ('IF("true",1,2)', 1),
        ('(A6="")+2*(A7="")+4*(A12="")+8*(""<>A5)+16*(A5>"")+32*(A3<"")', 1 + 2 + 8 + 16 + 32),
        ('A4=A4=""', False),
        ("-(1=1)+2^ISTEXT(A5)+SUMPRODUCT(--(E2:E4>1500),(E2:E4<3000)*E2:E4)", -1 + 2 + 2000),
    ],
)
def test_value(formula, expected):
    outcome = outcome_of(formula)
    assert (outcome["Z1"], outcome.failures) == (pytest.approx(expected), {})


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        # A logical is no number in a range, and ranks above every number and text.
        ("SUMIF(A1:A12,TRUE,B1:B12)", 128),
        ('COUNTIF(A1:A12,">=1")+COUNTIF(A1:A12,1)', 1),
        ("SUM(A1:A9)", 2.05),
        ('AND(A8>5,A8>"z",NOT(ISNUMBER(A8)))', True),
        ('A8&""', "TRUE"),
        # Text that is typed as an argument counts as its number.
        ('SUM("1,500",TRUE,A4)', 1501),
        ('MAX("3%",0.01)+AVERAGE("$4",2)', 3.03),
        ('COUNT("1,500","abc",1/0,A4)', 1),
        ('LARGE(B1:B3,"2")', 2),
        ('ISERROR(MAX("abc",1))', True),
        # A criterion of equality finds a number's text too, but a lookup does not, and a wildcard finds only text.
        ("COUNTIF(A1:A12,2)", 2),
        ('COUNTIF(A1:A12,"<>2")', 11),
        ('ISNA(MATCH("1",B1:B3,0))+ISNA(VLOOKUP("2",B1:B3,1))', 2),
        ('COUNTIF(A1:A12,"?*")', 4),
        # Text is ordered without its hyphens, and its symbols are in the order that Excel sorts them.
        ('AND("a*"<"a?","a?"<"a+","a+"<"a1")', True),
        ('"-2"<"1"', False),
        # Dates start in 1900, and a year below 1900 is counted from it.
        ("DATE(20,1,1)-DATE(1920,1,1)+DAY(1)", 1),
        ("WEEKNUM(DATE(2019,12,31))", 53),
        ("ISERROR(YEAR(-1))", True),
        ('TEXT(5,"0.##")&DOLLAR(-1.005)', "5.($1.01)"),
    ],
)
def test_excel_wins_where_libreoffice_differs(formula, expected):
    outcome = outcome_of(formula)
    assert (outcome["Z1"], outcome.failures) == (pytest.approx(expected), {})


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ('COUNTIF(E2:E4,">31/01/2020")', '">31/01/2020", whose meaning depends on the regional settings'),
        ('SUMIFS(E2:E4,E2:E4,"<0,5%")', "regional settings"),
        ('SUMIF(D2:D4,"cdx*",INDEX(E:E,2))', "SUMIF a calculated range of another size"),
        ("DSUM(D1:E4,2,A1:A2)", "DSUM under no column's heading"),
        ("COUNTIFS(A1:A2,1,B1:B2)", "COUNTIFS the wrong number of arguments"),
        ('TEXT(0.5,"# ?/?")', "TEXT the fraction format"),
        ("AGGREGATE(14,6,A1:A12,1)", "AGGREGATE's function 14"),
        ('PRICE(43000,"2020-01-31",0.05,0.04,100,2)', "PRICE or YIELD"),
    ],
)
def test_what_is_not_calculated_fails_by_name_even_inside_iferror(formula, reason):
    outcome = outcome_of(f"IFERROR({formula},0)")
    assert (outcome["Z1"], reason in outcome.failures["S!Z1"]) == ("#VALUE!", True)


def test_a_date_in_text_follows_the_workbooks_date_system():
    assert outcome_of('"2020-01-31"-DATE(2020,1,1)+DATEVALUE("1/1/1904")', date_1904=True)["Z1"] == 30


def test_a_date_that_could_be_day_first_is_noted():
    outcome = outcome_of('DAY("1/2/2020")')
    assert (outcome["Z1"], '"1/2/2020" was read as 2 January 2020' in outcome.notes[0]) == (2, True)


@pytest.mark.parametrize("cells", ["A1:A40", "A:A"])
def test_a_range_that_many_criteria_share_is_passed_once_and_follows_a_spill(cells, monkeypatch):
    made = []
    monkeypatch.setattr(conditionals, "Cells", lambda *a, real=conditionals.Cells: made.append(1) or real(*a))
    counts = [[f'=COUNTIF(Other!{cells},">{limit}00%")'] for limit in range(30)]
    outcome = calculated({"A1": counts, "Other!A1": "#=SQUARES(D1)", "Other!D1": "=ADD_UP(10,20,0)"})
    assert (outcome["A1:A30"], outcome.failures) == ([[30 - limit] for limit in range(30)], {})
    assert len(made) < 10
