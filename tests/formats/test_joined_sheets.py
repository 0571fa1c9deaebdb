"""Orders, routings and machines on sheets of their own."""

import re
import shlex
from datetime import datetime, time
from fractions import Fraction

import pandas as pd
import pytest

import schedcert
from helpers.linked_sheets import ORIGIN, SHEETS, changed
from schedcert.formats.outright import outright_options

ROUTES = [
    [{"S1": 21}, {"M1": 60, "M2": 60}],
    [{"M1": Fraction("14.4"), "M2": Fraction("14.4")}, {"S1": 27}],
    [{"S1": 51}, {"M1": 120, "M2": 120}],
]
# The ends of three days, in minutes on the clock from 08:00.
DUE = [960, 2400, 3840]
RUN = "Run time per piece (min)"


def read(sheets=SHEETS, **options):
    return schedcert.read(sheets, **{"origin": ORIGIN, **options})


def refusal(sheets, **options):
    with pytest.raises(schedcert.InputError) as caught:
        read(sheets, **options)
    return str(caught.value)


def in_minutes(shop):
    size = Fraction(shop.timeline.seconds_in(shop.timeline.time_unit), 60)
    return [
        [{on: Fraction(time) * size for on, time in step.items()} for step in route] for route in shop.routes
    ]


def advice(message):
    return [shlex.split(each)[0] for each in re.findall(r"--columns ('[^']*'|\S+)", message)]


def of_type(shop, kind):
    return [each for each in shop.constraints if each["type"] == kind]


def test_a_workbook_is_joined_with_no_warning(files):
    shop = read(files.xlsx(SHEETS))
    assert (in_minutes(shop), shop.due, shop.jobs) == (ROUTES, DUE, ("A-1", "A-2", "A-3"))
    assert (shop.steps, shop.machines, shop.warnings) == (((10, 20),) * 3, ("S1", "M1", "M2"), ())
    assert {each["machine"]: each["spans"][0] for each in of_type(shop, "closed")} == {
        "S1": [480, 1440],
        "M1": [480, 1440],
        "M2": [840, 1320],
    }
    assert shop.descriptions.of_job("A-2") == {"Item": "Rim", "Quantity": 4, "Customer": "Birch"}
    assert shop.descriptions.work_centre("M2") == "Mill"


def test_data_frames_and_records_are_joined():
    frames = {title: pd.DataFrame(rows[1:], columns=rows[0]) for title, rows in SHEETS.items()}
    assert in_minutes(read(frames)) == ROUTES
    assert in_minutes(read({title: each.to_dict("records") for title, each in frames.items()})) == ROUTES


def test_names_order_titles_and_totals_of_sheets_do_not_matter():
    sheets = {
        f"Sheet{at}": [["Export of week 9"], [], *([None, *row[::-1]] for row in rows)]
        for at, rows in enumerate(reversed(SHEETS.values()))
    }
    shop = read(sheets)
    assert (in_minutes(shop), shop.due, shop.warnings) == (ROUTES, DUE, ())


HEADINGS = [
    "WO|Part No|Qty|Due|Client / Part No|Op|WC|Setup Mins|Min/Pc / Machine ID|WC|Hours",
    "Job|SKU|Order Qty|Ship by|Note / Material|Seq|Resource Group|Set-up (min)|Cycle (min/unit) / "
    "Resource|Resource Group|Calendar",
    "Production Order|Article|Lot size|Need date|Text / Product code|Operation No|Work Center|SetupTime_min|"
    "RunTimePerUnit_min / Equipment|WorkCenter|Shifts",
    "Auftrag|Artikel|Menge|Liefertermin|Kunde / Artikel|Vorgang|Arbeitsplatz|Rüstzeit (min)|"
    "Stückzeit (min) / Maschine|Arbeitsplatz|Schicht",
    "N° OF|Référence|Quantité|Date de livraison|Client / Référence|Opération|Poste de charge|Réglage (min)|"
    "Temps unitaire (min) / Machine|Poste de charge|Horaires",
    "Pedido|Artículo|Cantidad|Fecha de entrega|Cliente / Artículo|Operación|Centro de trabajo|"
    "Preparación (min)|Tiempo por pieza (min) / Máquina|Centro de trabajo|Turno",
]


