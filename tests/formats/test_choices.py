import pytest

from tests.formats.resaving import SHEET

STRICT = {"Zoë": "Café > Maps > Nets", "B, second": "Maps > Café", "C": "Nets"}
TIED = {"Zoë": "Café > Maps ~ Nets", "B, second": "Maps > Café", "C": "Nets"}
LISTS = 'Zoë,Café,Maps,Nets\n"B, second",Maps,Café,\nC,Nets,,\n'
GRID = 'Student,Café,Maps,Nets\nZoë,1,2,2\n"B, second",2,1,\nC,,,1\n'
FORM = """Timestamp,Email Address,Your name,What is your first choice?,Second Choice,3rd choice,Why is it your first choice?
2024-03-01 09:15:00,z@example.org,Zoë,Café,Maps,Nets,
2024-03-01 09:20:00,b@example.org,"B, second",Maps,Café,,"late; sorry"
2024-03-02 10:00:00,c@example.org,C,Nets,,,none
"""  # noqa: E501
SAMPLES = {
    "headed": ("Name,Preference 1,Preference 2,Preference 3\n" + LISTS, {}, STRICT),
    "bare": (LISTS, {}, STRICT),
    "form": (FORM, {}, STRICT),
    "numbers": ("id,pref1,pref2\n7,12,3\n8,3,\n9,3,12.0\n", {}, {"7": "12 > 3", "8": "3", "9": "3 > 12"}),
    "ranks": (GRID, {}, TIED),
    "scores": (
        'Student,Café,Maps,Nets\nZoë,2.5,0,0\n"B, second",9,10,\nC,,,-1\n',
        {"higher_is_better": True},
        TIED,
    ),
    "levels": (
        GRID.replace("1", "Preferred").replace("2", "available"),
        {"levels": "Preferred,Available"},
        TIED,
    ),
}


@pytest.mark.parametrize("way", SHEET)
@pytest.mark.parametrize("layout", SAMPLES)
def test_every_layout_survives_every_way_of_saving(reader, layout, way):
    text, options, expected = SAMPLES[layout]
    assert reader.rankings("sheet.csv", SHEET[way](text), **options) == expected


def test_a_sheet_has_unit_supplies_and_a_demand_of_one(reader):
    instance = reader.load("sheet.tsv", "Name\t1st\t2nd\nA\tRoom 10\tRoom 2\n")
    assert (instance.goods, instance.demand, instance.supply.rank()) == (("Room 2", "Room 10"), 1, 2)


