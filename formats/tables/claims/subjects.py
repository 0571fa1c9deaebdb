"""Which problem and objective the words of a title, a heading, a cell or a file's name speak of."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from schedcert.formats.tables.vocabulary import words

LONGEST_TEXT = 2000
MAKESPAN = "makespan"
DISTRIBUTED = "distributed"
# Places whose words were chosen to name something, and may not be meant to say what a claim is about.
FILE_NAME = "the file's name"
SHEET_NAME = "the sheet's name"
METHOD_NAME = "the method's name"
IN_NAMES = (FILE_NAME, SHEET_NAME, METHOD_NAME)
# A shop has one of these at most, so a column that names one sets aside those of the title.
WAITING_RULES = ("no-wait", "blocking", "no-idle", "limited buffers")

_FLOW_TIME = r"(?:flow ?times?|flowtimes?)"
_COMPLETION = r"completion(?: times?)?"
_SUM = r"(?:total|sum(?: of)?(?: the)?|tot)"
_MOST = r"(?:max|maximum|maximal|critical)"
_LOAD = r"(?:machine )?(?:work ?loads?|loads?)"
# Each pattern takes its words away from those below it, so the longer phrases come first.
_OBJECTIVES = {
    MAKESPAN: rf"make ?spans?|c ?max|mksp|{_MOST} {_COMPLETION}|schedule length",
    "mean flow time": rf"(?:mean|average|avg) (?:weighted )?(?:{_FLOW_TIME}|completion times?)|mft",
    "mean tardiness": r"(?:mean|average|avg) (?:weighted )?tardiness",
    "maximum flow time": rf"{_MOST} {_FLOW_TIME}|f ?max",
    "weighted flow time": rf"(?:{_SUM} )?weighted {_FLOW_TIME}|twft?|sum w ?[ij]? ?f ?[ij]?",
    "weighted completion time": rf"(?:{_SUM} )?weighted {_COMPLETION}|twct?|wct|sum ?w ?[ij]? ?c ?[ij]?",
    "total flow time": rf"(?:{_SUM} )?{_FLOW_TIME}|tft|tf|sum ?f ?[ij]?|f ?sum",
    "total completion time": rf"{_SUM} {_COMPLETION}|tct|sum ?c ?[ij]?|c ?sum",
    "earliness and tardiness": r"(?:total )?(?:weighted )?earliness(?: and| plus)? tardiness|twet|wet",
    "earliness": r"(?:total )?(?:weighted )?earliness",
    "maximum tardiness": rf"{_MOST} tardiness|t ?max",
    "maximum lateness": rf"(?:{_MOST} )?lateness|l ?max",
    "weighted tardiness": rf"(?:{_SUM} )?weighted tardiness|(?:sm)?twtp?|sum ?w ?[ij]? ?t ?[ij]?",
    "total tardiness": rf"(?:{_SUM} )?tardiness|tt|sum ?t ?[ij]?",
    "weighted late jobs": r"weighted (?:number of )?(?:late|tardy) jobs|sum ?w ?[ij]? ?u ?[ij]?",
    "late jobs": r"(?:(?:number|no) of )?(?:late|tardy) jobs|sum ?u ?[ij]?",
    "maximum workload": rf"{_MOST} {_LOAD}|w ?max|w ?m|mw|mmw|cmw|cwl?|mwl",
    "total workload": rf"(?:{_SUM} )?(?:machine )?work ?loads?|{_SUM} {_LOAD}|tw|twl|tmw|w ?tot(?:al)?|w td",
    # Weighted tardiness in some papers, and the total workload in others.
    "WT": r"w ?t",
    "energy": r"(?:total )?energy(?: consumption| costs?)?|tec|carbon(?: emissions?)?",
    "idle time": r"(?:total )?idle times?",
    "waiting time": r"(?:total )?waiting times?",
    "cycle time": r"cycle times?",
}
# These hold the words of a rule, and so are taken before it.
_SETUP = r"(?:set ?ups?|changeovers?)"
_OBJECTIVES_OF_RULES = {
    "set-up cost": rf"{_SUM} {_SETUP} costs?",
    "total set-up": rf"{_SUM} {_SETUP}(?: times?)?|tst",
}
_SHOP = r"(?:flow|job|open) ?shops?"
_RULES = {
    "no-wait": r"(?:no|zero|non) ?wait(?:s|ing)?|without wait(?:s|ing)?|nwt?|sans attente|sin esperas?",
    "blocking": r"blocking|blk|(?:no|zero|without) (?:intermediate )?(?:buffers?|storage)|block(?= c ?max|$)"
    r"|blocage|bloqueo",
    "no swaps": r"(?:no|non|without) ?swap(?:s|ping)?|bns|bjsp? ns",
    "no-idle": r"(?:no|zero) ?idle|without idle times?",
    "limited buffers": r"(?:limited|finite) (?:intermediate )?(?:buffers?|storage)",
    DISTRIBUTED: r"(?<!ly )distributed(?! (?:ga|genetic|algorithms?|computing|cluster|uniformly))"
    r"|(?:multi ?)?factor(?:ies|y)(?<!^factory)|multi ?(?:plant|site)",
    "set-up times": r"(?<!experimental )(?<!parameter )set ?ups?(?: times?)?|sdst\d*|ssd\d*|changeovers?",
    "release dates": r"release (?:dates?|times?)",
    "assembly": r"assembly",
    "preemption": r"pre ?empt(?:ion|ive)|pmtn",
    "transport times": r"transport(?:ation)?(?: times?)?",
    "vehicles": r"agvs?|transport robots?",
    "time lags": r"time ?lags?",
    "maintenance": r"maintenance|breakdowns?|availability constraints?",
    "lot streaming": r"lot streaming",
    "workers": r"dual resources?|worker flexibility|drc",
    "re-entrant": r"re ?entrant",
    "changing times": r"learning effects?|deteriorat(?:ing|ion)",
    "uncertain times": rf"(?:fuzzy|stochastic|uncertain)(?= (?:processing|times?|flexible|{_SHOP}))",
}
_SHOPS = {
    "flexible job shop": r"flexible job ?shops?|[erv] ?data",
    "hybrid flow shop": r"(?:hybrid|flexible) flow ?shops?",
    "job shop": r"job ?shops?",
    "flow shop": r"flow ?shops?",
    "open shop": r"open ?shops?",
    "project": r"m{0,2}rcpsp(?: max)?|(?:resource constrained )?project scheduling",
}
_ROUTINGS = {"flow": r"non ?permutation", "permutation": r"permutation(?= flow)|^permutation$|prmu"}
_COUNTS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_FACTORY_COUNT = re.compile(
    rf"\b(\d{{1,3}}|{'|'.join(_COUNTS)})[\s_-]*(?:(?:identical|parallel)\s+)?(?:factor(?:ies|y)|plants)"
    r"|\b(?:n?f|factories)\s*=\s*(\d{1,3})(?![.,]?\d)",
    re.IGNORECASE,
)
_PLAIN = re.compile(
    r"(?:plain|classic(?:al)?|standard|regular|basic|ordinary|original|none|unconstrained|as read"
    r"|inf|(?:unlimited|infinite)(?: buffers?)?)(?: problem)?"
)
# Problems' initials, such as DNWPFSP, are spelt out letter by letter.
_PREFIXES = {
    "sdst": "setups",
    "nw": "no wait",
    "ni": "no idle",
    "np": "non permutation",
    "d": "distributed",
    "b": "blocking",
    "a": "assembly",
    "p": "permutation",
    "h": "hybrid",
    "f": "flexible",
    "mo": "",
    "m": "",
}
_CORES = {"fs": "flow shop", "js": "job shop", "os": "open shop"}
_PREFIX = re.compile("|".join(_PREFIXES))
_INITIALS = re.compile(rf"((?:{_PREFIX.pattern}){{0,4}})(fs|js|os(?=s?p))(?:s?p?)")
# These look like initials, but are searches, or too short to tell.
_NO_INITIALS = frozenset(("bfs", "dfs", "fs", "js", "afs", "mfs", "mosp", "hosp"))
_DENIED = r"(?<!\bno )(?<!\bnon )(?<!\bwithout )"


@dataclass(frozen=True)
class Subject:
    """What a claim is said to be about. Each name maps to the place that says so, such as "the title".

    `rules` are what makes it another problem than the plain one, and `is_plain` says that there are none.
    """

    objectives: Mapping[str, str] = field(default_factory=dict)
    rules: Mapping[str, str] = field(default_factory=dict)
    shops: Mapping[str, str] = field(default_factory=dict)
    routings: Mapping[str, str] = field(default_factory=dict)
    factories: int | None = None
    is_plain: bool = False

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def within(self, wider: "Subject") -> "Subject":
        """A column's subject within that of its title: the narrower one decides, and the wider fills in."""
        inherited = {} if self.is_plain else dict(wider.rules)
        if any(rule in self.rules for rule in WAITING_RULES):
            inherited = {rule: place for rule, place in inherited.items() if rule not in WAITING_RULES}
        factories = self.factories or (None if self.is_plain else wider.factories)
        rules = {**inherited, **self.rules}
        if factories == 1:
            rules.pop(DISTRIBUTED, None)
        return Subject(
            self.objectives or wider.objectives,
            rules,
            self.shops or wider.shops,
            self.routings or wider.routings,
            factories,
            self.is_plain,
        )

    @property
    def problem(self) -> str:
        """Its rules in words, such as "no-wait, 2 factories"."""
        factories = f"{self.factories} factories" if self.factories else DISTRIBUTED
        return ", ".join(factories if rule == DISTRIBUTED else rule for rule in self.rules)


