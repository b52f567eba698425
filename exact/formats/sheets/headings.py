"""What the headings and cells of sign-up sheets and form exports usually mean."""

from __future__ import annotations

import re
from collections.abc import Sequence

from exact.formats.spelling import fold

_ORDINALS = (
    "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth "
    "fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth"
)
_CARDINALS = "one two three four five six seven eight nine ten"
_PLACES = {word: k for words in (_ORDINALS, _CARDINALS) for k, word in enumerate(words.split(), 1)}
_ORDINAL = rf"{'|'.join(_ORDINALS.split())}|[0-9]{{1,4}} ?(?:st|nd|rd|th)"
_NUMBER = rf"{'|'.join(_CARDINALS.split())}|[0-9]{{1,4}}"
_CHOICE = (
    r"(?:choices?|prefs?|preferences?|preferred|picks?|ranks?|priority|wish|wahl|wunsch|choix|voeux?|vœux?)"
)
_CHOICE_HEADINGS = [
    re.compile(rf"\b({_ORDINAL}) ?(?:[a-z]+ )?(?:{_CHOICE}|option)\b"),
    re.compile(rf"\b{_CHOICE} ?(?:no |nr |number )?({_ORDINAL}|{_NUMBER})\b"),
    re.compile(rf"^({_NUMBER}) ?{_CHOICE}\b"),
    re.compile(rf"^({_ORDINAL})$"),
]

_PERSON = (
    r"(?:student|agent|participant|person|voter|applicant|candidate|respondent|reviewer|member|user|pupil"
    r"|bidder|employee|worker|resident|child|camper|volunteer|player)"
)
_GROUP = r"(?:team|group)"
# The likeliest heading of the agents' names comes first.
_NAME_HEADINGS = [
    re.compile(rf"(?:what is )?(?:your |{_PERSON} ?(?:s )?)?(?:full ?)?names?|nom|nombre|nome|naam"),
    re.compile(rf"{_PERSON}s?|who|{_GROUP} ?name"),
    re.compile(rf"(?:{_PERSON}|roll|matriculation) ?(?:id|number|no)"),
    re.compile(rf"(?:your |{_PERSON} )?e ?mail(?: ?address)?"),
    re.compile(rf"{_GROUP}(?: ?(?:id|number|no))?|id|no|nr|number"),
]
GIVEN_NAME = re.compile(r"first|(?:first|given|fore) ?name|vorname|prénom")
FAMILY_NAME = re.compile(r"last|(?:last|family|sur) ?name|nachname|name|nom")

