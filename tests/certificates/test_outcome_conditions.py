"""Each condition on the outcome of a mechanism."""

import pytest

import exact
from tests.certificates.forgeries import Forgery, capacities, check, cover, each, instance, limit, rows


def outcome(problem, bundles, *stages, blocked=(), room=None, mechanism=None):
    """A stage is a time, its goods in the order of their cover and, for monotone, the levels.

    ``blocked`` has a time, an agent and a class each, and ``room`` has orders by the number of their stage.
    """
    listed = [
        {"time": time, "saturated": list(goods)} | ({"levels": levels[0]} if levels else {})
        for time, goods, *levels in stages
    ]
    blocks = [stage["saturated"] for stage in listed]
    blocks.append([good for good in problem["goods"] if not any(good in block for block in blocks)])
    parts = [
        {"cover": cover(block), "room": [cover(order) for order in (room or {}).get(k, ())]}
        for k, block in enumerate(blocks)
    ]
    mechanism = mechanism or ("monotone" if any("levels" in stage for stage in listed) else "serial")
    return {
        "certificate": "outcome",
        "format": 2,
        "instance": problem,
        "outcome": {"mechanism": mechanism, "allocation": rows(*bundles), "stages": listed},
        "proof": {
            "stages": parts[:-1],
            "rest": parts[-1],
            "blocked": [{"time": time, "agent": who, "goods": list(goods)} for time, who, goods in blocked],
        },
    }


def with_proof(certificate, **parts):
    return certificate | {"proof": certificate["proof"] | parts}


def pointed(certificate, point):
    return with_proof(certificate, stages=[{"cover": point, "room": []}])


def format_1(certificate):
    proof = certificate["proof"]
    stages = [
        {"cover": part["cover"]} | ({"room": part["room"][0]} if part["room"] else {})
        for part in proof["stages"]
    ]
    return with_proof(certificate, stages=stages, rest=proof["rest"]["cover"]) | {"format": 1}


def utility(**curves):
    return {"utility": [{"goods": [good], "points": points} for good, points in curves.items()]}


A, B, HALVES, TIE = {"a": 1}, {"b": 1}, [{"a": "1/2"}, {"a": "1/2"}], [["a", "b"]]
ONE = instance(["a"], capacities(a=1))
AMPLE = instance(["a"], capacities(a=2))
QUOTA = instance(["a"], {"kind": "laminar", "quotas": [{"goods": ["a"], "capacity": 2}]}, "a")
RIVALS = instance(["a", "a"], capacities(a=1))
APART = instance(["a", "b"], capacities(a=1, b=2))
LOOP = instance(["a"], capacities(a=1, b=0))
SPARE = instance(["a"], capacities(a=1, b=1))
PARALLEL = instance(["a"], {"kind": "cardinality", "ranks": [1, 1]}, "ab")  # b saturates along with a
WITH_LOOP = instance(["a"], {"kind": "linear", "vectors": {"a": [1], "b": [0], "c": [1]}}, "abc")
GROUP = RIVALS | {"limits": [limit([1, 2], "a", "1/2")]}
LINE = [(0, 0), (1, 1)]
PAUSE = [(0, 0), (1, 1), (5, 1), (6, 2)]  # stays at the amount 1 from level 1 to level 5
PAUSING = utility(a=PAUSE, b=[(0, 0), (1, 1)])
PAUSED = instance([PAUSING], capacities(a=1, b=3))
CAPPED = instance([PAUSING], capacities(a=2, b=3), limits=[limit([1], "a", 1)], demand=3)
RESUMING = instance([utility(a=PAUSE), "b"], capacities(a=2, b=1))
THREE = instance(["a"], {"kind": "linear", "vectors": {"a": [1], "b": [1], "c": [1]}}, "abc")
WITH_TIE = instance(
    ["a", {"utility": [{"goods": TIE[0], "points": PAUSE}, *utility(c=LINE)["utility"]]}],
    capacities(a=1, b=1, c=3),
)
SHARED = {"kind": "laminar", "quotas": [{"goods": ["a", "c"], "capacity": 1}], "capacities": {"b": 3}}
IN_TURN = instance(["abc"], capacities(a=1, b=2, c=1))
# a and b are parallel, and so are c and d.
PAIRS = instance(
    ["ac"], {"kind": "graphic", "edges": {"a": [1, 2], "b": [1, 2], "c": [2, 3], "d": [2, 3]}}, "abcd"
)
NESTED = instance("aaa", capacities(a=9), limits=[limit([1, 2], "a", 3), limit([1], "a", 1)])

