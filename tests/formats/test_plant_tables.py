"""Tables of machines, resources and transport, and the export of constraints."""

from datetime import datetime, timedelta

import pytest

from helpers.constraint_cases import random_constrained
from schedcert import InputError, read
from schedcert.formats.grids.sheet_writing import write_sheets
from schedcert.formats.writing import write_instance
from schedcert.instances.calendar import Calendar

ORIGIN = datetime(2027, 1, 11, 7)
DATES = {"origin": ORIGIN, "calendar": "Mon-Fri 07:00-15:00"}
STEPS = [
    ["Order", "Step", "Machine", "Time (h)", "Operators"],
    ["A", 10, "Saw", 2, 1],
    ["A", 20, "Oven", 3, 0],
    ["B", 10, "Saw", 1, 1],
]
PLAIN = [row[:4] for row in STEPS]
SHOP = [["job", "Cut", "Weld"], ["machines", 1, 2], ["A", 3, 4], ["B", 2, 6]]


def of_type(instance, kind):
    return [each for each in instance.constraints if each["type"] == kind]


@pytest.mark.parametrize(
    "hours",
    [
        "Mon-Fri 06:00-22:00; break 12:00-12:30",
        "Sun-Thu 22:00-06:00; closed 2027-01-19",
        "Mon-Fri 08:00-16:00; 2027-01-16 08:00-12:00; closed 2027-01-26",
    ],
)
def test_a_machine_is_open_just_when_its_calendar_says(hours):
    shop = read(PLAIN, machine_hours={"Saw": hours}, origin=ORIGIN)
    closed = shop.rules.closed[shop.machines.index("Saw")]
    calendar = Calendar(hours)
    for hour in range(0, 24 * 30, 5):
        worked = calendar.worked(ORIGIN + timedelta(hours=hour)) - calendar.worked(ORIGIN)
        assert closed.open_between(0, int(hour / shop.unit)) * shop.unit * 3600 == worked


def test_a_workbook_has_sheets_for_its_plant(tmp_path):
    sheets = {
        "Orders": STEPS,
        "Machines": [["Machine", "Shift", "Down"], ["Saw", None, "2027-01-12"], ["Oven", "24/7", None]],
        "Resources": [["Resource", "Capacity", "Shift"], ["Operators", 2, "Mon-Fri 07:00-15:00"]],
        "Transport (min)": [["from/to", "Saw", "Oven"], ["Saw", 0, 20], ["Oven", 10, 0]],
    }
    write_sheets(tmp_path / "plant.xlsx", {title: (rows[0], rows[1:]) for title, rows in sheets.items()})
    shop = read(tmp_path / "plant.xlsx", **DATES)
    assert (shop.warnings, shop.timeline.time_unit, shop.timeline.calendar) == ((), "minutes", None)
    assert of_type(shop, "transport")[0]["times"] == {"Saw": {"Oven": 20}, "Oven": {"Saw": 10}}
    weekly, down = of_type(shop, "closed")
    assert (weekly["machine"], weekly["spans"][0], weekly["every"]) == ("Saw", [480, 1440], 7 * 1440)
    assert down["spans"] == [[17 * 60, 41 * 60]]
    assert of_type(shop, "resource") == [
        {"type": "resource", "name": "Operators", "capacity": 2, "demands": [[1, 0], [1]]}
    ]
    alone = read(tmp_path / "plant.xlsx", sheet="Orders")
    assert "--machine-hours with this file" in " ".join(alone.warnings)
    assert of_type(read(PLAIN, machine_hours=tmp_path / "plant.xlsx", **DATES), "closed")


