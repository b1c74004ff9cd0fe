"""A declaration corrected and confirmed in Chromium, against `wesm serve` and its worker."""

import re

from playwright.sync_api import expect

from tests.conftest import SCENARIOS
from tests.office.web.test_browser import page, server  # noqa: F401

SET_UP = f"""
from django.core.management import call_command
from tests.conftest import user_in
call_command("load", {str(SCENARIOS / "on-paper")!r})
user_in("Member", "NORTH"), user_in("Member", "CITY")
"""


def test_only_the_correction_can_be_confirmed(page, server, installation, tmp_path):  # noqa: F811
    site = re.search(r"http://\S+/", "".join(server.stdout.readline() for _ in range(3)))[0]
    installation("shell", "--command", SET_UP)
    main, file = page.locator("#main"), tmp_path / "bcq.csv"

    def sign_in(name):
        page.context.clear_cookies()
        page.goto(site)
        page.fill("[name=username]", name)
        page.fill("[name=password]", name)
        page.press("[name=password]", "Enter")
        page.wait_for_selector("#office")

    def declare(mwh):
        file.write_text(f"interval_end,seller,buyer,mwh\n2026-06-25 10:00,N1,C1,{mwh}\n")
        page.goto(f"{site}office/upload/")
        page.set_input_files("[type=file]", file)
        page.get_by_role("button", name="Check the files").click()
        page.get_by_role("button", name="Confirm and load").click()
        expect(main).to_contain_text("waiting for the buyer")
        return main.get_by_role("link", name="to CITY").get_attribute("href").lstrip("/")

    sign_in("member-NORTH")
    mistyped, corrected = declare(600), declare(60)
    sign_in("member-CITY")
    page.goto(site + mistyped)
    expect(main).to_contain_text("Superseded")
    expect(main.get_by_role("button", name="Confirm")).to_have_count(0)
    page.goto(site + corrected)
    expect(main.locator("table")).to_contain_text(re.compile(r"60\.000\s*40\.000"))
    page.screenshot(path=tmp_path / "declaration.png")
    main.get_by_role("button", name="Confirm").click()
    expect(main).to_contain_text("Confirmed")
