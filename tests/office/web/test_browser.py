"""A month closed in Chromium, against `wesm serve` and its worker."""

import os
import re
import shutil
import signal
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import Error, expect, sync_playwright

from tests.conftest import pdf_text, write_month

PASSWORD = "a long made-up phrase"
expect.set_options(timeout=60_000)


@pytest.fixture
def page():
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(
                executable_path=shutil.which("chromium") or shutil.which("chromium-browser")
            )
        except Error:
            if os.environ.get("WESM_NEEDS_BROWSER"):
                raise
            pytest.skip("Chromium was not found, so the browser test did not run: see the README")
        page = browser.new_page()
        page.set_default_timeout(60_000)
        page.on("dialog", lambda dialog: dialog.accept())
        yield page
        browser.close()


@pytest.fixture
def server(installation):
    process = installation.start("serve", "--port", "0")
    yield process
    process.terminate()
    process.communicate(timeout=60)


def test_a_month_is_closed_in_the_browser(page, server, tmp_path):
    said = "".join(server.stdout.readline() for _ in range(3))
    site, troubles = re.search(r"http://\S+/", said)[0], []
    page.on("pageerror", lambda error: troubles.append(error))
    page.on("request", lambda request: request.url.startswith(site) or troubles.append(request.url))

    def click(name):
        page.locator("#office").get_by_text(name).first.click()

    def sees(text):
        expect(page.locator("#main")).to_contain_text(text)

    def sign_in(name, password=PASSWORD):
        page.context.clear_cookies()
        page.goto(site)
        page.fill("[name=username]", name)
        page.fill("[name=password]", password)
        page.press("[name=password]", "Enter")
        page.wait_for_selector("#office")

    def send(files):
        page.set_input_files("[type=file]", files)
        click("Check the files")

    sign_in("admin", Path(re.search(r"password is in (.+)", said)[1]).read_text().strip())
    for name, roles in {"ana": ["Registration clerk", "Settlement analyst", "Approver"], "ben": ["Approver"]}.items():
        page.goto(f"{site}admin/auth/user/add/")
        for field, value in {"username": name, "password1": PASSWORD, "password2": PASSWORD}.items():
            page.fill(f"[name={field}]", value)
        for role in roles:
            page.get_by_label(role).check()
        page.click("[name=_save]")
        sees("was added successfully")

    sign_in("ana")
    files = sorted(write_month(tmp_path / "input").iterdir())
    meter = tmp_path / "input" / "meter.csv"
    sound = meter.read_text()
    meter.write_text(sound.replace(",S1,25", ",S1,2S"))
    click("Upload files")
    send(files)
    sees('mwh "2S" is not a number')
    meter.write_text(sound)
    click("Upload corrected files")
    send(files)
    click("Confirm and load")
    click("See what is next")
    click("Next: settle")
    page.get_by_role("button", name="Start").click()
    click("Go to period")
    click("Next: issue preliminary")
    sees("This is a dry run")
    click("Issue the statements")
    for step in ("S-000001", "Energy trading amount", "10 Mar 2026", "2026-03-10 10:00"):
        page.locator("#office table").get_by_role("link", name=step).first.click()
    sees("5,300 × (−60) = −318,000")
    click("meter.csv")
    with page.expect_download() as original:
        page.get_by_role("link", name="Download").click()
    assert original.value.path().read_text() == sound

    page.goto(site)
    click("Next: ask for approval of final")
    click("Ask for approval")
    sees("Nothing happens until a second person")
    sign_in("ben")
    click("Next: review")
    click("Approve and issue")
    click("S-000004")
    with page.expect_download() as statement:
        click("Download the PDF")
    assert "Payable by the member ₱289,082.34" in pdf_text(statement.value.path())
    assert troubles == []

    family = psutil.Process(server.pid).children(recursive=True)
    server.send_signal(signal.SIGINT)
    assert (server.wait(60), psutil.wait_procs(family, 30)[1]) == (0, [])


def test_the_production_settings_pass_djangos_deployment_check(new_installation):
    new_installation.environment["WESM_HTTPS"] = "1"
    assert "no issues" in new_installation("check", "--deploy", "--fail-level", "WARNING")