LEVELS = "the stages of monotone have levels, and those of serial do not"
GROW = "is stopped, but could still grow through"

FORGERIES = [
    # The stages.
    Forgery(LEVELS, outcome(ONE, [A], (1, "a", {1: 1}), mechanism="serial")),
    Forgery(LEVELS, outcome(ONE, [A], (1, "a"), mechanism="monotone"), "the levels would be looked up"),
    Forgery(
        "the times of the stages do not rise from 0",
        outcome(instance("ab", capacities(a=1, b=1)), [A, B], (1, "a"), (1, "b")),
    ),
    Forgery("the last stage is past the demand", outcome(ONE | {"demand": "1/2"}, [A], (1, "a"))),
    Forgery(
        "the times of the stages do not rise from 0",
        outcome(ONE, [A], (-1, ""), (0, "a")),
        "her amount is then wrong too",
    ),
    Forgery("the chain of tight sets repeats a name", outcome(LOOP, [A], (0, "bb"), (1, "a"))),
    Forgery("a stage lists an unknown good", outcome(ONE, [A], (1, "az")), "its total would be looked up"),
    Forgery(
        "the blocked goods ['b'] are no class",
        outcome(SPARE, [A], (1, "a"), blocked=[(1, 1, "b")]),
        "its place would be looked up",
    ),
    Forgery("['a'] is not blocked at a stage before", outcome(ONE, [A], (1, "a"), blocked=[(1, 1, "a")])),
    Forgery("stages[0]: nothing that was growing stops", outcome(ONE, [A], ("1/2", ""), (1, "a"))),
    Forgery('agent "1" could go on after the last stage', outcome(AMPLE, [A], (1, ""))),
    Forgery('agent "1" could go on after the last stage', outcome(AMPLE | {"demand": 2}, [A], (1, ""))),
    # The amounts and the levels.
    Forgery(
        'serial needs rankings, but agent "1" has a utility',
        outcome(instance([{"weights": A}], capacities(a=1)), [A], (1, "a")),
    ),
    Forgery(
        """agent "1" holds 1/3 of ['a'], but the stages give her 1/2""",
        outcome(RIVALS, [{"a": "1/3"}, {"a": "2/3"}], ("1/2", "a")),
    ),
    Forgery('the allocation breaks a limit on "a"', outcome(GROUP, HALVES, ("1/2", "a"))),
    Forgery("a level is nobody's", outcome(ONE, [A], (1, "a", {1: 1, 2: 1}))),
    Forgery(
        'at time 0 the level of agent "1" must be 0', outcome(LOOP, [A], (0, "b", {1: 1}), (1, "a", {1: 1}))
    ),
    Forgery(
        'stages[1]: agent "1" has a level only if active',
        outcome(APART, [A, {"b": 2}], (1, "a", {1: 1, 2: 1}), (2, "b", {1: 1, 2: 2})),
    ),
    Forgery('stages[0]: the level of agent "1" does not give her share', outcome(ONE, [A], (2, "a", {1: 1}))),
    Forgery(
        'stages[0]: a lower level of agent "1" gives the same amounts',
        outcome(RESUMING, [{"a": 2}, B], (1, "b", {1: 3, 2: 1}), (2, "a", {1: 6})),
    ),
    # Nothing stops too early.
    Forgery("the point is no base", pointed(outcome(QUOTA, [A], (1, "a")), A)),
    Forgery("not shown to fit", pointed(outcome(QUOTA, [{"a": 3}], (3, "a")), {"a": 3}), "nor is it tight"),
    Forgery(
        "a point is of the goods of a laminar", pointed(outcome(QUOTA, [{"a": 2}], (2, "a")), {}), "no a"
    ),
    Forgery(
        "a point is of the goods of a laminar", pointed(outcome(ONE, [A], (1, "a")), A), "it has no quotas"
    ),
    Forgery('stages[0]: the set is not tight at "a"', outcome(AMPLE, [A], (1, "a"))),
    Forgery('stages[0]: the set is not tight at "b"', outcome(SPARE, [A], (0, "b"), (1, "a"))),
    Forgery(f"""stages[0]: ('1', 0) {GROW} "a\"""", outcome(AMPLE, [A], (1, ""), blocked=[(1, 1, "a")])),
    Forgery(GROW, outcome(SPARE, [{}], (0, ""), blocked=[(0, 1, "a")])),
    Forgery(  # the limit has room
        GROW, outcome(AMPLE | {"limits": [limit([1], "a", 2)]}, [A], (1, ""), blocked=[(1, 1, "a")])
    ),
    Forgery(  # agent 2 could leave a to agent 1, and take b
        f'stages[0]: "a" {GROW}',
        outcome(instance(["a", TIE], capacities(a=2, b=1)), [A, A | B], (1, "a"), (2, "b")),
    ),
    # Nothing stops too late.
    Forgery(
        'the end: the total of "a" is not shown to fit the supply',
        outcome(instance([TIE], capacities(a=1, b=3), demand=2), [{"a": 2}], (2, "")),
    ),
    Forgery(
        "the proof does not have a part for each stage",
        with_proof(
            outcome(LOOP, [{"a": 9}], (0, "b"), (9, "a")), stages=[], rest={"cover": cover("b"), "room": []}
        ),
    ),
    Forgery("stages[0]: the room is not of its stuck goods", outcome(SPARE, [A], (1, "a"), room={0: ["b"]})),
    Forgery(
        "stages[0]: the room is not of its stuck goods",
        outcome(PARALLEL, [A], (1, "ab"), room={0: ["a"]}),
        "a stuck good that is left out would be looked up",
    ),
    Forgery('stages[0]: "b" is not shown to be unsaturated before', outcome(PARALLEL, [A], (1, "ab"))),
    Forgery('stages[0]: "b" is not shown to be unsaturated', format_1(outcome(PARALLEL, [A], (1, "ab")))),
    Forgery(
        'stages[0]: "b" is saturated before',
        format_1(outcome(WITH_LOOP | {"max_per_good": 2}, [A], (1, "abc"))),
    ),
    Forgery(
        "stages[0]: ['a'] are saturated before",
        format_1(outcome(PAUSED, [{"a": 1, "b": 3}], (4, "ab", {1: 3}))),
    ),
    Forgery(
        """['a'] of agent "1" is frozen earlier than the stages say""",
        outcome(CAPPED, [{"a": 1, "b": 2}], (3, "", {1: 2})),
    ),
    # The same again, on the other side or at a later place.
    Forgery(LEVELS, outcome(APART, [A, {"b": 2}], (1, "a"), (2, "b", {2: 2}), mechanism="serial")),
    Forgery(
        "the last stage is past the demand", outcome(APART | {"demand": 1}, [A, {"b": 2}], (1, "a"), (2, "b"))
    ),
    Forgery("holds 2 of ['a'], but the stages give her 1", outcome(AMPLE, [{"a": 2}], (1, "a"))),
    Forgery('the level of agent "1" must be 0', outcome(LOOP, [A], (0, "b", {1: -1}), (1, "a", {1: 1}))),
    Forgery("does not give her share", outcome(ONE, [A], ("1/2", "a", {1: 1}))),
    Forgery("has a level only if active", outcome(ONE, [A], (1, "a", {})), "her level would be looked up"),
    Forgery(
        "nothing that was growing stops",
        outcome(instance(["ab"], capacities(a=1, b=0)), [A], ("1/2", "b"), (1, "a")),
        "b had no room either",
    ),
    Forgery('the set is not tight at "b"', outcome(SPARE, [A], (1, "ab"))),
    Forgery(
        'the set is not tight at "a"',
        outcome(ONE, [{"a": 2}], (2, "a")),
        "a total above the supply does not fit it either",
    ),
    Forgery(
        "does not have a part for each stage",
        with_proof(
            outcome(ONE, [A], (1, "a")),
            stages=[{"cover": cover("a"), "room": []}, *[{"cover": cover(""), "room": []}] * 2],
        ),
        "its stage would be looked up",
    ),
    Forgery(
        f"stages[1]: ('2', 0) {GROW}",
        outcome(APART, [A, {"b": "3/2"}], (1, "a"), ("3/2", ""), blocked=[("3/2", 2, "b")]),
    ),
    Forgery(
        f"time 0: ('1', 0) {GROW}",
        outcome(instance("ab", capacities(a=1, b=1)), [{}, B], (1, "b"), blocked=[(0, 1, "a")]),
    ),
    Forgery(GROW, outcome(instance([TIE], capacities(a=0, b=1)), [{}], (0, "a"), blocked=[(0, 1, "ab")])),
    Forgery(GROW, outcome(AMPLE | {"max_per_good": 2}, [A], (1, ""), blocked=[(1, 1, "a")])),
    Forgery(  # the full limit is not hers
        GROW,
        outcome(
            instance(["a", ""], capacities(a=2), limits=[limit([2], "a", 0)]),
            [A, {}],
            (1, ""),
            blocked=[(1, 1, "a")],
        ),
    ),
    Forgery('"c" is not shown to be unsaturated', outcome(THREE, [A], (1, "abc"), room={0: ["bc"]})),
    Forgery(  # a and c were full long before, and a base that is below the total of a shows nothing of c
        '"c" is not shown to be unsaturated',
        outcome(instance([PAUSING], SHARED, "abc"), [{"a": 1, "b": 3}], (4, "acb", {1: 3}), room={0: ["ca"]}),
        "nor was a, or her class",
    ),
    Forgery(  # her class leads to a, which had room only at an earlier stage
        'stages[1]: "b" is not shown to be unsaturated',
        outcome(WITH_TIE, [A, {"b": 1, "c": 3}], (1, "a", {1: 1, 2: "1/2"}), (4, "bc", {2: 3})),
        "her class is then frozen earlier too",
    ),
    Forgery(
        'stages[1]: "b" is saturated before',
        format_1(outcome(PAIRS | {"max_per_good": 2}, [A | {"c": 1}], (1, "a"), (2, "cdb"))),
    ),
    Forgery(
        "stages[1]: ['a'] are saturated before",
        format_1(
            outcome(
                instance([PAUSING, "c"], capacities(a=1, b=3, c=1)),
                [{"a": 1, "b": 3}, {"c": 1}],
                (1, "c", {1: "1/2", 2: 1}),
                (4, "ab", {1: 3}),
            )
        ),
    ),
    Forgery(
        'the end: "a" is not shown to be unsaturated',
        outcome(ONE | {"demand": 1}, [A], (1, "")),
        "nor is her class",
    ),
    Forgery(  # a class that has not begun is not growing
        "a lower level of agent",
        outcome(
            instance([utility(a=PAUSE, c=[(9, 0), (10, 1)]), "b"], capacities(a=2, b=1, c=1)),
            [{"a": 2, "c": 1}, B],
            (1, "b", {1: 3, 2: 1}),
            (2, "a", {1: 6}),
            (3, "c", {1: 10}),
        ),
    ),
]