def headed(text):
    headers = [part.split("|") for part in text.split(" / ")]
    return {title: [own, *rows[1:]] for own, (title, rows) in zip(headers, SHEETS.items(), strict=True)}


@pytest.mark.parametrize("text", HEADINGS)
def test_other_headings(text):
    shop = read(headed(text))
    assert (in_minutes(shop), shop.due, shop.warnings) == (ROUTES, DUE, ())
    assert len(of_type(shop, "closed")) == 3


def test_shared_columns_are_found_by_their_values():
    shop = read(headed(f"Job|Foo|Qty|Due|Note / Bar|Step|Baz|Setup (min)|{RUN} / Machine|Qux|Shift"))
    assert (in_minutes(shop), shop.warnings) == (ROUTES, ())


def test_naming_the_columns_reads_any_language(files):
    path = files.xlsx(headed("Aa|Bb|Cc|Dd|Ee / Ff|Gg|Hh|Ii|Jj / Kk|Ll|Mm"))
    columns = "job=Aa,item=Bb,quantity=Cc,d=Dd,-=Ee,item=Ff,operation=Gg,centre=Hh,setup=Ii,p=Jj,machine=Kk,"
    shop = read(path, columns=columns + "centre=Ll,hours=Mm", time_unit="minutes")
    assert (in_minutes(shop), shop.due, shop.warnings) == (ROUTES, DUE, ())
    assert len(of_type(shop, "closed")) == 3
    assert "unknown column 'Zz'" in refusal(path, columns=columns + "centre=Zz")


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Run (s/pc)", [90, 180, 36, 360]),
        ("Run Hrs per Piece", [0.025, 0.05, 0.01, 0.1]),
        ("Hours per 100", [2.5, 5, 1, 10]),
        ("Run time (min/1,000 pcs)", [1500, 3000, 600, 6000]),
        ("Pieces per hour", [40, 20, 100, 10]),
        ("Rate (pcs/h)", [40, 20, 100, 10]),
        ("Run rate (min/pc)", [1.5, 3, 0.6, 6]),
        ("Time per piece", [time(0, 1, 30), time(0, 3), time(0, 0, 36), time(0, 6)]),
    ],
)
def test_run_times_in_other_terms(heading, cells):
    shop = read(changed(Routing={RUN: heading, heading: cells}))
    assert (in_minutes(shop), shop.due[0] * shop.timeline.seconds_in(shop.timeline.time_unit)) == (
        ROUTES,
        57600,
    )
    assert shop.warnings == ()


def test_units_and_base_quantities_by_row():
    routing = {RUN: "Machine time", "Machine time": [2.5, 3, 36, 60], "Unit": ["H", "MIN", "S", "MIN"]}
    shop = read(changed(Routing=routing | {"Base quantity": [100, 1, 1, 10]}))
    assert (in_minutes(shop), shop.warnings) == (ROUTES, ())


def test_a_time_that_no_decimal_holds_is_rounded_up_to_a_second():
    shop = read(changed(Routing={RUN: "Pcs/hr", "Pcs/hr": [70, 20, 100, 10]}))
    assert in_minutes(shop)[0][0] == {"S1": 6 + Fraction(515, 60)}
    assert any("rounded up" in note for note in shop.notes)


def test_a_bare_run_time_is_multiplied_with_a_warning_whose_advice_works():
    sheets = changed(Routing={RUN: "Run (min)"})
    (warning,) = read(sheets).warnings
    meant, as_they_stand = (read(sheets, columns=each) for each in advice(warning))
    assert (in_minutes(meant), in_minutes(as_they_stand)[0][0]) == (ROUTES, {"S1": 7.5})
    assert meant.warnings == as_they_stand.warnings == ()


