import highspy
import pytest
from google.protobuf import text_format
from ortools.sat import cp_model_pb2
from ortools.sat.python import cp_model

import schedcert
from helpers.calls import solve_here
from schedcert.cli.main import run
from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.shop import ShopInstance
from schedcert.instances.single import SingleInstance
from schedcert.numeric import jsontext
from schedcert.output.exports import export

# None has a unit of 1, so an objective left in the model's own steps would show.
SINGLE = SingleInstance([1.5, 2, 0.5, 3], [2, 3, 6.5, 4], [0.2, 0.6, 0.4, 1], [1, 0.2, 0.4, 0.2])
WITH_SETUPS = SingleInstance([1.5, 2, 0.5], [2, 3, 6.5], setups=[[0, 1.5, 2], [0.5, 0, 2.5], [3, 1, 0]])
FLOW = ShopInstance([[1.5, 1], [0.5, 2], [1, 1]], [2, 1])
OPEN = ShopInstance([[30, 20], [10, 0], [20, 20]], routing="open")
BENT = CyclicInstance(
    [2.5],
    [[1]],
    [[0], [0]],
    [[9], [9]],
    [[2], [2]],
    [[4], [4]],
    late_penalty={"points": [[0, 0], [1, 3], [2, 3.5]]},
)
SMALL = [(SINGLE, objective) for objective in SINGLE.objectives if objective not in ("lex", "total-setup")]
SMALL += [(FLOW, None), (OPEN, None), (BENT, "total"), (WITH_SETUPS, "total-setup")]
EXTENSIONS = ["lp", "mps", "pb", "pbtxt"]


def optimum_of(path):
    """Solved by a library that sees nothing but the file."""
    if path.suffix in (".lp", ".mps"):
        highs = highspy.Highs()
        highs.silent()
        assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
        highs.setOptionValue("mip_rel_gap", 0)
        highs.run()
        assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return highs.getObjectiveValue()
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    if path.suffix == ".pb":
        content = text_format.MessageToString(cp_model_pb2.CpModelProto.FromString(path.read_bytes()))
    else:
        content = path.read_text()
    # Before OR-Tools 9.15 the model is protobuf's own.
    if isinstance(model.proto, cp_model_pb2.CpModelProto):
        text_format.Parse(content, model.proto)
    else:
        assert model.proto.parse_text_format(content)
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    assert solver.solve(model) == cp_model.OPTIMAL
    return solver.objective_value


@pytest.mark.parametrize("extension", EXTENSIONS)
@pytest.mark.parametrize(("instance", "objective"), SMALL)
def test_a_model_has_the_optimum_of_enumeration(tmp_path, instance, objective, extension):
    known = solve_here(instance, "enumerate", objective=objective)
    exported = export(instance, tmp_path / f"model.{extension}", objective=objective)
    assert known.status == "optimal" and known.objective > 0 and not exported.warnings
    assert optimum_of(tmp_path / f"model.{extension}") == pytest.approx(float(known.objective))


@pytest.mark.parametrize("extension", EXTENSIONS)
@pytest.mark.parametrize(
    ("objective", "optimum"), [("total", 32.5), ("max", 4.75), ("cycle-max", 11.25), ("worst-cycle", 14)]
)
def test_the_papers_cyclic_example(tmp_path, capsys, objective, optimum, extension):
    path = tmp_path / f"model.{extension}"
    assert run(["export", "example:cyclic", "--objective", objective, "-o", str(path)]) == 0
    printed = capsys.readouterr()
    assert f"{objective}, minimised, in the instance's own units" in printed.out
    assert ("no lower bound" in printed.err) == (extension.startswith("pb") and "cycle" in objective)
    assert optimum_of(path) == pytest.approx(optimum)


def test_the_papers_single_machine(tmp_path):
    export(schedcert.read("example:single"), tmp_path / "model.lp")
    assert optimum_of(tmp_path / "model.lp") == pytest.approx(1462)


def test_the_step_of_the_variables_is_stated(tmp_path):
    assert ("variables", "times count in steps of 0.5") in export(FLOW, tmp_path / "model.lp").facts


def test_lost_digits_are_not_silent(tmp_path):
    instance = SingleInstance([1234567890123457, 2], [5, 6])
    assert "12 digits" in export(instance, tmp_path / "model.mps").warnings[0]


@pytest.mark.parametrize(("form", "extension"), [("lp", "lp"), ("cpsat", "pb"), ("cpsat-text", "pb.txt")])
def test_to_decides_where_the_name_does_not(tmp_path, form, extension):
    export(FLOW, tmp_path / "any.txt", form)
    export(FLOW, tmp_path / f"model.{extension}")
    assert (tmp_path / "any.txt").read_bytes() == (tmp_path / f"model.{extension}").read_bytes()


@pytest.mark.parametrize(
    ("name", "form"),
    [("a.json", None), ("a.csv", None), ("a.xlsx", None), ("a.txt", "hfs"), ("a", "hfs-jobs")],
)
def test_an_instance_reads_back(tmp_path, name, form):
    assert run(["export", "example:shop", "-o", str(tmp_path / name), *(["--to", form] if form else [])]) == 0
    again, original = schedcert.read(tmp_path / name, format=form), schedcert.read("example:shop")
    assert jsontext.dumps(again.to_json() | {"name": ""}) == jsontext.dumps(original.to_json() | {"name": ""})


@pytest.mark.parametrize(
    ("name", "flags", "message"),
    [
        ("a.txt", [], "name a format with --to"),
        ("a.xls", [], "end the name in .xlsx"),
        ("a.txt", ["--to", "mpss"], "did you mean 'mps'"),
        ("a.lp", ["--to", "mps"], "the name says lp, but --to says mps"),
        ("a.lp", ["--format", "lp"], "give --to lp"),
        ("a.lp", ["--objective", "lex"], "export another objective"),
        ("a.lp", ["--objective", "idleness"], "unknown single objective"),
        ("a.json", ["--objective", "lex"], "--objective is for models"),
        ("a.txt", ["--to", "hfs"], "holds only flow shops"),
    ],
)
def test_a_refusal_leaves_the_old_file(tmp_path, capsys, name, flags, message):
    (tmp_path / name).write_text("before")
    assert run(["export", "example:single", "-o", str(tmp_path / name), *flags]) == 2
    assert message in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["before"]
