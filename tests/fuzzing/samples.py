"""Small valid inputs of our own making, which hold every key, column and sheet that a reader knows."""

from datetime import date, datetime

ORIGIN = "2027-03-01 08:00"
WEEK = "Mon-Fri 08:00-16:00, break 12:00-12:30; Sat 9-12; closed 2027-03-03; 2027-03-04 10:00-14:00"

JOB_SHOP = {
    "problem": "jobshop",
    "jobs": ["A", "B", "C"],
    "routes": [[{"Saw": 3}, {"Oven": 4}], [{"Saw": 2, "Mill": 3}, {"Oven": 5}], [{"Mill": 6}, {"Saw": 1}]],
    "due": [9, 12, 8],
}
FLOW_SHOP = {"problem": "shop", "times": [[3, 4], [2, 5], [6, 1]], "machines": [2, 1], "due": [9, 12, 8]}
LINE = {"problem": "shop", "routing": "permutation", "times": [[3, 4], [2, 5], [6, 1]]}
SINGLE = {"problem": "single", "jobs": [{"p": 3, "d": 4}, {"p": 2, "d": 9}, {"p": 5, "d": 6}]}
JOB_SHOP_RULES = [
    {
        "type": "precedence",
        "before": {"job": "A", "operation": 1},
        "after": {"job": "C"},
        "min": 2,
        "max": 50,
    },
    {"type": "precedence", "before": {"job": "A"}, "after": {"job": "B"}, "from": "start"},
    {"type": "window", "job": "B", "operation": 1, "earliest_start": 3, "latest_start": 90, "machine": "Saw"},
    {"type": "window", "job": "A", "latest_end": 95},
    {"type": "transport", "times": {"Saw": {"Oven": 2}, "Mill": {"Saw": 1}}},
    {"type": "closed", "machine": "Saw", "spans": [[8, 12], [14, 16]], "every": 24},
    {"type": "closed", "machine": "Oven", "spans": [[16, 20]], "pauses": False},
    {
        "type": "resource",
        "name": "Crew",
        "capacity": 2,
        "demands": [[1, 0], [2, 1], [0, 1]],
        "changes": [[5, 3]],
    },
    {"type": "at-most", "objective": "max-workload", "value": 60},
]
SHOP_RULES = [
    {"type": "blocking"},
    {"type": "transport", "times": [[0, 2], [1, 0]]},
    {"type": "closed", "stage": 1, "machine": 2, "spans": [[4, 6]], "every": 12},
    {"type": "window", "job": 2, "stage": 1, "earliest_start": 1, "machine": 1},
    {"type": "at-most", "objective": "weighted-tardiness", "value": 80},
]
SINGLE_RULES = [
    {"type": "closed", "spans": [[4, 6]], "every": 12},
    {
        "type": "resource",
        "name": "Power",
        "capacity": 2.5,
        "demands": [1, 2, 0.5],
        "changes": [[3, 1], [7, 2]],
    },
    {"type": "precedence", "before": {"job": 3}, "after": {"job": 1}, "min": -1},
]
PROJECT = {
    "problem": "project",
    "resources": {"Crew": 4},
    "budgets": {"Money": 10},
    "jobs": [
        {"id": "Dig", "time": 3, "uses": {"Crew": 2}, "successors": ["Pour"], "release": 1},
        {"id": "Pour", "modes": [{"time": 2, "uses": {"Crew": 4, "Money": 6}}, {"time": 5}], "due": 8},
        {"id": "Fence", "time": 2, "uses": {"Crew": 3}, "due": 4, "weight": 2},
    ],
    "constraints": [{"type": "precedence", "before": {"job": "Dig"}, "after": {"job": "Fence"}, "max": 9}],
}
IN_JSON = {
    "job shop": JOB_SHOP | {"constraints": JOB_SHOP_RULES},
    "flow shop": FLOW_SHOP | {"constraints": SHOP_RULES},
    "factories": LINE | {"factories": 2, "constraints": [{"type": "no-wait"}]},
    "single machine": SINGLE | {"constraints": SINGLE_RULES},
    "project": PROJECT,
    "dates": JOB_SHOP | {"origin": ORIGIN, "calendar": WEEK, "time_unit": "hours"},
}

_SECTIONS = """jobs  (incl. supersource/sink ):  4
RESOURCES
- renewable : 1 R
- nonrenewable : 1 N
- doubly constrained : 0 D
PRECEDENCE RELATIONS:
jobnr. #modes #successors successors
1 1 2 2 3
2 2 1 4
3 1 1 4
4 1 0
REQUESTS/DURATIONS
jobnr. mode dur R1 N1
1 1 0 0 0
2 1 3 4 6
  2 5 1 2
3 1 2 3 1
4 1 0 0 0
RESOURCE AVAILABILITIES
R 1 N 1
4 16
"""
_PSPLIB_HEAD = """projects : 1
PROJECT INFORMATION:
pronr. #jobs rel.date duedate tardcost MPM-Time
1 2 0 3 1 3
"""
LAYOUTS = {
    "mmlib": _SECTIONS,
    "psplib": _PSPLIB_HEAD + _SECTIONS,
    "patterson": "4 2\n5 6\n0 0 0 2 2 3\n3 1 2 1 4\n4 2 2 1 4\n0 0 0 0\n",
    "progen-max": "2 1 1 0\n0 1 2 1 2 [0 0] [0]\n1 2 2 2 3 [1 1] [4 6]\n2 1 2 1 3 [-5 -5] [2]\n3 1 0\n"
    "0 1 0 0 0\n1 1 4 2 1\n2 6 1 2\n2 1 2 2 3\n3 1 0 0 0\n13 9\n",
    "parallel-setups": "2 2 1\n2\n0 5 1 6\n0 7 1 8\nSSD\nM0\n0 2\n3 0\nM1\n0 4\n9 0\n",
}


