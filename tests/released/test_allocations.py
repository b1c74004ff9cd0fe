import csv
import io
from collections import Counter
from decimal import Decimal

from tests.released.homes import MARCH


def test_allocations_add_up_to_the_vat_that_a_release_billed(restored):
    wesm = restored("0.1.0/five-minute")

    def rows(table, issue):
        return csv.DictReader(io.StringIO(wesm("export", table, MARCH, "--issue", issue)))

    for issue in "123":
        allocated = Counter()
        for row in rows("allocations", issue):
            allocated[row["seller_statement"]] += Decimal(row["vat"])
            allocated[row["buyer_statement"]] -= Decimal(row["vat"])
        billed = {
            row["statement"]: Decimal(row["amount"]) for row in rows("statements", issue) if row["charge"] == "vat"
        }
        assert billed
        assert {name: vat for name, vat in allocated.items() if name and vat} == billed
