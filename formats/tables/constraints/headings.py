"""The headings under which planners write constraints."""

import re

from schedcert.formats.tables.vocabulary import TIME_UNITS, bare_key

_ORDER = "(?:(?:work|production|prod|shop)?orders?|jobs?|tasks?|wo|mo|operations?|ops?|steps?)?"
_ID = "(?:ids?|nos?|nr|numbers?|#|names?|codes?|list)?"
_UNIT = rf"(?:(?:in)?(?:working|work)?(?:{'|'.join(word for word in TIME_UNITS if len(word) > 1)}))?"
_WHEN = "(?:date|time|datetime)?"
_WAIT = "(?:wait|waiting|hold|holding|gap|delay|dwell|queue|idle|warte|liege)(?:times?|zeit)?"
_LEAST = "(?:min|minimum|minimal|least|shortest|required|mindest)"
_MOST = "(?:max|maximum|maximal|maximale|most|longest|allowed)"
_BEFORE = f"(?:before{_ORDER}|(?:since|after|from)(?:previous|prev|last){_ORDER})"
_AFTER = f"(?:after{_ORDER}|(?:to|before|until)next{_ORDER})"
_PEOPLE = (
    "operator|worker|employee|fitter|technician|mechanic|welder|setter|person|"
    "bediener|mitarbeiter|werker|operateur|operario|operador"
)
_TOOLS = "tool|fixture|jig|mould|mold|die|werkzeug|vorrichtung|outil|herramienta"
_GROUPS = (
    "crew|team|staff|labou?r|tooling|personnel|(?:second|secondary|additional|shared|extra|labou?r)resources?"
)
_ACTUAL = "(?:actual|act|real|confirmed|reported|ist)"
_BEGUN = "(?:start|begin|beginn)"
_ENDED = "(?:end|finish|completion|ende)"
_OVER = "(?:ended|finished|completed|done)"
_NEEDED = "(?:required|needed|used|assigned)?"

# By field of --columns. The first that fits a heading counts.
_HEADINGS = {
    "predecessors": rf"(?:(?:immediate|direct)?(?:predecessors?|preds?)|preceding|precededby|precedences?|"
    rf"prerequisites?|dependson|dependenton|dependenc(?:y|ies)|wait(?:s|ing)?for|(?:starts?|comes|must(?:be|come|start))?after|"
    rf"(?:must)?follows?|blockedby|vorganger(?:auftrag)?|predecesseurs?|predecesor(?:a|es|as)?){_ORDER}{_ID}|"
    rf"(?:child|component|sub|previous|prev|prior|required|upstream)(?:orders?|jobs?){_ID}|"
    r"subassembl(?:y|ies)",
    "parent": rf"(?:parents?|(?:immediate|direct)?successors?|(?:must)?precedes?|"
    rf"(?:comes|must(?:be|come|finish|end))?before|feeds(?:into)?|goesinto|partof|componentof|usedin|"
    rf"nachfolger|successeurs?|sucesor(?:es)?){_ORDER}{_ID}|"
    rf"(?:assembly|superior|higherlevel|main|next|downstream)(?:orders?|jobs?){_ID}|"
    rf"(?:parent|nexthigher)assembly{_ID}|peggedto|ubergeordneterauftrag",
    "lag": rf"{_LEAST}?(?:time)?lag(?:time)?{_UNIT}",
    "hard_deadline": rf"(?:(?:hard|firm|strict|absolute)(?:deadline|due)|dropdead|"
    rf"must(?:be)?(?:finish|end|complete|done|ship)(?:e?d)?(?:by|before)?|"
    rf"(?:finish|end)?not?laterthan){_WHEN}{_UNIT}",
    "earliest_start": rf"(?:(?:step|operation|op)(?:earlieststart|release)|startnoearlierthan){_WHEN}{_UNIT}",
    "latest_start": rf"(?:lateststart|muststart(?:by|before)|startby|startnolaterthan){_WHEN}{_UNIT}",
    "min_wait": rf"{_LEAST}?{_WAIT}{_BEFORE}{_UNIT}",
    "max_wait": rf"{_MOST}{_WAIT}{_BEFORE}{_UNIT}|(?:must)?startwithin{_UNIT}",
    "min_wait_after": rf"{_LEAST}?{_WAIT}{_AFTER}{_UNIT}",
    "max_wait_after": rf"{_MOST}{_WAIT}{_AFTER}{_UNIT}",
    "status": rf"{_ORDER}(?:status|state)|(?:is)?(?:done|completed?|finished|erledigt)|statut|estado",
    "actual_start": rf"(?:{_ACTUAL}{_BEGUN}{_WHEN}|{_BEGUN}{_WHEN}{_ACTUAL}|"
    rf"(?:date|time)?started(?:at|on)?){_UNIT}",
    "actual_end": rf"(?:{_ACTUAL}{_ENDED}{_WHEN}|{_ENDED}{_WHEN}{_ACTUAL}|(?:date|time){_OVER}|"
    rf"{_OVER}(?:at|on)|ended){_UNIT}",
    "actual_machine": rf"{_ACTUAL}(?:machine|maschine|mode){_ID}|machine(?:{_ACTUAL}|used)|ranon",
}
_PATTERNS = {field: re.compile(pattern) for field, pattern in _HEADINGS.items()}
# These do not say on which side of their step the wait lies.
_SIDELESS_WAITS = {
    "min_wait": re.compile(rf"{_LEAST}{_WAIT}{_UNIT}|{_WAIT}{_LEAST}"),
    "max_wait": re.compile(rf"(?:{_MOST}(?:{_WAIT}|(?:time)?lag)|{_WAIT}(?:{_MOST}|limit)){_UNIT}"),
}
_RESTING = re.compile(rf"(?:cool|cooling|cooldown|cure|curing|dry|drying|resting)(?:time)?{_UNIT}")
_DEADLINE = re.compile(rf"(?:deadlines?|final(?:deadline|due)|latest(?:finish|end|completion)){_WHEN}{_UNIT}")
_STEP_START = re.compile(
    rf"(?:earliest(?:start|begin)|(?:start)?notbefore|start(?:after|from)|"
    rf"material(?:ready|available|date)|fruhesterstart){_WHEN}{_UNIT}"
)
_RESOURCE = re.compile(rf"{_NEEDED}(?:(?:{_PEOPLE}|{_TOOLS})s?|{_GROUPS}|people){_ID}{_NEEDED}")
_AMOUNT = re.compile(
    rf"(?:#|no|nr|num|number)?(?:of)?{_NEEDED}(?:(?:{_PEOPLE}|{_TOOLS})s|people|headcount|manpower|manning|"
    rf"(?:{_PEOPLE}|{_TOOLS}|{_GROUPS})(?:size|count|qty|required|needed|demand)|crew|staff){_NEEDED}"
)
_HOW_MANY = re.compile(
    rf"(?:resource|{_PEOPLE}|{_TOOLS}|{_GROUPS})(?:amount|units|qty|quantity|count|demand|usage|use)|"
    rf"(?:amount|units|demand|usage|count|howmany){_NEEDED}"
)

