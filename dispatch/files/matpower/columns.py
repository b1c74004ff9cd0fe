"""MATPOWER's names for the columns of its matrices, and the rows of a case read by those names."""

from decimal import Decimal
from typing import NamedTuple

from dispatch.files.matpower.matrices import Matrix
from wesm.importing.reading.faults import Unreadable

BUS = "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN"
GEN = "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN"
GEN_CURVES = "PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF"
GEN_RESULTS = "MU_PMAX MU_PMIN MU_QMAX MU_QMIN"
BRANCH = "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS"
BRANCH_RESULTS = "PF QF PT QT MU_SF MU_ST"
COST = "MODEL STARTUP SHUTDOWN NCOST COST"
BUS_TYPES, COST_MODELS = "PQ PV REF NONE", "PW_LINEAR POLYNOMIAL"

CONSTANTS = {
    name: number
    for names in (
        BUS_TYPES,
        BUS,
        f"{GEN} {GEN_CURVES} {GEN_RESULTS}",
        f"{BRANCH} ANGMIN ANGMAX {BRANCH_RESULTS} MU_ANGMIN MU_ANGMAX",
        COST_MODELS,
        COST,
    )
    for number, name in enumerate(names.split(), 1)
}
# What MATPOWER's functions return, which is not always in the order of the columns.
INDEX_FUNCTIONS = {
    "idx_bus": f"{BUS_TYPES} {BUS}",
    "idx_gen": f"{GEN} {GEN_RESULTS} {GEN_CURVES}",
    "idx_brch": f"{BRANCH} {BRANCH_RESULTS} ANGMIN ANGMAX MU_ANGMIN MU_ANGMAX",
    "idx_cost": f"{COST_MODELS} {COST}",
}

# Our names for the columns that every row must have. A dash is one that we pass over, or that may be infinite.
REQUIRED_COLUMNS = {
    "bus": "bus type load reactive shunt capacitor",
    "gen": "bus - - - - voltage - status max min",
    "branch": "from to r x charging - - - tap shift status",
    "dcline": "from to status - - - - - - min max - - - - fixed_loss loss",
    "gencost": "model - - count",
    "dclinecost": "model - - count",
}
CHOICES = {("bus", "type"): (1, 2, 3, 4), ("branch", "status"): (0, 1)}
LARGEST = 10**12


class Entry(NamedTuple):
    line: int
    by_name: dict[str, Decimal]
    numbers: list[Decimal]

    def limit(self, column: str) -> Decimal:
        """Return a column that may be infinite, or 0 if the row stops short of it."""
        number = self.numbers[CONSTANTS[column] - 1] if len(self.numbers) >= CONSTANTS[column] else Decimal(0)
        if number.is_nan():
            raise Unreadable(f"{column} is not a number", self.line)
        return number


def read_entries(field: str, matrix: Matrix) -> list[Entry]:
    """Return the rows of one of the case's matrices, or raise for the first that is invalid."""
    names, found = REQUIRED_COLUMNS[field].split(), []
    is_cost = "model" in names  # each row says how long it is
    for line, written in matrix:
        numbers = [each if -300 < each.adjusted() < 300 else Decimal(float(each)) for each in written]  # 1e999 is Inf
        if len(numbers) < len(names):
            raise Unreadable(f"the row has {len(numbers)} numbers, and needs {len(names)}", line)
        if not is_cost and len(numbers) != len(matrix[0].numbers):
            first = len(matrix[0].numbers)
            raise Unreadable(f"the row has {len(numbers)} numbers, and the first of mpc.{field} has {first}", line)
        named = {name: number for name, number in zip(names, numbers, strict=False) if name != "-"}
        if not all(each.is_finite() and each.copy_abs() < LARGEST for each in (numbers if is_cost else named.values())):
            raise Unreadable("the row has a number that is infinite, undefined or far too large", line)
        for name, number in named.items():
            if name in ("bus", "from", "to"):
                if number < 0 or number != int(number):
                    raise Unreadable(f"{number} is not the number of a bus", line)
                named[name] = Decimal(int(number))  # 7.0 is bus 7
            elif (choices := CHOICES.get((field, name))) and number not in choices:
                raise Unreadable(f"the {name} is {number}, and must be one of {', '.join(map(str, choices))}", line)
        found.append(Entry(line, named, numbers))
    return found