def with_factories(count: int, place: str) -> Subject:
    return Subject(rules={DISTRIBUTED: place} if count > 1 else {}, factories=count)


def _spelt_out(word: str) -> str:
    initials = None if word in _NO_INITIALS else _INITIALS.fullmatch(word)
    if initials is None:
        return word
    prefixes = (_PREFIXES[prefix] for prefix in _PREFIX.findall(initials[1]))
    return " ".join([*filter(None, prefixes), _CORES[initials[2]]])


def _spelt(text: str) -> str:
    pieces = re.sub(
        "[\N{GREEK CAPITAL LETTER SIGMA}\N{N-ARY SUMMATION}]", " sum ", text[:LONGEST_TEXT]
    ).split()
    return " ".join(_spelt_out(word) for piece in pieces for word in words(piece))


def _take(patterns: Mapping[str, str], spelt: str, place: str) -> tuple[dict[str, str], str]:
    """The names whose patterns occur, unless after "no" or "without", and the text that is left."""
    found = {}
    for name, pattern in patterns.items():
        # A number may follow with no space, as in "nowait2".
        ending = r"(?![a-z\d])" if name == "WT" else r"(?![a-z])"
        spelt, count = re.subn(rf"{_DENIED}\b(?:{pattern}){ending}", "|", spelt)
        if count:
            found[name] = place
    return found, spelt