def test_a_rank_says_which_way_it_is_read():
    sheets = changed(Orders={"Priority": [1, 3, None]})
    shop = read(sheets)
    (warning,) = shop.warnings
    assert (shop.weights, "1 is the most urgent" in warning) == ([3, 1, 1], True)
    other_way, meant = (read(sheets, columns=each) for each in advice(warning))
    assert (other_way.weights, meant.weights, meant.warnings) == ([1, 3, 1], [3, 1, 1], ())
    assert read(changed(Orders={"Priority": ["Low", "High", "Normal"]})).weights == [1, 3, 2]


BY_ORDER = [
    ["Order No", "Item", "Step", "Work Centre", "Duration (min)"],
    ["A-1", "Hub", 20, "Mill", 7],
    ["A-1", "Hub", 10, "Saw", 5],
    ["A-2", "Rim", 10, "M2", 9],
    ["A-3", "Hub", 10, "M1 or S1", 4],
]
ORDERS_ROUTES = [[{"S1": 5}, {"M1": 7, "M2": 7}], [{"M2": 9}], [{"M1": 4, "S1": 4}]]


def test_a_routing_by_order_may_name_machines():
    shop = read(changed(Routing=[*BY_ORDER, ["A-9", "Hub", 10, "Saw", 1]]))
    assert (shop.routes, shop.due) == (ORDERS_ROUTES, DUE)
    assert "has no order 'A-9'" in shop.warnings[0]
    assert "not multiplied" in shop.warnings[1]


def test_a_table_of_operations_is_joined_with_its_work_centres():
    assert read(changed(Orders=None, Routing=BY_ORDER)).routes == ORDERS_ROUTES


def test_alternatives_in_a_column_or_in_rows():
    assert read(changed(Routing={"Alt Machine": ["M2", None, None, None]})).routes[0][0] == {
        "S1": 21,
        "M2": 21,
    }
    shop = read(changed(Routing=[*SHEETS["Routing"], ["Hub", 10, "M1", 0, 4]]))
    assert shop.routes[0][0] == {"S1": 21, "M1": 40}
    assert "sheet 'Routing', row 6: step 10 of 'Hub' has several rows" in shop.warnings[0]


def test_with_no_machines_each_work_centre_is_one():
    shop = read(changed(Machines=None))
    assert shop.routes[0] == [{"Saw": 21}, {"Mill": 60}]
    assert "is one machine" in shop.warnings[0]


def test_orders_of_one_step_on_one_machine():
    shop = read(changed(Routing=[*SHEETS["Routing"][:2], ["Rim", 10, "Saw", 1, 1]]))
    assert shop.routes == [[{"S1": 21}], [{"S1": 5}], [{"S1": 51}]]


def test_a_capacity_is_so_many_machines_each_with_the_hours():
    rows = [["Work Centre", "Capacity", "Shift"], ["Saw", 1, "24/5"], ["Mill", 3, "M-F 08:00-16:00"]]
    shop = read(changed(Machines=rows))
    assert shop.routes[0] == [{"Saw": 21}, {"Mill #1": 60, "Mill #2": 60, "Mill #3": 60}]
    assert [each["spans"][0] for each in of_type(shop, "closed")] == [[6720, 9600], *[[480, 1440]] * 3]
    assert shop.warnings == ()


@pytest.mark.parametrize("capacity", ["unlimited", "\u221e", 999])
def test_no_order_waits_for_another_outside(capacity):
    orders = [["Order", "Item", "Qty"], *([f"J{at}", "Hub", 1] for at in range(30))]
    routing = [["Item", "Work Centre", "Setup (min)"], ["Hub", "Plating", 100]]
    machines = [["Machine", "Work Centre", "Capacity"], ["Zinco", "Plating", capacity], ["S1", "Saw", 1]]
    shop = read({"Orders": orders, "Routing": routing, "Machines": machines})
    assert schedcert.certify(shop, shop.jobs, time_limit=0).objective == 100
    assert (shop.descriptions.machine_shown("Zinco (J7)"), "1 machine," in shop.describe()) == ("Zinco", True)