def test_the_note_says_what_was_read_and_left_out(reader):
    reader.load("form.csv", FORM)
    assert reader.notes == [
        'form.csv: read 3 agents as choices, best first, from columns "What is your first choice?", '
        '"Second Choice", "3rd choice"; names from column "Your name"; header in row 1; '
        'left out columns "Timestamp", "Email Address", "Why is it your first choice?"',
        "form.csv: the first rows say Zoë: Café > Maps > Nets; B, second: Maps > Café",
    ]
    assert reader.warnings == []


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("Choice 2,Name,Choice 1\nb,A,a\n", {}, {"A": "a > b"}),
        ("First name,Last name,First choice\nA,X,a\nA,Y,b\n", {}, {"A X": "a", "A Y": "b"}),
        ("Choice 1,Choice 2\na,b\nb,a\n", {}, {"1": "a > b", "2": "b > a"}),
        ("Name,1,2\nA,a,b\nB,b,a\n", {}, {"A": "a > b", "B": "b > a"}),
        ("1,2,1\n2,1,3\n3,1,2\n", {}, {"1": "2 > 1", "2": "1 > 3", "3": "1 > 2"}),
        ("2024-03-01 9:15,X,a,b\n2024-03-01 9:16,Y,b\n", {}, {"X": "a > b", "Y": "b"}),
        ("Date:,1 May\nName,pref1,pref2\nA,a,b\n", {}, {"A": "a > b"}),
        ("Name,pref1\nA,a\nName,pref1\nB,b\n", {}, {"A": "a", "B": "b"}),
        (
            "Name;pref1\nA, x;a\nB, x;\nC, x;\n",
            {},
            {"A, x": "a"} | dict.fromkeys(["B, x", "C, x"], "nothing acceptable"),
        ),
        (",a,b\nA,1st,2nd\nB,2nd,1st\n", {}, {"A": "a > b", "B": "b > a"}),
        (",Name,a,b\n0,A,2,1\n1,B,1,2\n", {}, {"A": "b > a", "B": "a > b"}),
        ("Helfer,2024-03-01,2024-03-02\nA,2,1\n", {}, {"A": "2024-03-02 > 2024-03-01"}),
        ("Name,Student ID,a,b,Comments\nA,1001,2,1,3\n", {}, {"A": "b > a"}),
        ("Name,Terms,Rank these [a],Rank these [b]\nA,4,Second choice,1st choice\n", {}, {"A": "b > a"}),
        ("Name,a,b\nA,0,1\n", {"blank": "0"}, {"A": "b"}),
        ("Name,a,b\nA,None,No\n", {"levels": ["None"], "blank": "no"}, {"A": "a"}),
        ("Name,pref1,pref2\nA,NA,EU\n", {"blank": ""}, {"A": "NA > EU"}),
        ("Name,1,2,3\nA,2,3,1\n", {"layout": "ranks"}, {"A": "3 > 1 > 2"}),
        ("Name,1,2,3\nA,2,3,1\n", {"layout": "choices"}, {"A": "2 > 3 > 1"}),
        (
            "Wer,Eins,Zwei\nA,a,b\n",
            {"header_row": 1, "columns": "Zwei,Eins", "layout": "choices"},
            {"A": "b > a"},
        ),
        ("x,A,a,b,late\n", {"header_row": 0, "name_column": 2, "columns": "3-4"}, {"A": "a > b"}),
        ("a,b\nb,a\n", {"header_row": 0, "name_column": 0}, {"1": "a > b", "2": "b > a"}),
        ("Name:pref1\nA:a,b\n", {"delimiter": ":"}, {"A": "a,b"}),
        ("Name,pref1\nA,b\nB,a\n", {"unranked": "last"}, {"A": "b > a", "B": "a > b"}),
    ],
)
def test_less_common_sheets(reader, text, options, expected):
    assert reader.rankings("sheet.csv", text, **options) == expected


def test_spellings_of_a_good_are_one_good(reader):
    text = "Name,pref1\nA,CAFÉ\nB,Café\nC, cafe\N{COMBINING ACUTE ACCENT} \nD,Café\n"
    assert reader.load("sheet.csv", text).goods == ("Café",)
    assert reader.notes[0] == 'sheet.csv: took "CAFÉ", "café" for "Café"'


