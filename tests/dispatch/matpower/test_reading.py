"""A case file's MATLAB is followed or plainly refused, and never passed over."""

import random
import re
from contextlib import suppress
from decimal import Decimal

import pytest

from dispatch.files.matpower.case import Case
from dispatch.files.matpower.script import Script
from wesm.importing.reading.faults import Unreadable

CASE = """function mpc = made_up
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
    1 3 0 0 0 0 1 1 0 20;
    2 1 150 30 0 0 1 1 0 20;
];
mpc.gen = [1 0 0 Inf -Inf 1 100 1 300 -5; 2 0 0 9 -9 1 100 1 300 0];
mpc.branch = [1 2 0.4 0.8 0 90 0 0 0 0 1 -30 30];
mpc.gencost = [2 0 0 3 0.1 20 0 0; 1 0 0 2 0 0 10 500];
mpc.dcline = [1 2 1 0 0 0 0 1 1 5 50 0 0 0 0 1 0.01];
mpc.dclinecost = [2 0 0 2 7 0];
"""
IN_OHMS_AND_KILOWATTS = """
[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
    VA, BASE_KV] = idx_bus;
[~, ~, BR_R, BR_X] = idx_brch;
ohms = (mpc.bus(1, BASE_KV) * 1e3)^2 / (mpc.baseMVA * 1e6);
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / ohms;
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
"""


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("mpc.bus = [1 2];\n%{\nmpc.bus = [3];\n  %{\n  %}\nmpc.bus = [4];\n%}", [[1, 2]]),
        ("mpc.bus = [\n1 2\n%{\n3 4\n%}\n5 6 % 7 ]\n# 8\n];", [[1, 2], [5, 6]]),
        ("%{ not alone, so one line\nmpc.bus = [1];", [[1]]),
        ("mpc.bus = [\n1 2 ... 9 ]\n3 4\n5 6...\n7 8];", [[1, 2, 3, 4], [5, 6, 7, 8]]),
        ("mpc.bus_name = {'50% ]'; 'it''s ['; \"mpc.bus = [9]\"}; mpc.bus = [1];", [[1]]),
        ("mpc.bus = [1]; mpc.bus = [2], mpc.gen = [3]", [[2]]),
        ("mpc.bus = [1]; mpc.bus = [];", []),
        ("mpc.bus = [\n1 -2 3 - 4 5-6 +7\n];", [[1, -2, -1, -1, 7]]),
        ("a = 2; mpc.bus = [a (3) -a^2 2^-1*4 1d1 6./3 (1 -2)];", [[2, 3, -4, 2, 10, 2, -1]]),
        ("mpc.bus = [1 2; 3 4]'; % it's turned", [[1, 3], [2, 4]]),
        ("mpc.bus = [1 2; 3 4]; mpc.bus(:, 2) = 9; mpc.bus(end, 1:2) = [5; 6];", [[1, 9], [5, 6]]),
        ("mpc.bus = [1; 2; 3]; mpc.bus([1 end], :) = []; mpc.bus(end+1, 2) = 7;", [[2, 0], [0, 7]]),
        ("mpc.bus = [1 2]; mpc.bus = [mpc.bus; 2 * mpc.bus];", [[1, 2], [2, 4]]),
        ("define_constants; mpc.bus = [PMIN ANGMAX]; disp('done')", [[10, 13]]),
        ("function s = other\ns.bus = [1];\nreturn\ns.bus = [2];", [[1]]),
        ("function mpc = one\nmpc.bus = [1];\nend\nfunction mpc = two\nmpc.bus = [2];\nend", [[1]]),
    ],
)
def test_matlab_is_followed(text, expected):
    assert [row.numbers for row in Script(text).fields["bus"]] == expected