def test_machines_need_operators():
    resources = [["Resource", "Capacity"], ["Operators", 2]]
    shop = read(changed(Machines={"Operators": [0, 2, 2]}, Resources=resources))
    assert [(each["capacity"], each["demands"]) for each in of_type(shop, "resource")] == [
        (2, [[0, 2], [2, 0], [0, 2]])
    ]
    assert shop.warnings == ()
    unequal = read(changed(Machines={"Operators": [0, 1, 2]}, Resources=resources))
    assert "'M1' and 'M2' differ" in unequal.warnings[0]
    assert unequal.provenance.unread
    unlisted = read(changed(Machines={"Operators": [0, 2, 2]}))
    assert (of_type(unlisted, "resource"), "'Operators'" in unlisted.warnings[0]) == ([], True)


def test_parents_waits_and_release_dates_hold():
    orders = {"Parent Order": [None, "A-3", None], "Release Date": [None, datetime(2027, 3, 1, 9), None]}
    shop = read(changed(Orders=orders, Routing={"Max Wait Before (h)": [None, None, None, 0.5]}))
    assert (shop.release, shop.warnings) == ([0, 60, 0], ())
    links = [(each["before"], each["after"], each.get("max")) for each in of_type(shop, "precedence")]
    steps = [{"job": "A-2", "operation": at} for at in (1, 2)]
    assert links == [({"job": "A-2"}, {"job": "A-3"}, None), (*steps, 30)]


def test_down_times_and_named_shifts_on_further_sheets():
    shifts = [["Shift", "Days", "Start", "End"], ["Day", "Mon-Fri", "08:00", "16:00"]]
    down = [["Machine", "Down"], ["mill", "2027-03-02"], ["M9", "2027-03-02"]]
    shop = read(changed(Machines={"Shift": ["Day", "day", "24/7"]}, Shifts=shifts, Downtime=down))
    closed = [(each["machine"], each["spans"][0]) for each in of_type(shop, "closed")]
    assert closed == [("S1", [480, 1440]), ("M1", [480, 1440]), ("M1", [960, 2400]), ("M2", [960, 2400])]
    assert shop.warnings == ("sheet 'Downtime', row 3: there is no machine 'M9', so this row was not used",)


def test_set_ups_between_items():
    shop = read(changed(Changeovers=[["S1", "Hub", "Rim"], ["Hub", 0, 5], ["Rim", 8, 0]]))
    assert shop.setups["S1"][1] == [8, 0, 8]


def test_work_that_is_done_is_left_out():
    orders = [
        *changed(Orders={"Status": ["Released", "Done", None]})["Orders"],
        ["A-4", "Gone", 1, None, None, "Cancelled"],
    ]
    shop = read(changed(Orders=orders))
    assert (shop.jobs, shop.steps, shop.warnings) == (("A-1", "A-3"), ((10, 20), (10, 20)), ())


def test_keys_may_differ_in_case_spaces_and_zeros():
    shop = read(changed(Orders={"Item": ["0042", "r im", "0042"]}, Routing={"Item": [42, 42, "Rim", "RIM"]}))
    assert in_minutes(shop) == ROUTES
    assert "'0042' as '42'" in shop.warnings[0]