def _rows(text):
    """Cells are parted by bars."""
    rows = ([cell.strip() for cell in line.split("|")] for line in text.strip().splitlines())
    return [[int(cell) if cell.isdigit() else cell or None for cell in row] for row in rows]


OPERATIONS = _rows("""
Order | Step | Machine | Time | Due
A | 10 | Saw | 30 | 70
A | 20 | Weld | 40 | 70
B | 10 | Saw | 20 | 90
B | 20 | Weld | 20 | 90
C | 10 | Weld | 25 | 120
""")
_LINKS_AND_WINDOWS = _rows("""
Order | Step | Machine | Time | After | Lag | Parent Order | Hard deadline | Earliest start | Latest start
A | 10 | Saw | 20 | | | C | 400 | 5 |
A | 20 | Weld | 30 | | | | | 40 | 300
B | 10 | Weld | 15 | A/10 | 3 | | 500 | |
C | 10 | Saw | 10 | B | 4 | | | |
""")
_WAITS_AND_NEEDS = _rows("""
Order | Machine | Time (min) | Min wait after (h) | Max wait before (min) | Tool | Operators (capacity 3)
A | Saw | 20 | 2 | | Die 7 | 2
A | Weld | 30 | | 200 | | 1
B | Weld | 15 | 1 | | 2 x Jig | 2
B | Saw | 10 | | 90 | Die 7, Jig |
""")
_STAGES = _rows("""
Job | Cut | Oven | Max wait before Oven | Oven operators | Predecessors | Hard deadline
A | 3 | 4 | 2 | 1 | | 90
B | 5 | 6 | 7 | 2 | A | 80
""")
_ACTIVITIES = _rows("""
Activity | Mode | Duration (days) | Predecessors | Crew | Money (budget 10) | Due | Hard deadline
Dig | 1 | 3 | | 2 | 1 | 5 |
Drains | 1 | 4 | Dig SS+1 | 2 | 0 | | 30
Pour | 1 | 2 | Dig, Drains FS+2 days | 4 | 6 | 12 |
Pour | 2 | 5 | | 1 | 2 | |
Capacity | | | | 4 | | |
""")
_NAMED_NEEDS = _rows("""
Task | Duration | Successors | Resources
Dig | 3 | Pour | Crew[2], Crane[50%]
Fence | 2 | Pour FF | Crew
Pour | 4 | | Crane
""")
_CONSTRAINTS = _rows("""
constraint | type | name | job | operation | machine | after_job | to | start | end | time | capacity | demand
1 | precedence | | A | | | B | | | | | |
2 | closed | | | | Saw | | | 8 | 24 | | |
2 | closed | | | | Saw | | | 32 | 48 | | |
3 | transport | | | | Saw | | Weld | | | 5 | |
4 | resource | Crew | | | | | | | | | 2 |
4 | resource | Crew | | | | | | 9 | | | 3 |
4 | resource | Crew | A | 1 | | | | | | | | 1
""")
TABLES = {
    "links and windows": {"Jobs": _LINKS_AND_WINDOWS},
    "waits and needs": {"Jobs": _WAITS_AND_NEEDS},
    "stages": {"Jobs": _STAGES},
    "activities": {"Plan": _ACTIVITIES},
}
WORKBOOKS = {
    "named needs": {"Plan": _NAMED_NEEDS, "Resources": _rows("Resource | Capacity \n Crew | 3 \n Crane | 1")},
    "sheet of constraints": {"Jobs": OPERATIONS, "constraints": _CONSTRAINTS},
    "down times and transport": {
        "Jobs": OPERATIONS,
        "Down": _rows("Machine | Down from | Down to | Pauses \n Saw | 5 | 9 | no \n Weld | 40 | 55 | yes"),
        "Transport": _rows("Transport | Saw | Weld \n Saw | 0 | 5 \n Weld | 8 | 0"),
    },
}
PLANT = {
    "Orders": [
        ["Order No", "Item", "Quantity", "Due Date", "Release Date", "Weight", "Parent Order"],
        ["A-1", "Hub", 10, date(2027, 3, 2), datetime(2027, 3, 1, 9), 2, "A-2"],
        ["A-2", "Rim", 4, "2027-03-04", None, 1, None],
    ],
    "Routing": _rows("""
Item | Step | Work Centre | Setup (min) | Run time per piece (min) | Max wait before (h) | Operators
Hub | 10 | Saw | 6 | 2 | | 1
Hub | 20 | Mill | 30 | 3 | 90 | 2
Rim | 10 | Mill | 12 | 1 | |
Rim | 20 | Coating | 300 | 0 | |
"""),
    "Machines": _rows("""
Machine | Work Centre | Shift | Capacity | Down
S1 | Saw | Mon-Fri 08:00-16:00 | 1 | 2027-03-02 08:00-12:00
M1 | Mill | Day | 2 |
Coater | Coating | 24/7 | unlimited |
"""),
    "Shifts": _rows("Shift | Days | Start | End \n Day | Mon-Fri | 06:00 | 14:00"),
    "Resources": _rows("Resource | Capacity | Shift \n Operators | 3 | Mon-Fri 05:00-17:00"),
    "Holidays": _rows("From | To \n 2027-03-10 | 2027-03-11"),
}
KEYWORDS = {
    "origin": ORIGIN,
    "calendar": WEEK,
    "machine_hours": {"Saw": "Mon-Fri 06:00-22:00"},
    "resources": {"Die 7": 1, "Jig": 2},
    "transport": {"Saw": {"Weld": 5}},
}

