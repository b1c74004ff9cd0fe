"""Loading and withdrawing made-up bank statements and payments, all on one statement, at two sizes."""

from datetime import date, timedelta

from tests.benchmarks.measuring import Home, show

SMALL, LARGE, DAYS = 1_000, 10_000, 20
GROWTH_TARGET = 12
BILL = "from tests.benchmarks.one_statement import main; main()"
FILES = {
    "bank lines": ("date,description,reference,amount", "{day},Transfer S-000001,FT{number},1.00"),
    "payments": ("paid_on,statement,reference,amount", "{day},1,OR{number},-1.00"),
}


def bank(scratch):
    home = Home(scratch / "home")
    first = date.fromisoformat(home.output("shell", "-v0", "-c", BILL).strip())
    for name, (header, row) in FILES.items():
        small = {}
        for size in (SMALL, LARGE):
            rows = (row.format(day=first + timedelta(number % DAYS), number=number) for number in range(size))
            (path := scratch / f"{name} {size}.csv").write_text("\n".join([header, *rows, ""]))
            commands = {"Loading": ("load", path), "Withdrawing": ("withdraw", path.name, "--why", "Measured")}
            for work, words in commands.items():
                measured = home.timed(*words)
                growth = measured.seconds / small[work].seconds if size == LARGE else None
                small.setdefault(work, measured)
                show(f"{work} {size:,} {name}", measured, growth, f"{SMALL:,}", GROWTH_TARGET)
