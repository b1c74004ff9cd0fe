"""`wesm demo` in a new home, against what README.md and docs/first-steps.md say of it."""

import csv
import hashlib
import io
import re
from datetime import date, timedelta
from decimal import Decimal

from django.utils import timezone

from tests.command_process import CommandProcess
from tests.servers import HttpSession
from wesm.core.calendar import period_of

README_COMMANDS = ("export totals 2026-03", "explain ILAW_L1 2026-03-05T19:00")
LOADED_FILES = """
from wesm.marketdata.models import Submission
print(*Submission.objects.exclude(file_name__startswith="dispatch-run-").values_list("checksum", flat=True))
"""
# For each user of the tour: a page, and what it is said to show.
TOUR = {
    "analyst": {
        "/admin/": ["A query is open", "1 bank line to match"],
        "/office/bank/": ["It names no statement"],
        "/office/what-ifs/": ["A lower secondary cap", "Finished"],
    },
    "approver": {
        "/office/periods/2026-03/": ["(preliminary)", "(final)", "(adjustment)", "Run 2", "Report filed"],
        "/office/runs/2/compare/?against=1": [
            "From Run 1 to Run 2",
            "meter-corrected.csv",
            "estimated energy of TIMOG_L1",
        ],
    },
    "ilaw": {
        "/admin/": ["Confirm or reject BCQ declaration 1, from HABAGAT"],
        "/office/statements/17/": ["Ilaw", "Pabrika Steel"],
        "/office/statements/17/energy/2026-03-05/": ["ILAW_L1", "/lines/"],
    },
    "habagat": {
        "/office/offers/": ["HABAGAT_G1"],
        "/office/results/?day=2026-03-05": ["HABAGAT_G1"],
        "/office/estimates/?period={open_period}": ["Energy trading amount"],
    },
    "hilaga": {
        "/office/queries/": ["Q-000001", "Upheld"],
        "/office/accounts/": ["Interest on S-"],
        "/office/credit/": ["Margin call 1"],
    },
}


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_the_demo_is_as_the_documentation_says(new_installation, pytestconfig):
    days = {timezone.localdate() - timedelta(days=1)}
    output = new_installation("demo")
    days.add(timezone.localdate() - timedelta(days=1))  # in case midnight has passed
    assert re.findall(r"Warning: (\w+ \w+ \w+)", output) == ["Mitigation is off"] * 2 + ["They fall due"] * 2
    assert "A meter has failed: TIMOG_L1 on 2026-03-23, stuck (72 intervals" in output
    assert "Dispatch run 1 cleared 2026-03: 8,064 intervals." in output
    yesterday = re.search(r"Dispatch run 2 cleared (\S+):", output)[1]
    assert yesterday in map(str, days)

    folder = new_installation.home / "demo"
    for stage in ("final", "adjustment"):  # one of the 11 companies is billed through another
        assert [len(list(folder.glob(f"statements/{stage}/*.{suffix}"))) for suffix in ("pdf", "xlsx")] == [10, 10]
    assert {"nss-2026-03.pdf", "nss-2026.pdf", "audit-2026-Q1"} <= {path.name for path in folder.glob("reports/*")}

    with CommandProcess(new_installation) as wesm:
        readme = (pytestconfig.rootpath / "README.md").read_text(encoding="utf-8")
        assert all(f"wesm {command}\n" in readme for command in README_COMMANDS)
        totals, explanation = (wesm(*command.split()) for command in README_COMMANDS)
        assert len({row["participant"] for row in rows(totals)}) == 11
        assert "gross = price × metered" in explanation
        regions = {row["region"] for row in rows(wesm("export", "average-prices", f"{yesterday}T12:00"))}
        assert regions == {"LUZON", "VISAYAS", "MINDANAO", "SYSTEM"}
        balances = rows(wesm("export", "balances", yesterday))
        assert [row["participant"] for row in balances if Decimal(row["overdue"])] == ["HILAGA"]
        examples = [path for path in folder.rglob("*.csv") if "reports" not in path.relative_to(folder).parts]
        loaded = set(wesm("shell", "--no-imports", "--command", LOADED_FILES).split())
        assert loaded
        assert loaded <= {hashlib.sha256(path.read_bytes()).hexdigest() for path in examples}
        assert "The demo has run in this home already" in wesm("demo")

    server = new_installation.start("serve", "--port", "0")
    try:
        address = next(found[1] for line in server.stdout if (found := re.search(r"(http://\S+)/", line)))
        for user, pages in TOUR.items():
            session = HttpSession(address, user, re.search(r"with the password (\S+)", output)[1])
            for path, texts in pages.items():
                page = session.fetch(path.format(open_period=period_of(date.fromisoformat(yesterday))))
                assert [text for text in texts if text not in page] == [], (user, path)
    finally:
        server.terminate()
        server.communicate(timeout=90)