@pytest.mark.parametrize(
    ("cell", "spans"),
    [
        ("2027-01-12", [[8, 16]]),
        ("2027-01-12..2027-01-13", [[8, 24]]),
        ("2027-01-12 08:00-12:00; 2027-01-01", [[9, 13]]),
        ("13/01/2027 14:00 to 14/01/2027 08:00", [[23, 25]]),
        ("3-5, 7-9", [[3, 5], [7, 9]]),
    ],
)
def test_down_times_alone_leave_the_plan_in_working_time(cell, spans):
    shop = read(PLAIN, machine_hours=[["Machine", "Down"], ["Saw", cell]], **DATES)
    assert shop.constraints == [{"type": "closed", "machine": "Saw", "spans": spans}]
    assert shop.timeline.calendar == DATES["calendar"]


def test_a_shop_names_a_stage_or_one_of_its_machines():
    rows = [["Stage", "Machine", "Down from", "Down to", "Pauses"], ["Cut", None, 1, 2, None]]
    shop = read(SHOP, machine_hours=[*rows, ["Weld", 2, 4, 6, "no"]])
    assert shop.constraints == [
        {"type": "closed", "stage": "Cut", "spans": [[1, 2]]},
        {"type": "closed", "stage": "Weld", "machine": 2, "spans": [[4, 6]], "pauses": False},
    ]


def test_a_resource_that_goes_home_changes_its_capacity():
    resources = [["Resource", "Capacity", "Hours"], ["Operators", 2, "Mon-Fri 07:00-11:00"]]
    shop = read(STEPS, resources=resources, **DATES)
    assert of_type(shop, "resource")[0]["changes"][:3] == [[4, 0], [24, 2], [28, 0]]
    assert "must fit within these hours" in shop.warnings[0]


@pytest.mark.parametrize(
    "transport",
    [
        {"Cut": {"Weld": 2}},
        [["From", "To", "Time"], ["cut", "weld", 2]],
        [[None, "Cut", "Weld"], ["Cut", "-", 2], ["Weld", 0, "-"]],
        [[0, 2], [0, 0]],
    ],
)
def test_transport_comes_in_several_forms(transport):
    assert read(SHOP, transport=transport).constraints == [
        {"type": "transport", "times": {"Cut": {"Weld": 2}}}
    ]


def test_a_layout_may_end_in_transport_times(tmp_path):
    (tmp_path / "shop.txt").write_text("2 2\n0 4 1 3\n1 5 0 2\n# Transport times\n0 2\n1 0\n")
    assert read(tmp_path / "shop.txt").constraints[0]["times"] == {"0": {"1": 2}, "1": {"0": 1}}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"machine_hours": {"Saw": "Mon-Fri 06:00-14:00"}}, "need the plan's start"),
        ({"machine_hours": {"Saw": "early"}}, "row 2: the hours"),
        ({"machine_hours": [["Machine", "Down"], ["Saw", "soon"]]}, "row 2: 'soon' is no down time"),
        ({"machine_hours": [["Machine", "Down"], ["Saw", "01/02/2027"]]}, "could be swapped"),
        ({"machine_hours": [["Machine", "Down"], ["Drill", "1-2"]]}, "it lists 'Drill'"),
        ({"machine_hours": [["Machine", "From", "To"], ["Saw", 1, 2]]}, "write 'Down from'"),
        ({"transport": {"Drill": {"Mill": 2}}}, "it names 'Drill', 'Mill'"),
        ({"machines": "plant.csv"}, "goes in --machine-hours"),
    ],
)
def test_a_doubtful_plant_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        read(PLAIN, **options)


@pytest.mark.parametrize("seed", range(12))
def test_a_workbook_holds_any_constraints(seed, tmp_path):
    shop = read(random_constrained(seed, kind=("single", "flow", "jobshop")[seed % 3])[0])
    # A table has no place for a machine with no work.
    if shop.machine_labels and len(set(shop.operations.pool.tolist())) < len(shop.machine_labels):
        shop = read(random_constrained(seed, kind="open")[0])
    write_instance(shop, tmp_path / "shop.xlsx")
    again = read(tmp_path / "shop.xlsx")
    assert str(again.constraints).replace("'", "") == str(shop.constraints).replace("'", "") != "[]"