WAIT_FIELDS = ("min_wait", "max_wait", "min_wait_after", "max_wait_after")
MOMENT_FIELDS = ("earliest_start", "latest_start", "hard_deadline")
ACTUAL_FIELDS = ("actual_start", "actual_end", "actual_machine")
LINK_FIELDS = ("predecessors", "parent")


def plain_field(heading: str) -> str | None:
    """The field, if the heading leaves no doubt about it."""
    spelt = bare_key(heading)
    return next((field for field, pattern in _PATTERNS.items() if pattern.fullmatch(spelt)), None)


def pattern_of(field: str) -> re.Pattern[str]:
    return _PATTERNS[field]


def sideless_wait(heading: str) -> str | None:
    spelt = bare_key(heading)
    return next((field for field, pattern in _SIDELESS_WAITS.items() if pattern.fullmatch(spelt)), None)


def is_resting(heading: str) -> bool:
    """Whether it speaks of cooling or drying, which in a shop's table is a stage."""
    return bool(_RESTING.fullmatch(bare_key(heading)))


def is_deadline(heading: str) -> bool:
    """Whether it heads due dates when alone, and hard deadlines beside those."""
    return bool(_DEADLINE.fullmatch(bare_key(heading)))


def is_step_start(heading: str) -> bool:
    """Whether it may speak of one step, as 'Release date' and 'Arrival' do not."""
    return bool(_STEP_START.fullmatch(bare_key(heading)))


def names_resources(heading: str) -> bool:
    return bool(_RESOURCE.fullmatch(bare_key(heading)))


def counts_resources(heading: str) -> bool:
    return bool(_AMOUNT.fullmatch(bare_key(heading)))


def is_amount(heading: str) -> bool:
    """Whether, right after a column of resources' names, it says how many of them."""
    return bool(_HOW_MANY.fullmatch(bare_key(heading)))


def says_uses(heading: str) -> bool:
    """'Uses power'."""
    return bool(re.match(r"(?i)(?:uses|needs)[ _:]+\S", heading))


def stated_capacity(heading: str) -> str | None:
    """The number in 'Operators (capacity 3)' or 'Operators (3)'."""
    found = re.search(r"(?i)[(\[](?:capacity|max\.?)?[ :=]*(\d{1,18}(?:\.\d{1,18})?)[)\]]", heading[:200])
    return found[1] if found else None


def is_working_time(heading: str) -> bool:
    return bool(re.search(r"(?i)\bwork(?:ing)?[ _]?(?:time|min|h|day)", heading[:200].replace("_", " ")))
