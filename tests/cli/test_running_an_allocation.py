"""From a sign-up sheet to a draw."""

import json
from pathlib import Path

import pytest

import exact

pytestmark = pytest.mark.filterwarnings("ignore::exact.InputNote")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [f"S{k},{'Maps,Nets' if k < 8 else 'Nets,Oils'}" for k in range(12)]
    Path("s.csv").write_text("\n".join(["Name,First choice,Second choice", *rows]))
    Path("seats.csv").write_text("good,capacity\nMaps,2\nNets,7\nOils,1\n")


def table(text, title):
    return [line.rsplit(maxsplit=1) for line in text[text.index(title) :].split("\n\n")[0].splitlines()[1:]]


def test_a_large_outcome_ends_with_who_gets_which_choice(command):
    # Maps goes at 1/4. All twelve then take Nets, until 3/4, and four take Oils until 1.
    said = command("solve s.csv --supply seats.csv")
    assert "S0: Maps > Nets" in said.err
    assert table(said.out, "gets") == [["choice 1", "5.00"], ["choice 2", "5.00"], ["nothing", "2.00"]]
    assert [line.split() for line in said.out.splitlines()[-2:]] == [
        ["Maps", "8", "2.00"],
        ["Nets", "4", "7.00"],
    ]


def test_a_draw_shows_each_choice(command):
    line = "lottery s.csv --supply seats.csv --draw --seed 1"
    data, instance = json.loads(command(f"{line} --format json").out), exact.load("s.csv")
    rows = [row.split() for row in command(line).out.split("\n\n")[0].splitlines()[1:]]
    for agent, row in zip(instance.agents, rows, strict=True):
        got = {good: agent.preference.goods.index(good) + 1 for good in data["allocation"][agent.name]}
        assert data["choices"][agent.name] == got
        assert row[3:] == [str(choice) for choice in got.values()]
    command(f"{line} -o drawn.csv")
    with pytest.warns(exact.InputWarning, match="hold nothing"):
        assert exact.load_allocation("drawn.csv", instance).to_dict() == data["allocation"]


def test_two_seats_of_one_course_point_to_the_option(command):
    Path("seats.csv").write_text("good,capacity\nMaps,20\nNets,20\nOils,20\n")
    assert "--max-per-good 1" in command("solve s.csv --supply seats.csv --demand 2").err
    said = command("solve s.csv --supply seats.csv --demand 2 --max-per-good 1 --format json")
    assert "--max-per-good" not in said.err
    assert json.loads(said.out)["allocation"]["S0"] == {"Maps": "1", "Nets": "1"}


@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_convert_keeps_the_whole_instance(command, suffix):
    command(f"convert s.csv kept.{suffix} --supply seats.csv --max-per-good 1")
    assert exact.load(f"kept.{suffix}") == exact.load("s.csv", supply="seats.csv", max_per_good=1)


def test_preflib_keeps_the_rankings_and_says_what_it_loses(command):
    assert (
        "has lost the agents' names, the supply"
        in command("convert s.csv x.toc --supply seats.csv --unranked last").err
    )
    old, new = exact.load("s.csv", unranked="last"), exact.load("x.toc")
    assert [agent.preference for agent in new.agents] == [agent.preference for agent in old.agents]
    assert "write .soi" in command("convert s.csv x.soc", 2).err
    assert "ends in .toml" in command("convert s.csv x.txt", 2).err
    assert "is an input file" in command("convert x.toc x.toc", 2).err