@pytest.mark.parametrize(
    ("text", "ranking", "warning"),
    [
        ("Name,pref1,pref2,pref3\n\nA,a,b,A\n", "a > b", 'row 3 repeats "a"; kept the first'),
        ("Name,pref1,pref2\nA,N/A,a\n", "a", 'read "N/A" as empty'),
        ("Name,pref1\nA,a\nB,\n", "a", 'row 3: "B" lists no good'),
        ("Name,pref1,pref2\nA,Café,Cafe.\n", "Café > Cafe.", "look alike but are different goods"),
        ("Name,pref1,pref2\nA,Mpas,Nets\nB,Maps,Nets\nC,Nets,Maps\n", "Mpas > Nets", 'a slip for "Maps"'),
        ("Name,pref1,pref2\nA,Net,Maps\nB,Maps,Nets\nC,Nets,Maps\n", "Net > Maps", 'a slip for "Nets"'),
        ("Name,pref1,pref2,pref3\nA,1,2,any\n", "1 > 2 > any", 'these are goods too: "any"'),
        ("Name,pref1\nA,a;b;c\n", "a;b;c", "or --layout list"),
        ("Name,a,b,Time\nA,1,2,2\nB,2,1,1\n", "a > b", 'left out column "Time"'),
        ("Name,a,b,c\nA,,2,3\nB,1,3,2\nC,2,1,3\n", "b > c", "row 2 do not count from 1"),
        ("Name,a,b,c\nA,1,,3\nB,1,3,2\nC,2,1,3\n", "a > c", "row 2 do not count from 1"),
        ("Name,a,b,c\nA,3,3,1\nB,1,3,2\nC,2,1,3\n", "c > a ~ b", "row 2 do not count from 1"),
        ("Name,a,b\nA,1,2\nTotal,1,2\n", "a > b", "left out row 3, which looks like totals"),
        ("Name,pref1,Notes\nA,x,a,\nB,a,\n", "x", "row 2 has more cells than the header"),
        ("Name,pref1,pref2\nA,whatever,\nB,a,b\nC,b,a\n", "whatever", "stands alone"),
        ("Name,pref1,pref2\nA,open,\nB,a,b\nC,b,a\nD,a,\nE,a,b\n", "open", "stands alone"),
        ('Name,pref1,pref2\nA,a,b\nB,"a, b",c\n', "a > b", "though it is made of others"),
        ("Z\nA,a\nB,a\n", "a", 'took "Z" for a title'),
        ("A,1,2\nB,2,1\n", "1 > 2", "took row 1 for an agent"),
    ],
)
def test_assumptions_come_with_a_warning(reader, text, ranking, warning):
    assert reader.rankings("sheet.csv", text)["A"] == ranking
    assert any(warning in said for said in reader.warnings), reader.warnings


def test_many_warnings_of_one_kind_are_counted(reader):
    reader.load(
        "sheet.csv", "Name,pref1,pref2\n" + "".join(f"A{k},a,a\nB{k},b,a\n" for k in range(50)), blank=""
    )
    assert reader.warnings[20:] == ["sheet.csv: and 30 more like that"]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Name,pref1\nA,a\nB,b\na ,b\n", {}, 'rows 2 and 4: both have the name "a"'),
        ("Name,pref1\nA,a\n,b\n", {}, "row 3, column 1: the name is missing"),
        ("Name,pref1\nA, x,a\n", {}, 'row 2, column 3: "a" is under no heading'),
        ('Name,pref1\nA,"a\nB,b\n', {}, "row 2: a quotation mark is not closed"),
        ('Name,pref1\nA,"a\nB,b"\n', {}, "look for a stray quotation mark"),
        ("Name,pref1\nA,#REF!\n", {}, 'row 2, column 2: "#REF!" is what a spreadsheet made of a choice'),
        ("Name,pref1,pref3\nA,a,b\n", {}, "skip or repeat a choice"),
        ("Name,pref1\n", {}, "there are no agents under the header"),
        ("A a b\nB b a\n", {}, "there is only one column"),
        ("Name,a,b\nA,Yes,Maybe\n", {}, 'the cells hold words: "Yes", "Maybe"; if they are levels'),
        ("Name,a,b\nA,Yes,Yes\nB,Yes,Mabye\n", {"levels": "Yes,Maybe"}, 'row 3, column 3: no level "Mabye"'),
        ("Name,a,b,c\nA,1,x,2\n", {}, 'row 2, column 3: "x" is not a number'),
        ("Name,a,A\nB,1,2\n", {}, 'row 1, column 3: good "A" is in column 2 already'),
        ("Name,pref1\nA,a\n", {"columns": "perf1"}, 'no column "perf1"; did you mean "pref1"?'),
        ("Name,pref1\nA,a\n", {"columns": "2-999999999"}, "the columns are 1-2"),
        ("Name,a\nA,1\n", {"columns": "1-2", "name_column": 1}, "cannot hold both names and choices"),
        ("Name,pref1\nA,a\n", {"layout": "rank"}, 'did you mean "ranks"?'),
        ("Name,a\nA,1\n", {"layout": "choices", "higher_is_better": True}, "is for a grid of numbers"),
    ],
)
def test_refusals_name_the_cause(reader, text, options, message):
    assert message in reader.refusal("sheet.csv", text, **options)