TRUE = [
    outcome(RIVALS, HALVES, ("1/2", "a")),
    outcome(AMPLE | {"demand": 1}, [A], (1, "")),
    outcome(LOOP, [A], (0, "b", {1: 0}), (1, "a", {1: 1})),
    outcome(APART, [A, {"b": 2}], (1, "a", {1: 1, 2: 1}), (2, "b", {2: 2})),
    outcome(PARALLEL, [A], (1, "ab"), room={0: ["b"]}),
    format_1(outcome(PARALLEL, [A], (1, "ab"), room={0: ["b"]})),
    outcome(GROUP, [{"a": "1/4"}] * 2, ("1/4", ""), blocked=[("1/4", 1, "a"), ("1/4", 2, "a")]),
    outcome(AMPLE | {"max_per_good": 1}, [A], (1, ""), blocked=[(1, 1, "a")]),
    outcome(instance(["a", TIE], capacities(a=2, b=1)), [{"a": "3/2"}, {"a": "1/2", "b": 1}], ("3/2", "ab")),
    outcome(PAUSED, [{"a": 1, "b": 3}], (2, "a", {1: 1}), (4, "b", {1: 3})),
    outcome(CAPPED, [{"a": 1, "b": 2}], (2, "", {1: 1}), (3, "", {1: 2}), blocked=[(2, 1, "a")]),
    outcome(RESUMING, [{"a": 2}, B], (1, "b", {1: 1, 2: 1}), (2, "a", {1: 6})),
    outcome(instance([], capacities(a=1)), []),
    outcome(THREE, [A], (1, "abc"), room={0: ["bc", "cab"]}),
    outcome(IN_TURN, [{"a": 1, "b": 2, "c": 1}], (1, "a"), (3, "b"), (4, "c")),
    # The largest rank of a class is 2, so the classes start at the levels 0, 3 and 6.
    outcome(IN_TURN, [{"a": 1, "b": 2, "c": 1}], (1, "a", {1: 1}), (3, "b", {1: 5}), (4, "c", {1: 7})),
    outcome(  # a class of a utility does not count for that
        instance(["ab", {"weights": {"c": 4}}], capacities(a=1, b=1, c=3)),
        [A | B, {"c": 3}],
        (1, "a", {1: 1, 2: "1/2"}),
        (2, "b", {1: 3, 2: 1}),
        (3, "c", {2: "3/2"}),
    ),
    outcome(
        NESTED,
        [A, {"a": 2}, {"a": 6}],
        (1, ""),
        (2, ""),
        (6, "a"),
        blocked=[(1, 1, "a"), (2, 2, "a")],
    ),
    outcome(instance(["ab"], capacities(a=1, b=0)), [A], (0, "b", {1: 0}), (1, "a", {1: 1})),
    outcome(instance([TIE, "b"], capacities(a=1, b=2)), [A | {"b": "1/2"}, {"b": "3/2"}], ("3/2", "ab")),
    outcome(instance([TIE, "b"], capacities(a=2, b=1)), [{"a": 2}, B], (1, "b"), (2, "a")),
]


