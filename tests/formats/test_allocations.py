import pytest

import exact
from exact.formats.output import outcome_views
from tests.formats.resaving import SHEET, TEXT

INSTANCE = exact.Instance.from_rankings({"Zoë": ["Café", "Maps"], "B, second": ["Maps"]})
EXPECTED = {"Zoë": {"Café": "1/2", "Maps": "1/3"}, "B, second": {"Maps": "1/4"}}
LIST = 'Zoë,Café,0.5\nZoë,Maps,1/3\n"B, second",Maps,0.25\n'
JSON = '{"Zoë": {"café": 0.5, "Maps": "1/3"},\n"B, second": {"Maps": 0.25, "Café": 0}}\n'


def read(reader, name, content, instance=INSTANCE):
    return reader.call(exact.load_allocation, reader.write(name, content), instance).to_dict()


@pytest.mark.parametrize("way", SHEET)
@pytest.mark.parametrize(
    "text",
    [
        'agent,Café,Maps\nZoë,0.5,1/3\n"B, second",0,0.25\n',
        ',maps,CAFÉ,Total\n"b, second",25%,,0.25\nZoë,1/3,0.5,5/6\nTotal,7/12,0.5,13/12\n',
        "agent,good,amount\n" + LIST,
        LIST,
    ],
)
def test_sheets_survive_every_way_of_saving(reader, text, way):
    assert read(reader, "x.csv", SHEET[way](text)) == EXPECTED


@pytest.mark.parametrize("way", TEXT)
@pytest.mark.parametrize(
    "text", [JSON, f'{{"allocation": {JSON}}}', f'{{"format": 1, "allocation": {JSON}}}']
)
def test_json_survives_every_way_of_saving(reader, text, way):
    assert read(reader, "x.json", TEXT[way](text)) == EXPECTED


def test_an_agent_left_out_holds_nothing(reader):
    assert read(reader, "x.csv", "agent,Maps\nZoë,1\n") == {"Zoë": {"Maps": "1"}, "B, second": {}}
    assert reader.warnings == ['x.csv: these agents are not in the file, so they hold nothing: "B, second"']


def test_a_grid_too_large_to_read_is_written_as_a_list(reader, monkeypatch):
    monkeypatch.setattr(outcome_views, "MAX_CELLS", 8)
    text = "".join(outcome_views.allocation_table(exact.Allocation(INSTANCE, EXPECTED), "csv"))
    assert text.startswith("agent,good,amount\nZoë,Café,1/2\n")
    assert read(reader, "x.csv", text) == EXPECTED


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("x.csv", "agent,Mpas\nZoë,1\n", 'row 1, column 2: no good "Mpas"; did you mean "Maps"?'),
        ("x.csv", "agent,Maps\nZoe,1\n", 'row 2, column 1: no agent "Zoe"; did you mean "Zoë"?'),
        ("x.csv", "agent,Maps\nZoë,1\nzoë,0\n", 'row 3: agent "Zoë" is in row 2 already'),
        ("x.csv", "agent,Maps,maps\nZoë,1,0\n", 'good "Maps" is in column 2 already'),
        ("x.csv", "agent,Maps\nZoë,0,5\n", '"5" is under no heading'),
        ("x.csv", "agent,Maps\nZoë,-1\n", "row 2, column 2: -1 is negative"),
        ("x.csv", "Zoë,1/2,1/2,0\n", "row 1: expected a header of goods"),
        ("x.csv", LIST + "Zoë,Maps,0\n", 'row 4: agent "Zoë" has an amount of "Maps" in row 2 already'),
        ("x.json", '{"Zoë": {"Maps": 1, "maps": 0}}', '"Maps" and "maps" are one good'),
        ("x.json", '{"Zoë": {"Maps": true}}', 'agent "Zoë": good "Maps": expected a rational number'),
        ("x.json", '{"format": 2, "allocation": {}}', "newer than this release"),
        ("x.json", '{"format": 1, "goods": []}', 'the key "allocation" is missing'),
        ("x.json", "[[1, 0]]", "expected a table of agents"),
    ],
)
def test_refusals_name_the_cause(reader, name, text, message):
    with pytest.raises(exact.InputError) as caught:
        read(reader, name, text)
    assert message in str(caught.value)
