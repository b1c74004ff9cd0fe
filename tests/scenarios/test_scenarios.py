import pytest

from tests.conftest import SCENARIOS
from tests.scenarios.running import expand_spans, run_scenario
from wesm.core.errors import WesmError

ONLY_INPUT = {"on-paper", "six-node"}
NAMES = sorted({path.name for path in SCENARIOS.glob("[!._]*") if path.is_dir()} - ONLY_INPUT)
SURPLUS = "expected/surplus_2026-06-25T1000.csv"
LINES = "expected/lines_2026-06-25T1000.csv"
TABLES = {
    "surplus": "settlement_region,total,loss\nSYSTEM,58800.00,23800.00\n",
    "lines": "resource,contracts\nN1,-152000.00\nS1,0.00\nC1,152000.00\n",
}


@pytest.mark.parametrize("name", NAMES)
def test_scenario(committing, name):
    wesm = committing(None)  # a new database, so that runs are numbered from 1
    for needed in ("README.md", "commands.txt"):
        assert (SCENARIOS / name / needed).exists(), f"{name} has no {needed}"
    if problems := run_scenario(wesm, SCENARIOS / name):
        pytest.fail("\n".join([f"In {name}:", *problems]), pytrace=False)


class MadeUpCommands:
    def __init__(self, folder):
        self.folder = folder

    def __call__(self, command, *words):
        if command == "settle":
            raise WesmError("Made up")
        return TABLES[words[0]]


@pytest.mark.parametrize(
    ("name", "text", "problems"),
    [
        (SURPLUS, '\ufefftotal, loss +- 1\r\n"58,800.00",23801\r\n,\r\n', []),
        (SURPLUS, "loss ± 1\n23801.01\n", [f"{SURPLUS}, row 2 (), column loss: expected 23801.01, got 23800.00"]),
        (
            LINES,
            "resource,contracts\nN1,-152000.01\nX1,0\nS1,1,000\n",
            [
                f"{LINES}, row 2 (N1), column contracts: expected -152000.01, got -152000.00",
                f"{LINES}, row 3 (X1) is not in the table, or is given twice",
                f"{LINES}, row 4 has 3 cells for 2 columns",
                f"{LINES} has no row for (C1), which has contracts 152000.00",
            ],
        ),
        (LINES, "contracts\n0\n", [f"{LINES} needs another column to tell the table's rows for () apart"]),
        (
            SURPLUS,
            "totl\n58800\n",
            [f"{SURPLUS} has the column totl, but the table has only settlement_region, total, loss"],
        ),
        (SURPLUS, "", [f"{SURPLUS} has no figures to check"]),
        (SURPLUS, "total\n", [f"{SURPLUS} has no figures to check"]),
        (SURPLUS, "settlement_region\nSYSTEM\n", [f"{SURPLUS} has no figures to check"]),
        (SURPLUS, None, [f"{SURPLUS} is missing"]),
        ("expected/total.csv", "amount\n1\n", ["expected/total.csv matches no export in commands.txt"]),
        ("commands.txt", "# Why\nsettle 2026-06", ["commands.txt, line 2 (settle 2026-06) was refused: Made up"]),
        (
            "commands.txt",
            "",
            [
                *(f"{each} matches no export in commands.txt" for each in (LINES, SURPLUS)),
                "commands.txt exports nothing, so nothing is checked",
            ],
        ),
    ],
)
def test_a_mistake_in_a_scenario_is_named(tmp_path, name, text, problems):
    (folder := tmp_path / "written" / "scenario").joinpath("expected").mkdir(parents=True)
    files = {SURPLUS: TABLES["surplus"], LINES: TABLES["lines"]}
    files["commands.txt"] = "".join(f"export {table} 2026-06-25T10:00\n" for table in TABLES)
    for path, content in (files | {name: text}).items():
        if content is not None:
            (folder / path).write_text(content, encoding="utf-8")
    assert run_scenario(MadeUpCommands(tmp_path), folder) == problems


def test_a_later_row_replaces_the_value_of_a_span(tmp_path):
    (path := tmp_path / "meter.csv").write_text(
        "interval_end,resource,mwh\nall of 2026-03-10T09:50..2026-03-10T10:05,N1,7\n"
        "each hour of 2026-03-10T09:05..2026-03-10T10:30,N1,8\n2026-03-10 10:05,N1,9\n2026-03-10 09:55,S1,1\n"
    )
    expand_spans(path)
    assert sorted(path.read_text().replace("2026-03-10 ", "").splitlines()[1:]) == [
        "09:50,N1,7",
        "09:55,N1,7",
        "09:55,S1,1",
        "10:00,N1,8",
        "10:05,N1,9",
    ]
