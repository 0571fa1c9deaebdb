"""The workbook that `examples factory` saves."""

import openpyxl

import schedcert
from schedcert.cli.main import run
from schedcert.formats.joining.example import ORIGIN
from schedcert.numeric.jsontext import dumps


def test_it_reads_as_the_bundled_example_and_takes_back_its_own_plan(tmp_path):
    path = tmp_path / "factory.xlsx"
    assert run(["examples", "factory", "-o", str(path)]) == 0
    shop = schedcert.read(path, origin=ORIGIN)
    assert dumps(shop.to_json()) == dumps(schedcert.read("example:factory").to_json())
    assert [warning.split(",")[0] for warning in shop.warnings] == ["'Priority' was read as a rank"]
    assert shop.provenance.unread == ()
    assert shop.routes[0][:2] == [{"Saw": 30}, {"Lathe 1": 190, "Lathe 2": 190}]
    assert openpyxl.load_workbook(path)["Orders"].column_dimensions["D"].number_format == "ddd yyyy-mm-dd"
    plan = schedcert.certify(shop, shop.jobs, time_limit=0)
    plan.save(tmp_path / "plan.xlsx")
    again = schedcert.certify(shop, tmp_path / "plan.xlsx", time_limit=0)
    assert (again.status, again.objective, again.warnings) == ("feasible", plan.objective, shop.warnings)


def test_a_workbook_that_was_filled_in_is_not_overwritten(tmp_path, capsys):
    path = tmp_path / "mine.xlsx"
    path.write_text("my orders")
    assert run(["examples", "factory", "-o", str(path)]) == 2
    assert "such a file already" in capsys.readouterr().err
    assert path.read_text() == "my orders"


def test_another_example_is_saved_as_an_instance(tmp_path):
    assert run(["examples", "jobshop", "-o", str(tmp_path / "shop.json")]) == 0
    assert schedcert.read(tmp_path / "shop.json").routes == schedcert.read("example:jobshop").routes