def test_csv_holds_what_columns_can_say_and_names_the_rest(tmp_path):
    more = [
        ["Parent", "Hard deadline", "Max wait before"],
        ["B", None, None],
        ["B", None, 1],
        [None, 9, None],
    ]
    shop = read([row + own for row, own in zip(STEPS, more, strict=True)], resources={"Operators": 2})
    write_instance(shop, tmp_path / "shop.csv")
    assert read(tmp_path / "shop.csv").constraints == shop.constraints
    fixed = shop.replaced(constraints=[{"type": "window", "job": "B", "machine": "Saw"}])
    with pytest.raises(InputError, match=r"no place for constraint 1 \(window\)"):
        write_instance(fixed, tmp_path / "shop.csv")
    with pytest.raises(InputError, match=r"no-wait.*xlsx or JSON"):
        write_instance(read(PLAIN, no_wait=True), tmp_path / "shop.csv")


def test_factories_have_a_row(tmp_path):
    write_instance(read([SHOP[0], *SHOP[2:]], factories=2), tmp_path / "shop.csv")
    assert read(tmp_path / "shop.csv").factories == 2


def test_transport_times_with_a_loading_station_are_refused(files):
    content = "2 2\n0 4 1 3\n1 5 0 2\n# Travel times\n0 2 1\n2 0 1\n1 1 0\n"
    assert "line 4: 'Travel times': expected 2 rows of 2" in files.refusal(content)


def test_down_times_that_have_lost_their_format_are_dates():
    shop = read(
        PLAIN, machine_hours=[["Machine", "Down from", "Down to"], ["Saw", 46399.375, 46399.5]], **DATES
    )
    assert shop.constraints[0]["spans"] == [[10, 13]]
    assert "read as dates" in shop.warnings[0]


def test_half_a_matrix_is_doubted():
    shop = read(
        PLAIN, transport=[["Saw", "Oven", "From", "Notes"], [0, 2, "Saw", "far"], [None, 0, "Oven", None]]
    )
    assert shop.constraints[0]["times"] == {"Saw": {"Oven": 2}}
    assert "from 'Oven' to 'Saw', takes none" in shop.warnings[0]


def test_transition_times_are_still_set_ups(files):
    square = [[None, "A", "B"], ["A", 0, 2], ["B", 3, 0]]
    jobs = read(files.xlsx({"Jobs": [["job", "p", "d"], ["A", 1, 4], ["B", 2, 4]], "Transitions": square}))
    assert (jobs.features, jobs.constraints) == (("set-ups",), [])


def workbook(path, **sheets):
    write_sheets(path, {title: (rows[0], rows[1:]) for title, rows in sheets.items()})
    return path


@pytest.mark.parametrize(
    ("title", "rows", "cause"),
    [
        ("Machines", [["Machine", "Shift"], ["Saw", "Mon-Fri 06:00-22:00"]], "--origin"),
        ("Machines", [["Machine", "Maintenance"], ["Saw", "monthly"]], "row 2: 'monthly' is no down time"),
        ("Staff", [["Employee", "Available"], ["Ann", "yes"]], "'yes' is not a number"),
        ("Transport", [["Carrier", "Cost"], ["Post", 5], ["Van", 7]], "the machines are Saw, Oven"),
    ],
)
def test_a_sheet_that_cannot_be_used_is_left_out_with_a_warning(tmp_path, title, rows, cause):
    shop = read(workbook(tmp_path / "plant.xlsx", Orders=PLAIN, **{title: rows}))
    (warning,) = shop.warnings
    assert warning.startswith(f"sheet '{title}' was not used")
    assert cause in warning
    assert (shop.constraints, shop.provenance.unread) == ([], (f"sheet '{title}'",))


def test_the_other_sheets_still_count_when_one_is_left_out(tmp_path):
    machines = [["Machine", "Shift"], ["Saw", "Mon-Fri 06:00-22:00"]]
    resources = [["Resource", "Capacity"], ["Operators", 2]]
    shop = read(workbook(tmp_path / "plant.xlsx", Orders=STEPS, Machines=machines, Resources=resources))
    assert [each["capacity"] for each in shop.constraints] == [2]