def test_a_distribution_case_is_scaled_by_its_last_statements():
    rows = Case(CASE + IN_OHMS_AND_KILOWATTS).rows
    assert rows["lines"][0][4:6] == (Decimal("0.1"), Decimal("0.2"))  # 20 kV on 100 MVA is 4 ohms
    assert rows["forecasts"] == [(6, None, "L2", Decimal("0.15"))]


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("if 0, mpc.baseMVA = 1; end", '"if" is not a number, or code that we can run'),
        ("mpc = scale_load(2, mpc);", '"scale_load" is not'),
        ("eval('mpc.baseMVA = 1');", '"eval" is not'),
        ("mpc.('baseMVA') = 1;", '"(" is not'),
        ("mpc.baseMVA += 1;", '"+" is not'),
        ("mpc.bus(:, PD) = 1;", '"PD" is not'),
        ("mpc.bus(mpc.bus(:, 3) > 0, 3) = 1;", "plain row and column"),
        ("mpc.bus(5) = 1;", "plain row and column"),
        ("mpc.bus(:, 3) = [1 2 3];", "differ in size"),
        ("mpc.bus(:, 3) = [];", "only whole rows"),
        ("mpc.bus = mpc.bus * mpc.bus;", "no matrix algebra"),
        ("mpc.note = 'a' mpc.baseMVA = 1;", "not one assignment"),
        ("mpc.baseMVA = 1/0;", "cannot be worked out"),
        ("mpc.baseMVA = [1 2];", "must be one number"),
        ("mpc.baseMVA = '100';", "is text"),
        ("a = [1.2.3];", '".3" is not'),
        ("a = 1:1e9;", "far too large"),
        ("a = " + "(" * 999 + "1" + ")" * 999, "nested too deep"),
        ("a = 'open", "quotation mark"),
        ("mpc.bus = [1 2", "the file ends before"),
        ("%{", "never closed"),
        ("mpc.A = sparse(1, 2, 1);", "adds constraints"),
        ("mpc.bus = [1 3 0 0 0 0 1; 2 1 0 0 0 0];", "the row has 6 numbers, and the first of mpc.bus has 7"),
        ("mpc.bus = [1 3 0 0 0 0; 1.0 1 0 0 0 0];", "bus 1 is also given"),
        ("mpc.bus = [1.5 3 0 0 0 0];", "not the number of a bus"),
        ("mpc.branch = [1 2 0 1 0 0 0 0 0 0 2];", "the status is 2"),
        ("mpc.branch = [1 2 0 1 0 NaN 0 0 0 0 1];", "RATE_A is not a number"),
        ("mpc.gencost = [3 0 0 2 1 0; 2 0 0 -1 0 0];", "model must be 1 or 2"),
        ("mpc.dclinecost = [2 0 0 3 -1 0 0];", "not convex"),
    ],
)
def test_the_rest_is_refused_by_line(statement, cause):
    with pytest.raises(Unreadable, match=re.escape(cause)) as refusal:
        Case(CASE + statement)
    assert refusal.value.line == 13


@pytest.mark.parametrize(
    ("statement", "warning"),
    [
        ("mpc.if.map = [1 1]; mpc.bus_name = {'a'}; mpc.A = [];", "not used: mpc.if"),
        ("mpc.bus(2, 2) = 3;", "reference buses 1"),
        ("mpc.dcline(1, 10) = -50;", "in reverse, DC1-2 will lose power too"),
    ],
)
def test_what_differs_from_matpower_is_named(statement, warning):
    (_, said) = Case(CASE + statement).warnings()
    assert said.startswith(warning)


PIECES = [
    *"[](){};,:'\"%=.-+*/^\n~\\\0é٣",
    *("...", "\n%{\n", "\n%}\n", "end", "mpc", "mpc.bus", "[]", "function", "disp", " ", ""),
    *("0", "-1", "0.5", "4", "1e11", "1e-200", "1e999999999", "1e-999999999", "Inf", "-Inf", "NaN", "1e" + "9" * 30),
]


def damaged(seed):
    draw, words = random.Random(seed), re.findall(r"[\w.]+|\s+|.", CASE + IN_OHMS_AND_KILOWATTS)
    for _ in range(draw.randint(1, 3)):
        at = draw.randrange(len(words))
        words[at : at + draw.choice([0, 1, 1, 1, 5])] = [draw.choice(draw.choice([PIECES, PIECES[-12:], words]))]
    return "".join(words[: draw.choice([None] * 9 + [draw.randrange(len(words))])])


def test_a_damaged_case_is_read_or_refused():
    read = 0
    for seed in range(500):
        with suppress(Unreadable):
            read += bool(Case(damaged(seed)).rows)
    assert 20 < read < 480