def test_items_that_only_case_tells_apart_keep_their_own_routings():
    routing = {"Item": ["ab", "ab", "AB", "AB"]}
    assert in_minutes(read(changed(Orders={"Item": ["ab", "AB", "ab"]}, Routing=routing))) == ROUTES
    assert "'Ab' could be 'ab' or 'AB'" in refusal(
        changed(Orders={"Item": ["Ab", "AB", "ab"]}, Routing=routing)
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"Orders": {(2, 1): "Rims"}}, "sheet 'Orders', row 3, 'Item': 'Rims' has no routing"),
        ({"Orders": {(3, 0): "A-1"}}, "sheet 'Orders', row 2 and sheet 'Orders', row 4: the order 'A-1'"),
        ({"Orders": {(3, 2): "many"}}, "sheet 'Orders', row 4, 'Quantity': 'many' is not a number"),
        ({"Orders": {(3, 2): None}}, "sheet 'Orders', row 4, 'Quantity': a number is missing"),
        ({"Orders": {(3, 2): -1}}, "sheet 'Orders', row 4, 'Quantity': the quantity -1 is negative"),
        ({"Orders": {(3, 3): "soon"}}, "sheet 'Orders', row 4, 'Due Date': 'soon' is no date"),
        ({"Routing": {(4, 2): "Saws"}}, "sheet 'Routing', row 5, 'Work Centre': 'Saws' has no machine"),
        ({"Routing": {(4, 4): "?"}}, f"sheet 'Routing', row 5, '{RUN}': '?' is not a number"),
        (
            {"Routing": {(4, 3): None, (4, 4): None}},
            "sheet 'Routing', row 5, 'Run time per piece (min)': the",
        ),
        ({"Routing": {(2, 1): 10, (2, 2): "Saw"}}, "sheet 'Routing', row 3: step 10 of 'Hub' appears twice"),
        ({"Machines": {(2, 2): "Early"}}, "sheet 'Machines': row 3: the hours: 'early' is no day"),
        ({"Machines": {"Capacity": [1, 1.5, 1]}}, "sheet 'Machines', row 3, 'Capacity': 1.5 is no number"),
        ({"Week 10": SHEETS["Orders"]}, "sheet 'Orders' and sheet 'Week 10' could each hold the orders"),
    ],
)
def test_a_fault_is_named_at_its_own_cell(files, change, words):
    assert words in refusal(files.xlsx(changed(**change)))


@pytest.mark.parametrize(
    "change",
    [
        {"Week 10": SHEETS["Orders"]},
        {"Routing": {"Other time (min)": [1, 2, 3, 4]}},
        {"Machines": {"Capacity": [1, 1.5, 1]}},
    ],
)
def test_the_advice_of_a_refusal_works(change):
    options = advice(refusal(changed(**change)))
    assert in_minutes(read(changed(**change), columns=options[0])) == ROUTES


def test_what_is_not_used_draws_a_warning_that_can_be_settled():
    stock = [["Item", "On hand"], ["Hub", 3], ["Rim", 0]]
    sheets = changed(Routing={"Scrap": [1, 2, 0, 3]}, Machines={"Efficiency": [0.9, 1, 1]}, Stock=stock)
    shop = read(sheets)
    assert shop.provenance.unread == ("'Scrap'", "'Efficiency'", "sheet 'Stock'")
    settled = read(sheets, columns=advice(shop.warnings[0])[-1])
    assert (in_minutes(settled), settled.provenance.unread) == (ROUTES, shop.provenance.unread[1:])


def test_the_outright_options_name_every_column(files):
    path = str(files.xlsx(changed(Orders={"Priority": [1, 2, 3]})))
    options = outright_options(path, read(path), {"origin": ORIGIN})
    assert "rank=Priority" in options["columns"]
    assert schedcert.read(path, **options).warnings == ()


@pytest.mark.parametrize(("cell", "machines"), [("M1, M2", ["M1", "M2"]), (2, ["Mill #1", "Mill #2"])])
def test_a_work_centres_row_lists_or_counts_its_machines(cell, machines):
    saw = 1 if cell == 2 else "Saw"
    shop = read(changed(Machines=[["WC", "Machines", "Shift"], ["Saw", saw, "24/5"], ["Mill", cell, "24/5"]]))
    assert shop.routes[0] == [{"Saw": 21}, dict.fromkeys(machines, 60)]
    assert ([each["machine"] for each in of_type(shop, "closed")], shop.warnings) == (["Saw", *machines], ())