def test_text_that_may_be_thousands_draws_a_warning(tmp_path):
    def warnings(*times):
        rows = [["job", "p", "d"], *([f"J{at}", time, 9] for at, time in enumerate(times))]
        return read(workbook(tmp_path / "jobs.xlsx", Jobs=rows)).warnings

    assert "row 2, 'p': the text 1.200 was read as a decimal" in warnings("1.200", 300)[0]
    assert warnings("1.200", "2.5") == warnings(1.234, 300) == ()


@pytest.mark.parametrize(
    ("rows", "hours", "down"),
    [
        (
            [["Mon", "Tue", "Wed"], ["06:00-14:00", "off", "8am-1pm"]],
            "Mon 06:00-14:00; Wed 08:00-13:00",
            None,
        ),
        (
            [["Days", "Shift 1", "Shift 2"], ["Mon-Fri", "06:00-14:00", "14:00-22:00"]],
            "Mon-Fri 06:00-22:00",
            None,
        ),
        ([["Shift", "Break"], ["Mon 06:00-14:00", "10:00-11:00"]], "Mon 06:00-10:00 11:00-14:00", None),
        (
            [["Day", "From", "To"], ["Mon", "06:00", "14:00"], ["Tue", "06:00", "14:00"]],
            "Mon-Tue 06:00-14:00",
            None,
        ),
        ([["Maintenance start", "Duration (h)"], ["2027-01-13 22:00", 4]], None, "2027-01-13 22:00-02:00"),
    ],
)
def test_hours_and_down_times_have_many_layouts(rows, hours, down):
    written = [["Machine", *rows[0]], *(["Saw", *row] for row in rows[1:])]
    shop = read(PLAIN, machine_hours=written, origin=ORIGIN)
    plain = read(PLAIN, machine_hours=[["Machine", "Shift", "Down"], ["Saw", hours, down]], origin=ORIGIN)
    assert shop.constraints == plain.constraints != []
    assert not shop.warnings


def test_the_corner_of_a_matrix_may_be_just_its_unit():
    shop = read(PLAIN, transport=[["minutes", "Saw", "Oven"], ["Saw", 0, 30], ["Oven", 0, 0]])
    assert of_type(shop, "transport")[0]["times"] == {"Saw": {"Oven": 0.5}}


def with_crew(**keys):
    crew = {"type": "resource", "name": "Crew", "capacity": 2, "demands": [[1], [1]], **keys}
    return {"problem": "jobshop", "routes": [[{"Saw": 3}], [{"Mill": 4}]], "constraints": [crew]}


def test_a_table_of_resources_may_not_contradict_the_instance():
    assert read(with_crew(), resources={"Crew": 2}).constraints == read(with_crew()).constraints
    with pytest.raises(InputError, match="capacity of 2 in the instance, and of 1"):
        read(with_crew(), resources={"Crew": 1})


def test_a_resources_hours_do_not_wipe_out_its_changes():
    shifts = [["Resource", "Capacity", "Shift"], ["Crew", 2, "Mon-Fri 08:00-12:00"]]
    with pytest.raises(InputError, match="both hours and changes"):
        read(with_crew(changes=[[1, 0], [2, 2]]), resources=shifts, origin=ORIGIN, time_unit="hours")


def test_down_times_have_one_unit():
    rows = [["Machine", "Down from (h)", "Down until (min)"], ["Saw", 2, 180]]
    with pytest.raises(InputError, match="different units"):
        read(PLAIN, machine_hours=rows)


def test_down_times_in_a_unit_that_the_jobs_lack_draw_a_warning():
    shop = read(SHOP, machine_hours=[["Machine", "Down (min)"], ["Cut", "30-90"]])
    assert any("the down times are in minutes" in each for each in shop.warnings)
