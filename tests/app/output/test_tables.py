import csv

import openpyxl
import pytest

import schedcert
from schedcert.cli.main import run
from schedcert.instances.errors import InputError
from schedcert.output import result_page


def certified(result, path):
    options = {"objective": result.objective_name, "method": "enumerate", "workers": 1}
    return schedcert.certify(result.instance, path, **options)


@pytest.mark.parametrize("extension", ["csv", "tsv", "XLSX"])
@pytest.mark.parametrize(
    "name",
    ["shop", "single", "cyclic", "thirds", "open shop", "names", "shop names", "huge", "epoch", "overlap"],
)
def test_a_saved_schedule_reads_back_exactly(case, tmp_path, name, extension):
    result = case(name)
    result.save(tmp_path / f"out.{extension}")
    again = certified(result, tmp_path / f"out.{extension}")
    assert (again.status, again.objective) == (result.status, result.objective)
    assert again.schedule == result.schedule


def test_a_start_with_no_decimal_form_has_an_exact_twin(case, tmp_path):
    case("thirds").save(tmp_path / "out.csv")
    first = next(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert (float(first["start"]), first["start_exact"]) == (1 / 3, "1/3")


def test_no_name_becomes_a_formula(case, tmp_path):
    case("names").save(tmp_path / "out.csv")
    assert "\n'=1+1," in (tmp_path / "out.csv").read_text(encoding="utf-8-sig")
    case("names").save(tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames == ["schedule", "summary"]
    assert {cell.value: cell.data_type for cell in book["schedule"]["A"]}["=1+1"] == "s"
    assert dict(book["summary"].values)["status"] == "optimal"


def test_with_no_schedule_only_the_header_is_written(case, tmp_path):
    case("infeasible").save(tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == "cycle,machine,start,end\n"
    case("infeasible").save(tmp_path / "out.xlsx")
    assert dict(openpyxl.load_workbook(tmp_path / "out.xlsx")["summary"].values)["status"] == "infeasible"


def test_an_existing_file_survives_a_failure(case, tmp_path, monkeypatch):
    def fail(*arguments, **options):
        raise MemoryError

    monkeypatch.setattr(result_page, "chart", fail)
    (tmp_path / "out.html").write_text("before")
    with pytest.raises(MemoryError):
        case("shop").save(tmp_path / "out.html")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["before"]


def test_an_unknown_extension_gets_a_suggestion(case, tmp_path):
    with pytest.raises(InputError, match=r"did you mean '\.xlsx'"):
        case("shop").save(tmp_path / "out.xls")


@pytest.mark.parametrize(("flag", "name"), [("-o", "out.csv"), ("--plot", "out.png")])
def test_a_bad_path_is_reported_before_the_instance_is_even_read(tmp_path, capsys, flag, name):
    assert run(["solve", str(tmp_path / "absent.json"), flag, str(tmp_path / "absent" / name)]) == 2
    assert f"{name}: cannot be written" in capsys.readouterr().err
