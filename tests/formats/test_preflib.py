import pytest

from tests.formats.resaving import TEXT


def preflib(kind, body, voters, names=("Café", "b", "c"), more=""):
    header = f"# TITLE: A: sample\n# DATA TYPE: {kind}\n# NUMBER ALTERNATIVES: {len(names)}\n"
    header += f"# NUMBER VOTERS: {voters}\n{more}"
    return header + "".join(f"# ALTERNATIVE NAME {k}: {name}\n" for k, name in enumerate(names, 1)) + body


CATEGORIES = "# NUMBER CATEGORIES: 2\n# CATEGORY NAME 1: Yes\n# CATEGORY NAME 2: Maybe\n"
SAMPLES = {
    "soc": (preflib("soc", "2: 1,2,3\n0: 2,1,3\n1: 3, 2, 1\n", 3), ["Café > b > c"] * 2 + ["c > b > Café"]),
    "soi": (preflib("soi", "1: 2\n1:\n1: 3,1\n", 3), ["b", "nothing acceptable", "c > Café"]),
    "toc": (preflib("toc", "1: 3, {2, 1}\n", 1), ["c > Café ~ b"]),
    "toi": (preflib("toi", "1: {1,3}\n1: 2\n", 2), ["Café ~ c", "b"]),
    "cat": (preflib("cat", "1: {},{1,2}\n1: 3,1\n", 2, more=CATEGORIES), ["Café ~ b", "c > Café"]),
}


@pytest.mark.parametrize("way", TEXT)
@pytest.mark.parametrize("kind", SAMPLES)
def test_every_type_survives_every_way_of_saving(reader, kind, way):
    text, expected = SAMPLES[kind]
    found = reader.rankings(f"votes.{kind}", TEXT[way](text))
    assert found == {str(k): ranking for k, ranking in enumerate(expected, 1)}


@pytest.mark.parametrize(
    "old",
    [
        "3\n1,Café \n2,b \n3,c \n3,3,2\n2,{1,3},2\n1,2\n",
        "3\n0,Café\n1,b\n2,c\n3,3,3\n2,{0,2},{},1,\n0,0\n1,{},1,{},\n",
    ],
)
def test_an_old_file_agrees_with_its_current_twin(reader, old):
    assert reader.load("old.toi", old) == reader.load("new.toi", preflib("toi", "2: {1,3},2\n1: 2\n", 3))


def test_the_header_identifies_a_file_with_another_name(reader):
    assert reader.rankings("download.txt", SAMPLES["toc"][0]) == {"1": "c > Café ~ b"}


def test_two_alternatives_with_one_name_stay_two_goods(reader):
    instance = reader.load("votes.soi", preflib("soi", "1: 3,1\n", 1, ["a", "a (1)", "a"]))
    assert instance.goods == ("a (1) (1)", "a (1)", "a (3)")
    assert reader.warnings[1] == 'votes.soi: several alternatives are named "a"; number 3 is "a (3)"'


def test_unranked_goods_can_be_a_last_tie(reader):
    found = reader.rankings("votes.soi", SAMPLES["soi"][0], unranked="last")
    assert list(found.values()) == ["b > Café ~ c", "Café ~ b ~ c", "c > Café > b"]


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_file_cut_anywhere_is_refused_or_warned_of(reader, kind):
    text = SAMPLES[kind][0]
    whole = reader.load(f"votes.{kind}", text)
    for size in range(len(text)):
        try:
            same = reader.load(f"votes.{kind}", text[:size]) == whole
        except ValueError:
            continue
        assert same or "cut short" in reader.warnings[-1], text[:size]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (preflib("soi", "1: 1\n", 2), "promises 2 voters, but there are 1; the file is probably cut short"),
        (preflib("soi", "2: 1\n", 2, more="# NUMBER UNIQUE ORDERS: 2\n"), "promises 2 orders"),
        (preflib("soi", "1: 1\n", 1).replace("TIVES: 3", "TIVES: 4"), "promises 4 alternatives but names 3"),
        (preflib("soc", "1: 1,2\n", 1), "line 8: the order has 2 of the 3 alternatives"),
        (preflib("soi", "1: {1,2}\n", 1), "line 8: there is a tie"),
        (preflib("cat", "1: {1,2}\n", 1, more=CATEGORIES), "promises 2 categories, not 1"),
        (preflib("soi", "1: 0,1\n", 1), 'line 8: no alternative "0"; the header numbers them from 1 to 3'),
        (preflib("soi", "1: 2,2\n", 1), 'line 8: good "b" is listed twice'),
        (preflib("toi", "1: 1 2\n", 1), "line 8: expected an order"),
        (preflib("toi", "1: {1,2\n", 1), "line 8: expected an order"),
        (preflib("soi", "1,2\n", 1), "line 8: expected a count"),
        (preflib("soi", "-1: 2\n", 1), "line 8: expected a count, a whole number"),
        (preflib("wmd", "", 1), 'the data type "wmd"'),
        (preflib("soi", "999999999999: 1\n", 1), "999,999,999,999 voters are past the limit of 1,000,000"),
        ("# NUMBER ALTERNATIVES: 999999999999\n1: 1\n", "alternatives are past the limit of 100,000"),
        ("3\n1,a\n2,b\n", "the file ends before its 3 alternatives"),
        ("1\n1,a\n2,2,2\n1,1\n", "promises 2 voters"),
    ],
)
def test_refusals_name_the_cause(reader, text, message):
    assert message in reader.refusal("votes.toi", text)


def test_blank_names_the_categories_that_are_unacceptable(reader):
    text = "# NUMBER ALTERNATIVES: 3\n# NUMBER VOTERS: 1\n# NUMBER CATEGORIES: 3\n"
    text += "# CATEGORY NAME 1: Yes\n# CATEGORY NAME 2: Conflict\n# CATEGORY NAME 3: Maybe\n1: {},1,{2,3}\n"
    for blank in ("conflict", "2"):
        assert reader.rankings("x.cat", text, blank=blank) == {"1": "2 ~ 3"}
    assert 'did you mean "Conflict"' in reader.refusal("x.cat", text, blank="conflcit")
    assert "this is neither" in reader.refusal("x.soi", "# NUMBER ALTERNATIVES: 1\n1: 1\n", blank="1")