def test_shifts_by_start_and_end_or_under_any_heading():
    usual = of_type(read(), "closed")
    hours = {"Shift": "Days", "Days": ["Mon-Fri"] * 3, "Start": [time(8), time(8), time(6)]}
    assert of_type(read(changed(Machines=hours | {"End": [time(16), time(16), time(22)]})), "closed") == usual
    shop = read(changed(Machines={"Shift": "Rooster"}))
    assert (of_type(shop, "closed"), advice(shop.warnings[0])) == (usual, ["hours=Rooster"])


def test_people_may_be_listed_among_the_machines():
    rows = [["Resource", "Capacity"], ["Saw", 1], ["Mill", 1], ["Operators", 3]]
    shop = read(changed(Routing={"Operators": [1, 1, 2, 0]}, Machines=rows))
    assert ([each["capacity"] for each in of_type(shop, "resource")], shop.warnings) == ([3], ())


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"Visits": [["Date"], [datetime(2027, 3, 2)]]}, "sheet 'Visits' was not used"),
        ({"Orders": {"Machine": ["M1", "M2", None]}}, "'Machine' on sheet 'Orders' was not used"),
        ({"Orders": {"Weight": [2.5, 1, 4]}}, "not as a mass"),
        ({"Orders": {"Quantity": [0, 1, 4]}}, "row 2, 'Quantity' is 0"),
        ({"Machines": [["Machine", "Shift"], ["Saw", "24/5"], ["Mills", "24/5"]]}, "lacks 'Mill'"),
        ({"Machines": [*SHEETS["Machines"], SHEETS["Machines"][3]]}, "row 5: 'M2' is listed again"),
        ({"Machines": {"Capacity": [8, 8, 16]}}, "not as hours"),
        (
            {"Machines": {"Capacity": [1, 8, 16], "Unit": ["h/day"] * 3}},
            "'Capacity' on sheet 'Machines' was not",
        ),
        ({"Machines": {"Status": ["Up", "Down", "Up"]}}, "out of use"),
        ({"Orders": {"UoM": ["Units", "Units", "Dozens"]}}, "multiplied alike"),
        ({"Orders": {"Qty Completed": [2, 0, 0]}}, "not taken off the quantity"),
        ({"Orders": {"Released": [True, False, True]}}, "'Released' on sheet 'Orders' was not used"),
    ],
)
def test_what_may_be_a_slip_draws_a_warning(change, words):
    (warning,) = read(changed(**change)).warnings
    assert words in warning


def test_a_machine_may_work_several_named_shifts():
    shifts = [["Shift", "Hours"], ["Early", "Mon-Fri 06:00-14:00"], ["Late", "Mon-Fri 14:00-22:00"]]
    shop = read(changed(Machines={"Shift": ["Early", "24/7", "Early, Late"]}, Shifts=shifts))
    assert [each["spans"][0] for each in of_type(shop, "closed")] == [[360, 1320], [840, 1320]]


def test_a_plan_may_name_the_supplier_alone():
    shop = read(changed(Machines=[["Work Centre", "Capacity"], ["Saw", "unlimited"], ["Mill", 1]]))
    starts = {("A-1", "Saw"): 0, ("A-3", "Saw"): 0, ("A-2", "Mill"): 0, ("A-2", "Saw"): 15}
    starts |= {("A-1", "Mill"): 21, ("A-3", "Mill"): 81}
    plan = [["Order No", "Machine", "Start"], *([*work, start] for work, start in starts.items())]
    assert schedcert.certify(shop, plan, objective="makespan", time_limit=0).objective == 201