_TIME = re.compile(
    r"time ?stamp|(?:(?:start|end|completion|submission|last modified) ?)?(?:date|time)|submitted.*"
)
_REMARK = re.compile(
    r"\b(?:comments?|remarks?|notes?|reasons?|why|explain|feedback|motivation|anything else)\b"
)
_ABOUT_AGENT = re.compile(r"unnamed [0-9]+|index|year|age|gpa|grade|class|semester|phone.*|total|score|share")
_KIND = re.compile(
    r"\b(?:goods?|items?|objects?|alternatives?|proje[ck]t[eos]?|projets?|proyectos?|progett[oi]|topics?|them(?:a|en|e)"
    r"|temas?|sujets?|subjects?|cours(?:es?)?|cursos?|kurse?|modules?|electives?|seminars?|workshops?|ateliers?"
    r"|activit(?:y|ies)|clubs?|labs?|papers?|submissions?|thes[ie]s|rooms?|dorms?|houses?|schools?|hospitals?"
    r"|compan(?:y|ies)|sites?|jobs?|tasks?|roles?|shifts?|slots?|sessions?|sections?|events?|days?|weeks?|groups?"
    r"|teams?|supervisors?|mentors?|rotations?|placements?"
    r"|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|(?:jan|febr)uary|march|april|june|july|august"
    r"|(?:septem|octo|novem|decem)ber)\b"
)
_ORDER = re.compile(r"\b(?:rank\w*|order|rang\w*|reihenfolge|ordre|orden\w*|classe[rz]\w*|priorit\w*)\b")
_SCORE = re.compile(
    r"\b(?:rat(?:e|ings?)|scores?|points?|stars?|scale|bids?|weights?|utility|values?|votes?|interest(?:ed)?"
    r"|how (?:much|keen|likely|well)|punkte|bewert\w*|note[rz]|puntos|puntuaci\w*)\b"
)
_POINTS = re.compile(r"\b(?:scores?|points|stars)\b")  # these outweigh a word such as "rank"
_IS = r"(?:is |for |being |as |means )?(?:the |your )?"
_BEST = rf"{_IS}(?:best|most|top|first|high|favou?rite|very|love|strong)"
_WORST = rf"{_IS}(?:worst|least|low|last|not)"
_ASIDE = re.compile(
    r"\b(?:least|worst|not|avoid|veto|never|assigned|allocated|final|given|got|previous|last year)\b"
)
_ABOUT_GOODS = re.compile(
    r"(?:(?:max|min|maximum|minimum|no of|number of|available|total) )?"
    r"(?:capacit\w+|kapazität\w*|seats|places|plazas|plätze|posti|vagas|cupos?|spots|slots|quotas?|supply|limit"
    r"|size|maximum|minimum|count|demand|students|participants|credits|supervisors?|description|example|beispiel)"
    r"(?: available)?|(?:max|min) \w+ ?(?:students|participants|size)"
)
_LEVEL = re.compile(
    r"(?:very |not |strongly |somewhat |most |least )?"
    r"(?:yes|no|maybe|ok|x|true|false|high|medium|low|good|bad|neutral|preferred|(?:un)?available|interested"
    r"|like|dislike|love|(?:dis)?agree|conflict|if need be|ja|nein|oui|non)"
)
_FILLER = re.compile(
    r"0|-1|9{2,}|x|any\w*|no .*|no.?pref.*|none .*|nothing|other|don.?t .*|keine?.*|egal|aucune?|ningun\w*"
)
_TIMESTAMP = re.compile(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{2,4}(?:[ T,]+[0-9]{1,2}:[0-9]{2}.*)?")


def words(heading: str) -> str:
    """A heading in lower case, with a space for each run of punctuation and between joined words."""
    return " ".join(re.findall(r"[^\W_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:300]))))


def choice_number(heading: str) -> int | None:
    """Which choice a heading asks for, if it asks for one.

    >>> [choice_number(text) for text in ("First Choice", "2nd choice", "pref3", "Project 4", "First name")]
    [1, 2, 3, None, None]
    """
    text = words(heading)
    if bracketed := re.search(r"\[([^\[\]]*)\]$", heading):  # a form's "Question [Row]"
        text = words(bracketed[1])
    for pattern in _CHOICE_HEADINGS:
        if found := pattern.search(text):
            return _PLACES.get(found[1]) or int(found[1].rstrip("stndrh "))
    return None


def rank_in_words(cell: str) -> int | None:
    """The rank in a cell such as "2nd" or "First choice"."""
    text = words(cell)
    return choice_number(cell) if any(pattern.fullmatch(text) for pattern in _CHOICE_HEADINGS) else None


def name_likelihood(heading: str) -> int:
    """How surely a heading is that of the agents' names; 0 if there is no sign of it."""
    text = words(heading)
    return next((len(_NAME_HEADINGS) - k for k, each in enumerate(_NAME_HEADINGS) if each.fullmatch(text)), 0)


def is_time(heading: str) -> bool:
    return bool(_TIME.fullmatch(words(heading)))


def is_remark(heading: str) -> bool:
    return bool(_REMARK.search(words(heading)))


def is_about_agent(heading: str) -> bool:
    """Does the heading ask for something about the agent or her answer, rather than name a good?"""
    text = words(heading)
    patterns = (*_NAME_HEADINGS, GIVEN_NAME, FAMILY_NAME, _TIME, _REMARK, _ABOUT_AGENT)
    return text not in ("first", "last") and any(pattern.fullmatch(text) for pattern in patterns)


def names_a_kind(heading: str) -> bool:
    """Does a short heading have a word for a kind of goods, such as "project"?"""
    return bool(_KIND.search(text := words(heading))) and text.count(" ") < 3


def asks_for_choice(heading: str) -> bool:
    return bool(re.search(rf"\b(?:{_CHOICE}|backup|alternate|reserve|favou?rite)\b", words(heading)))


def is_aside_choice(heading: str) -> bool:
    """Does it ask for a good that is unwanted, or that was given?"""
    return bool(_ASIDE.search(words(heading)))


def asks_for_order(heading: str) -> bool:
    return bool(_ORDER.search(words(heading)))


def asks_for_value(heading: str) -> bool:
    """Could it head the ranks or scores of a long table?"""
    return asks_for_order(heading) or asks_for_choice(heading) or bool(_SCORE.search(words(heading)))


def asks_for_ticks(heading: str) -> bool:
    return bool(re.search(r"\b(?:all that apply|tick|check|available|availability)\b", words(heading)))


def is_question(heading: str) -> bool:
    return heading.rstrip(" *").endswith(("?", "？"))


def direction(texts: Sequence[str]) -> str | None:
    """Do some headings speak of "ranks" with 1 the best, or of "scores"? One good's name says nothing."""
    plain = list(map(words, texts))
    if any(
        re.search(rf"\b(?:[2-9]|10+) {_BEST}|\b[01] {_WORST}|higher (?:is )?better", text) for text in plain
    ):
        return "scores"
    if any(re.search(rf"\b1 {_BEST}", text) for text in plain):
        return "ranks"
    scored = [
        text for text in plain if _POINTS.search(text) or (_SCORE.search(text) and not _ORDER.search(text))
    ]
    in_a_sentence = any(text.count(" ") > 4 for text in scored)
    return "scores" if in_a_sentence or 2 * len(scored) > sum(map(bool, plain)) else None


def is_about_goods(cell: str) -> bool:
    """Does the cell label a row that says something of each good, such as its capacity?"""
    return len(cell) < 40 and (is_total(cell) or bool(_ABOUT_GOODS.fullmatch(words(cell))))


def is_level(cell: str) -> bool:
    return bool(_LEVEL.fullmatch(cell))


def is_filler(cell: str) -> bool:
    return bool(_FILLER.fullmatch(cell))


def is_total(cell: str) -> bool:
    """Does the cell label a row or a column that sums up the others?"""
    return words(cell) in ("total", "totals", "grand total", "sum", "average", "mean")


def is_timestamp(cell: str) -> bool:
    return bool(_TIMESTAMP.fullmatch(cell))