@each(FORGERIES)
def test_a_forgery_fails_on_its_condition(forgery):
    check(forgery)


@pytest.mark.parametrize("certificate", TRUE)
def test_a_true_outcome_is_accepted(certificate):
    assert exact.verify(certificate).detail == (
        f"the allocation is the outcome of {certificate['outcome']['mechanism']}, "
        "and each stage lists exactly the goods saturated at its time"
    )


@pytest.mark.parametrize(
    ("certificate", "timed"),
    [
        (outcome(ONE, [A], (1, "a")), True),
        (
            outcome(
                instance([utility(a=[(0, 0), (1, 0), (2, 1), (3, 2)])], capacities(a=1)),
                [A],
                (1, "a", {1: 2}),
            ),
            True,
        ),
        (outcome(instance([TIE, ""], capacities(a=1, b=1)), [A | B, {}], (2, "ab")), False),
        (
            outcome(
                instance([["c", *TIE]], capacities(a=1, b=1, c=1)), [A | B | {"c": 1}], (1, "c"), (3, "ab")
            ),
            False,
        ),
        (outcome(SPARE | {"limits": [limit([1], "a", 2)]}, [A], (1, "a")), False),
        (outcome(PAUSED, [{"a": 1, "b": 3}], (2, "a", {1: 1}), (4, "b", {1: 3})), False),
    ],
)
def test_format_1_proves_the_times_only_without_ties_limits_and_pauses(certificate, timed):
    verdict = exact.verify(format_1(certificate))
    assert verdict
    assert verdict.detail.endswith("at its time" if timed else "does not show that no time is late")