PROGRESS = _rows("""
Order | Step | Machine | Time | Status | Actual start | Actual end | Actual machine
A | 10 | Saw | 30 | Done | 2 | 35 | Saw
A | 20 | Weld | 40 | In progress | 36 | | Weld
B | 10 | Saw | 20 | Not started | | |
B | 20 | Weld | 20 | | | |
C | 10 | Weld | 25 | Done | 1 | 26 |
""")
PROGRESS_SHEET = _rows("""
Order | Step | Status | Actual start | Actual end
A-1 | 10 | done | 2027-03-01 09:05 | 2027-03-01 09:40
A-1 | 20 | in progress | 2027-03-01 09:45 |
""")
PREVIOUS = _rows("""
job | step | machine | start | end
A | 10 | Saw | 0 | 30
C | 10 | Weld | 0 | 25
A | 20 | Weld | 30 | 70
B | 10 | Saw | 30 | 50
B | 20 | Weld | 70 | 90
""")
DATED_PREVIOUS = _rows("""
job | step | machine | start | end
A-1 | 10 | S1 | 2027-03-01 09:00 | 2027-03-01 09:26
A-1 | 20 | M1 #1 | 2027-03-01 09:26 | 2027-03-01 10:26
A-2 | 10 | M1 #2 | 2027-03-01 10:26 | 2027-03-01 10:42
A-2 | 20 | Coater | 2027-03-01 10:42 | 2027-03-01 15:42
""")

SEQUENCE = {
    "sequence": ["A", "B", "C", "A", "B", "C"],
    "machines": [["Saw", "Oven"], ["Mill", "Oven"], ["Mill", "Saw"]],
}
PROJECT_ROWS = _rows("job | mode | start | end \n Dig | 1 | 1 | 4 \n Pour | 2 | 4 | 9 \n Fence | 1 | 4 | 6")
SCHEDULES = {
    "activity list": (PROJECT, {"order": ["Dig", "Fence", "Pour"], "modes": [1, 2, 1]}),
    "activities' starts": (PROJECT, {"starts": [1, 4, 4], "modes": {"Pour": 2}}),
    "activities' rows": (PROJECT, PROJECT_ROWS),
    "factories' orders": (IN_JSON["factories"], [[1, 3], [2]]),
    "constrained sequence": (IN_JSON["job shop"], SEQUENCE),
    "constrained order": (IN_JSON["flow shop"], [2, 1, 3]),
    "plant's rows": (None, DATED_PREVIOUS),
}
POPULATIONS = {
    "orders": (LINE, [[1, 2, 3], [3, 1, 2], [2, 1, 3], [2, 3, 1]]),
    "sequences": (JOB_SHOP, [[0, 1, 2, 0, 1, 2], [2, 2, 1, 0, 0, 1], [0, 0, 1, 1, 2, 2], [1, 0, 2, 1, 0, 2]]),
    "sequences with machines": (
        JOB_SHOP,
        [SEQUENCE, SEQUENCE | {"sequence": ["C", "A", "B", "A", "C", "B"]}],
    ),
    "starts": (LINE, [[[0, 3], [3, 7], [5, 12]], [[2, 7], [0, 2], [5, 11]]]),
}
CRITERIA = ["makespan", "weighted-tardiness"]
FRONTS = {
    "dicts": [dict(zip(CRITERIA, point, strict=True)) for point in ([12, 9], [14, 5], [16, 3])],
    "columns": {"Cmax": [12, 14], "weighted tardiness": [9, 5]},
    "rows": [CRITERIA, [12, 9], [14, 5]],
    "bare rows": [[12, 9], [14, 5]],
    "schedules": {"points": [{"schedule": SEQUENCE}, {"schedule": SEQUENCE, "makespan": 14}]},
}