def _parsed(text: str, place: str) -> tuple[Subject, list[str]]:
    of_rules, rest = _take(_OBJECTIVES_OF_RULES, _spelt(text), place)
    rules, rest = _take(_RULES, rest, place)
    routings, rest = _take(_ROUTINGS, rest, place)
    shops, rest = _take(_SHOPS, rest, place)
    objectives, rest = _take(_OBJECTIVES, rest, place)
    others = rest.replace("|", " ").split()
    is_plain = not rules and bool(_PLAIN.fullmatch(" ".join(others)))
    subject = Subject(objectives | of_rules, rules, shops, routings, is_plain=is_plain)
    counts = {
        "".join(found).lower() for found in _FACTORY_COUNT.findall(text[:LONGEST_TEXT].replace("_", " "))
    }
    if len(counts) > 1:
        subject = Subject(rules={DISTRIBUTED: place}).within(subject)
    elif counts:
        count = counts.pop()
        number = _COUNTS.index(count) + 1 if count in _COUNTS else int(count)
        subject = with_factories(number, place).within(subject)
    return subject, others


def subject_in(text: str, place: str) -> Subject:
    return _parsed(text, place)[0]


def other_words(text: str) -> list[str]:
    """Those that name no problem and no objective: "GA" of "GA flow time"."""
    return _parsed(text, "")[1]
