"""The spellings of headings, in one place."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise


def words(heading: str) -> list[str]:
    """Lower case, with no accents or punctuation."""
    heading = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", heading[:200])
    letters = unicodedata.normalize("NFKD", heading.casefold())
    return re.findall(r"[^\W_]+|#", "".join(each for each in letters if not unicodedata.combining(each)))


def key(heading: str) -> str:
    return "".join(words(heading))


def _spellings(**roles: str) -> dict[str, str]:
    return {key(word): role for role, spelled in roles.items() for word in spelled.split()}


TIME_UNITS = _spellings(
    seconds="s sec secs second seconds",
    minutes="min mins minute minutes minuten minutos",
    hours="h hr hrs hour hours std stunden heures horas",
    days="day days",
    weeks="wk week weeks",
)
_BRACKETS = re.compile(r"[(\[{\uff08]([^()\[\]{}]*)[)\]}\uff09]")


def time_unit(heading: str) -> str | None:
    """The unit in 'Duration (min)' or 'duration_min'."""
    inside = [key(part) for part in _BRACKETS.findall(heading[:200])]
    last = [word for word in words(heading)[1:][-1:] if len(word) > 1]
    return next((TIME_UNITS[word] for word in (*inside, *last) if word in TIME_UNITS), None)


def unit_in_title(title: str) -> str | None:
    """The unit in 'Times (min)' or 'All times in hours', but not in 'Day shift' or 'Plan (week)'."""
    spelt = words(title)
    after_in = (TIME_UNITS.get(word) for before, word in pairwise(spelt) if before == "in" and len(word) > 2)
    unit = next(filter(None, after_in), None) or time_unit(title)
    return None if unit in ("days", "weeks") and unit not in spelt else unit


def without_unit(heading: str) -> str:
    return heading if remark(heading) else _BRACKETS.sub("", heading[:200])


def remark(heading: str) -> str:
    """What stands in brackets and is no unit of time, as in 'Time (Cut)'."""
    inside = (part.strip() for part in _BRACKETS.findall(heading[:200]))
    return next((part for part in inside if key(part) not in TIME_UNITS), "")


def is_unit(text: str) -> bool:
    """Whether a cell belongs in a row of units, or in a rule under the header."""
    return key(text) in ("", "unit", "units", *TIME_UNITS) or bool(_BRACKETS.fullmatch(text))


@dataclass(frozen=True)
class Vocabulary:
    spellings: Mapping[str, str]

    def role(self, heading: str) -> str | None:
        """What a heading stands for, whatever unit or symbol follows it."""
        parts = words(_BRACKETS.sub(" ", heading[:200])) or words(heading)
        role = self.spellings.get(key(heading)) or self.spellings.get("".join(parts))
        if role or len(parts) < 2:
            return role
        if parts[0] in ("job", "task") and self.spellings.get("".join(parts[1:])) in (
            "p",
            "d",
            "w",
            "h",
            "release",
        ):
            return self.spellings["".join(parts[1:])]
        if parts[-1] in TIME_UNITS:
            return self.spellings.get("".join(parts[: -2 if parts[-2] == "in" else -1]))
        for cut in (-1, -2):  # "Due date d_j"
            role = self.spellings.get("".join(parts[:cut]))
            if role and role == self.spellings.get("".join(parts[cut:])):
                return role
        return None


_JOB = """job jobs jobid jobno jobnr job# jobnumber jobname jobcode jobindex id name code task tasks taskid
    taskname order orders orderid orderno ordernumber workorder product part item lot j job/machine
    jobs/machines job/stage jobs/stages auftrag aufträge tâche travail commande trabajo tarea pedido tarefa
    lavoro commessa iş pekerjaan zadanie работа задача заказ 工件 作业 任务 订单 ジョブ 작업"""
_COUNTER = "no nr # index idx number num sno srno slno serial unnamed0 row i"
_P = """p pi pj pt time times processing processingtime processingtimes processtime proctime ptime duration
    durations length runtime jobtime dauer bearbeitungszeit durée duración duração durata
    tiempodeprocesamiento tiempodeproceso tempodeprocessamento длительность 加工时间"""
_D = """d di dj dd due duedate duedates duetime dueby deadline deadlines deliverydate termin liefertermin
    fälligkeit échéance fechadeentrega datadeentrega prazo scadenza срок 交货期"""
_W = """w wi wj wt weight weights weightage tardinessweight tardinessweights tardyweight lateweight
    latenessweight tardinesspenalty tardinesscost gewicht poids peso вес 权重"""
_R = """r ri rj release releases released releasedate releasedates releasetime releasetimes ready readytime
    readydate readyat arrival arrivaltime arrivaldate availablefrom availableat notbefore freigabe"""
_H = "h hi hj earlinessweight earlinessweights earlyweight earlinesspenalty earlinesscost holdingcost"
_START = """start starts starttime starttimes startingtime startat started begin begins begintime beginning
    beginn début inicio"""
_END = """end ends endtime endtimes endingtime endat finish finishtime finishingtime finished stop completion
    completiontime completiontimes c ci cj ct ende fin"""
_RESULT = """tardiness lateness earliness tardy late delay slack flowtime waitingtime turnaroundtime
    weightedtardiness weightedearliness weightedcompletion weightedcompletiontime ti tj li lj ei ej ui uj
    witi wjtj wici wjcj hiei hjej p/w w/p pi/wi wi/pi pj/wj wj/pj ratio total totaltime
    totalprocessingtime sum makespan cmax"""
_POSITION = "position pos rank sequence seq"
_MACHINE = (
    "machine machines machineid machineno machinenumber machinename resource resourceid maschine máquina"
)
_STAGE = "stage stages stageid stageno stagenumber stagename operation operationid op step station workcenter"
_CYCLE = "cycle cycles cycleid cycleno cyclenumber zyklus ciclo"

JOBS = Vocabulary(
    _spellings(
        job=_JOB,
        counter=_COUNTER,
        p=_P,
        d=_D,
        w=_W,
        h=_H,
        start=_START,
        end=_END,
        result=f"{_RESULT} {_POSITION}",
        machine=f"{_MACHINE} machine/job machines/jobs stage/job assignedmachine {_STAGE}",
        release=_R,
        family="family families jobfamily productfamily setupfamily setupgroup setupclass familie famille",
        setup="si sj setup",
        other="quantity qty demand batchsize lotsize priority cost price profit value penalty",
    )
)
RUNS = Vocabulary(
    _spellings(
        cycle=_CYCLE,
        machine=_MACHINE,
        p=_P,
        predecessors="predecessors predecessor preds pred after waitsfor dependson",
        earliest="earliest earlieststart earlieststarttime minstart",
        latest="latest lateststart lateststarttime maxstart",
        window_start="windowstart windowbegin windowfrom windowopen windowopens",
        window_end="windowend windowto windowclose windowcloses",
        early_penalty="earlypenalty earlyslope earlyweight earlycost earlinesspenalty earlinessweight",
        late_penalty="latepenalty lateslope lateweight latecost tardinesspenalty tardinessweight",
        counter=_COUNTER,
        result=f"{_START} {_END} penalty",
    )
)
INSTANCES = Vocabulary({**RUNS.spellings, **JOBS.spellings})
SCHEDULES = Vocabulary(
    _spellings(
        job=f"{_JOB} joborder jobsequence permutation",
        counter=_COUNTER,
        position=_POSITION,
        cycle=_CYCLE,
        stage=_STAGE,
        machine=_MACHINE,
        start=f"{_START} s si sj st from",
        end=f"{_END} to",
        start_exact="startexact",
        end_exact="endexact",
        p=_P,
        result=f"{_D} {_W} {_H} {_RESULT} penalty",
    )
)
CLAIMS = Vocabulary(
    _spellings(
        instance="instance instances instancename instanceid inst problem problems file name benchmark",
        index="index",
        counter="no nr # unnamed0",
        method="method methods algorithm algorithms algo heuristic solver approach",
        value="value claim claimed claimedvalue objective obj objectivevalue makespan cmax result cost",
    )
)

SUMMARIES = frozenset(
    _spellings(
        row="total totals grandtotal sum summe gesamt somme suma итого 合计 总计 average avg mean makespan"
    )
)
_MACHINES_ROW = re.compile(
    r"(?:#|n|no|nr|num|number|count|anzahl)?(?:of)?(?:parallel|identical|available)?"
    r"(?:machines|maschinen|maquinas|macchine|(?:work)?stations|stationen|servers|processors|resources|"
    r"workcent(?:er|re)s|(?:machine|station)(?=count|number))"
    r"(?:count|number|available|(?:per|ateach|ineach)stage)?"
    r"|(?:#|no|nr|number)(?:of)?(?:parallel)?(?:lines|units|workers|operators)|parallel(?:lines|units)?"
    r"|capacity|capacities|kapazitat|mk|机器数量?|设备数量?|станки|станков"
)
# As a key: 'Processing Time for', 'p_'.
TIME_OF = r"(?:(?:processing|process|proc|run|operation)?times?|processing|duration|pt?)(?:for|on|at|in|of)?"
NUMBERED_STAGE = re.compile(
    rf"(?:(?:{TIME_OF})?(?:m|mc|s|op|machine|maschine|maquina|stage|station|operation|机器|工序)|p)\d+"
    rf"(?:{TIME_OF})?(?:{'|'.join(unit for unit in TIME_UNITS if unit != 's')})?"
)
NUMBERED_JOB = re.compile(r"(?:j|job|task|order|工件)\d+")

# Keys of headings that may speak of a date, where none says so plainly.
LOOSE_DATES = {
    "d": re.compile(
        r"(?:ship|deliver|dispatch|despatch|need|requir|request|promis|finish|complet|done|ready|want|commit|"
        r"target|customer)[a-z]{0,8}?(?:by|before)(?:date|day|time)?|(?:ship|deliver|dispatch|despatch|need|"
        r"requir|request|promis|want|commit|target)[a-z]{0,8}?(?:date|day)|(?:date)?(?:promised|required|needed)|"
        r"(?:customer|order|date|delivery)(?:due|deadline)(?:date)?|due(?:on|at|day|in)|latest(?:finish|end)|"
        r"lieferdatum|liefernbis|fallig(?:am)?|datedelivraison|datelimite|fechalimite|交期|納期"
    ),
    "release": re.compile(
        r"earlieststart(?:date|time)?|material(?:ready|available|date)|available(?:date|time)?|"
        r"(?:ready|released?)(?:from|on|day)|start(?:after|from)|verfugbarab"
    ),
}
SETUP_WORD = "setup|changeover|rustzeit|sdst"
_OTHER_PROBLEMS = {
    "set-up times": rf"{SETUP_WORD}|^s[ijt]?$",
    "job families": r"famil(?:y|ies)",
    "release dates": r"release|^ready|arrival|earlieststart|^availab|^r[ij]?$",
    "machines of unequal speed": r"speed",
    "limits on machines": r"eligib|downtime|breakdown|maintenance",
    "blocking or waiting rules": r"blocking|buffer|nowait|timelag|(?:transport|transfer)time",
    "precedences": r"predecessor|successor|preceden|dependson",
}


# What a column that was not understood may hold. This only words the warning.
PREEMPTION = "which jobs may be interrupted, and schedcert interrupts none"
_UNHELD_RULES = {
    PREEMPTION: r"preempt|^pmtn$|interrupt[ia]ble|splitt?able|splitallowed|(?:allow|can)split",
    "hard deadlines": r"hard(?:deadline|due)|^deadline$|dropdead|must(?:finish|end)|latest(?:finish|end)",
    "precedences between jobs": r"^after$|^before$|parent|assemblyof|componentof|feeds",
    "the state of work that is done or under way": r"status|^done$|progress|confirmed|actual",
    "people or tools that machines share": r"operator|worker|employee|fitter|crew|staff|^tool|fixture|moul?d",
    "waits between steps": r"wait(?:before|after)|(?:max|min)(?:imum)?wait|(?:queue|move|transit)time",
}
FIELDS_OF_RULES = {
    PREEMPTION: [],
    "hard deadlines": ["hard_deadline"],
    "precedences between jobs": ["predecessors", "parent"],
    "the state of work that is done or under way": [],
    "people or tools that machines share": ["uses", "needs"],
    "waits between steps": ["min_wait", "min_wait_after"],
}
_DESCRIPTION = re.compile(
    r"(?:^|\s)(?:descriptions?|desc|notes?|comments?|remarks?|text|title|customer|client|drawing|"
    r"bezeichnung|beschreibung|bemerkung|kunde|descripcion|cliente|designation)(?: (?:name|id|no|code))?$"
)
_AFTER = "(?:s|id|no|nr|num|number|#|idx|index|name|code|seq|sequence|order|used|required)?"
_OPERATION_HEADING = re.compile(
    rf"(?:operation|op|step|task|process|stage|arbeitsgang|vorgang|operacion|operacao|операция|工序){_AFTER}|"
    r"(?:seq|sequence|position|pos|order)(?:no|nr|number)?"
)
_MACHINE_HEADING = re.compile(
    r"(?:assigned|eligible|required|alternative)?(?:machine|resource|(?:work)?station|workcent(?:er|re)|equipment|"
    rf"maschine|arbeitsplatz|maquina|станок|机器|设备){_AFTER}|mc?"
)
_TIME_HEADING = re.compile(
    r"(?:operation|op|task|step|machining|cycle)(?:time|duration)|dur|zeit|tiempo|tempo|время|时间"
)
_PER_PIECE = re.compile(
    r"(?:per|je|pro|por|par|/) ?(?:piece|pcs?|part|unit|item|ea|st(?:ü|ue)ck|stk|pieza|pièce)\b|\beach\b|"
    r"(?:unit|piece) ?time|st(?:ü|ue)ckzeit"
)
_ANY_TIME = re.compile(r"time|run|duration|zeit|\b(?:sec|seconds|mins?|minutes|hrs?|hours)\b")
_QUANTITY = re.compile(
    r"(?:order|operation|lot|batch|job|planned)?(?:quantity|qty|menge|cantidad|quantite|quantita)(?:ordered)?|"
    r"(?:lot|batch)size|pieces|pcs|stuckzahl"
)


def bare_key(heading: str) -> str:
    """The key, without whatever stands in brackets."""
    return key(_BRACKETS.sub("", heading[:200]))


def route_role(heading: str) -> str | None:
    """'operation' or 'machine', if it is one of these in a job shop's table."""
    spelt = key(without_unit(heading))
    if _MACHINE_HEADING.fullmatch(spelt):
        return "machine"
    return "operation" if _OPERATION_HEADING.fullmatch(spelt) else None


