"""An approver is led through setting up a second factor, and the pages work under the content security policy."""

import re

import pytest
from playwright.sync_api import expect

from tests.conftest import MONTH, user_in
from tests.office.signin.conftest import code_for
from tests.office.web.test_browser import page  # noqa: F401 (a fixture)


@pytest.fixture
def site(installation_on):
    installation = installation_on("month")
    installation.environment["WESM_SECOND_FACTOR_ROLES"] = "Approver,Administrator"
    user_in("Approver")
    script = "user = User.objects.get(); user.set_password('approver'); user.save()"  # with the product's hasher
    installation("shell", "--command", script)
    server = installation.start("serve", "--port", "0")
    try:
        yield next(found[1] for line in server.stdout if (found := re.search(r"(http://\S+)/", line)))
    finally:
        server.terminate()
        server.communicate(timeout=60)


def test_an_approver_sets_up_an_app_and_then_uses_the_pages(site, page):  # noqa: F811
    troubles = []
    page.on("pageerror", lambda error: troubles.append(error))
    page.on("console", lambda message: message.type == "error" and troubles.append(message.text))

    def send(**values):
        for name, value in values.items():
            page.fill(f"[name={name}]", value)
        page.press(f"[name={name}]", "Enter")

    page.goto(site)
    send(username="approver", password="approver")
    expect(page.get_by_alt_text("The QR code")).not_to_have_js_property("naturalWidth", 0)
    expect(page.get_by_role("button", name="Set it up")).to_be_visible()
    send(code=code_for(page.inner_text("#secret")))
    expect(page.locator("li code")).to_have_count(10)
    recovery_code = page.locator("li code").first.inner_text()
    page.context.clear_cookies()
    page.goto(site)
    send(username="approver", password="approver")
    send(code=recovery_code)
    page.wait_for_selector("#office")

    page.goto(f"{site}/office/periods/{MONTH}/")
    page.wait_for_selector("#office canvas[width]")
    for path in ("admin/registry/resource/", "admin/runs/run/", "office/token/"):
        assert page.goto(f"{site}/{path}").ok
    page.goto(f"{site}/api/v1/docs")
    expect(page.locator(".opblock-tag").first).to_be_visible(timeout=60_000)
    assert troubles == []
