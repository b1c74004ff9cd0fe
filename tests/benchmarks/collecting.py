"""The accounts of 400 members with three years of statements and payments."""

import json
import statistics

from tests.benchmarks.measuring import Home, Measured, show

PAGES = {"The accounts page": "/office/accounts/", "The credit page": "/office/credit/", "Home": "/admin/"}
PAGES |= {"One account": "/office/accounts/201/", "One member's cover": "/office/credit/201/"}


def accounts(scratch):
    home = Home(scratch / "home")
    print(" ", home.output("shell", "-v0", "-c", "from tests.benchmarks.three_years import main; main()").strip())
    home.database.execute("ANALYZE")
    pages = PAGES | {"A list of participants": "/admin/registry/participant/"}
    seconds = json.loads(home.output("shell", "-v0", "-c", f"from tests.benchmarks.pages import main; main({pages!r})"))
    plain = seconds["A list of participants"]
    show("A list of 100 participants", Measured(plain))
    for page in PAGES:
        show(page, Measured(seconds[page]), seconds[page] / plain, "the list")
    paid = json.loads(home.output("shell", "-v0", "-c", "from tests.benchmarks.payments import main; main()"))
    print(f"  Eight payments at once: {sum(paid['succeeded'])} of {len(paid['succeeded'])} succeeded")
    for which, held in (("median", statistics.median(paid["held"])), ("longest", max(paid["held"]))):
        show(f"The commit lock held by one, {which}", Measured(held), held / plain, "the list")