def is_time(heading: str) -> bool:
    """Whether it heads the times of a job shop's operations."""
    return JOBS.role(heading) == "p" or bool(_TIME_HEADING.fullmatch(key(without_unit(heading))))


def is_time_per_piece(heading: str) -> bool:
    spelt = heading[:200].casefold().replace("_", " ")
    return bool(_PER_PIECE.search(spelt) and _ANY_TIME.search(spelt))


def is_quantity(heading: str) -> bool:
    return bool(_QUANTITY.fullmatch(bare_key(heading)))


def is_setup_time(heading: str) -> bool:
    return bool(re.fullmatch(rf"(?:{SETUP_WORD})(?:times?)?(?:{'|'.join(TIME_UNITS)})?", bare_key(heading)))


def is_rank(heading: str) -> bool:
    """Whether it speaks of urgency, in which 1 often comes first."""
    return bool(re.search("prio|^rank|urgen|dringl|приоритет|优先|優先", key(heading)))


def is_description(heading: str) -> bool:
    return bool(_DESCRIPTION.search(" ".join(words(heading))))


def unheld_rule(heading: str) -> str | None:
    return next(
        (rule for rule, pattern in _UNHELD_RULES.items() if re.search(pattern, bare_key(heading))), None
    )


def is_preemption(heading: str) -> bool:
    """Under such a heading, numbers are flags."""
    return unheld_rule(heading) == PREEMPTION


def is_machines_label(label: object) -> bool:
    """Whether it labels a shop's row of machine counts."""
    return isinstance(label, str) and bool(_MACHINES_ROW.fullmatch(bare_key(label)))


def other_problem(heading: str) -> str | None:
    """What a heading speaks of, if it is something that none of our problems has."""
    spelled = (key(heading), bare_key(heading))
    found = (
        what for what, pattern in _OTHER_PROBLEMS.items() for each in spelled if re.search(pattern, each)
    )
    return next(found, None)
