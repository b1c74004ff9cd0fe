"""A query raised, upheld, corrected and billed in Chromium."""

import re

import pytest
from playwright.sync_api import expect

from tests.command_process import CommandProcess
from tests.conftest import BUSY, MONTH
from tests.office.web.test_browser import page, server  # noqa: F401

USERS = "from tests.conftest import user_in; user_in('Member', 'CITY', 'city'); user_in('Settlement analyst')"


@pytest.fixture
def installation(installation_on):
    return installation_on("month")


@pytest.fixture
def commands(installation):
    with CommandProcess(installation) as commands:
        yield commands


def test_a_query_goes_from_a_difference_to_the_statement_that_bills_it(server, commands, page, tmp_path):  # noqa: F811
    site = re.search(r"http://\S+/", "".join(server.stdout.readline() for _ in range(3)))[0]
    commands("issue", MONTH, "--stage", "preliminary")
    commands("shell", "-c", USERS)
    ours, adjustment = tmp_path / "ours.csv", tmp_path / "adjustment.csv"
    ours.write_text(f"interval_end,resource,gross\n{BUSY},C1,-312700\n{BUSY},M1,-155800\n")
    adjustment.write_text(f"adjustment,period,participant,amount,counterparty,reason\nA1,{MONTH},CITY,5300,,Meter\n")

    def click(name):
        within = page.locator("#office")
        within.get_by_role("link", name=name).or_(within.get_by_role("button", name=name)).first.click()

    def sees(text):
        expect(page.locator("#main")).to_contain_text(text)

    def sign_in(name):
        page.context.clear_cookies()
        page.goto(site)
        page.fill("[name=username]", name)
        page.fill("[name=password]", name)
        page.press("[name=password]", "Enter")
        page.wait_for_selector("#office")

    sign_in("city")
    for step in ("S-000001", "Energy trading amount", "10 Mar 2026", BUSY, "Raise a query"):
        click(step)
    expect(page.locator("[name=span]")).to_have_value("2026-03-10T10:00")
    expect(page.locator("[name=resource]")).to_have_value("C1")
    page.goto(site)
    click("S-000001")
    click("Compare with your own calculation")
    page.set_input_files("[type=file]", ours)
    click("Compare")
    sees("1 difference, in 2 amounts")
    click("Raise a query")
    page.fill("[name=text]", "Our meter read <b>59</b> MWh.\nThe log is attached.")
    page.set_input_files("[type=file]", ours)
    click("Raise the query")
    sees("Q-000001 is recorded")
    sees("−318,000.00")
    sees("5,300.00")

    sign_in("analyst")
    sees("A query is open")
    click("1 open")
    click("Q-000001")
    sees("Our meter read <b>59</b> MWh.")
    with page.expect_download() as download:
        click("ours.csv")
    assert download.value.path().read_text() == ours.read_text()
    page.fill("[name=text]", "The log is right.")
    page.select_option("[name=status]", "upheld")
    click("Send")
    commands("load", adjustment)
    page.fill("[name=adjustment]", "A1")
    click("Link it")
    sees("Not yet")
    commands("issue", MONTH, "--stage", "final")

    sign_in("city")
    page.goto(f"{site}office/queries/")
    click("Q-000001")
    sees("The log is right.")
    click("S-000004")
    sees("Manual adjustments")
