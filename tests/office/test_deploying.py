"""The files in `deploy`, with only their paths and ports replaced: the unit, and a real nginx before `wesm serve`."""

import json
import re
import shutil
import socket
import ssl
import subprocess
import sys
from base64 import b64encode
from contextlib import closing, contextmanager, suppress
from http.client import HTTPSConnection
from http.cookies import SimpleCookie
from pathlib import Path
from urllib.parse import urlencode

import pytest
from django import forms
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from django.urls import reverse
from drf_spectacular.generators import SchemaGenerator

from tests.commands import Installation
from tests.databases import copy_migrated_home
from tests.servers import skip_if_missing, wait_until

DEPLOY = Path(__file__).parents[2] / "deploy"
HOST = "wesm.example.com"
GIGABYTE = 2**30
ADD_ANALYST = """
User.objects.create_user("analyst", password="analyst").groups.add(Group.objects.get(name="Settlement analyst"))
"""
# The page of each form that takes files.
FILE_FORMS = {
    "UploadForm": ["web:upload"],
    "WhatIfForm": ["web:ask-what-if"],
    "MessageForm": ["web:raise-query"],
    "QueryForm": ["web:raise-query"],
    "ReplyForm": ["web:query", 7],
    "CalculationForm": ["web:reconcile", 7],
    "EvidenceForm": ["admin:claims_evidence_add"],
}
# What Debian's nginx.conf gives, for an ordinary user.
MAIN_CONFIGURATION = """
daemon off; master_process off; pid pid; error_log log;
events {}
http {
    access_log off; client_body_temp_path body; proxy_temp_path proxy;
    fastcgi_temp_path other; uwsgi_temp_path other; scgi_temp_path other;
    include wesm.conf;
}
"""


def shipped(name, replacements):
    text = (DEPLOY / name).read_text()
    for old, new in replacements.items():
        assert old in text
        text = text.replace(old, str(new))
    return text


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


def is_listening(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True
    return False


class Caller:
    """A client of the proxy, which checks its certificate and keeps cookies."""

    def __init__(self, site, **headers):
        self.site, self.cookies, self.headers = site, SimpleCookie(), headers

    def send(self, method, path, body=None, **headers):
        """Given a length and no body, it sends the headers alone. So an answer shows that no body was awaited."""
        cookies = "; ".join(f"{name}={each.value}" for name, each in self.cookies.items())
        usual = {"Host": f"{HOST}:{self.site.port}", "Origin": f"https://{HOST}:{self.site.port}", "Cookie": cookies}
        if "csrftoken" in self.cookies:
            usual["X-CSRFToken"] = self.cookies["csrftoken"].value
        headers = usual | self.headers | {name.replace("_", "-"): value for name, value in headers.items()}
        with closing(HTTPSConnection("127.0.0.1", self.site.port, context=self.site.tls, timeout=30)) as connection:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            response.text = response.read().decode()
        for each in response.headers.get_all("Set-Cookie", []):
            self.cookies.load(each)
        return response

    def sign_in(self, username, password):
        self.send("GET", "/admin/login/")
        form = urlencode({"username": username, "password": password})
        return self.send("POST", "/admin/login/", form, Content_Type="application/x-www-form-urlencoded")


class Site:
    """`wesm serve` with the shipped settings, behind nginx."""

    def __init__(self, folder):
        self.folder, self.port, self.home = folder, free_port(), copy_migrated_home(folder / "home")
        text = shipped("wesm.service", {"/var/lib/wesm": self.home, "/var/tmp": "/tmp"})
        text += shipped("environment", {"/var/lib/wesm": self.home, "/var/backups/wesm": folder / "backups"})
        self.wesm = Installation(self.home, **dict(re.findall(r"^(?:Environment=)?([A-Z_]+)=(.*)", text, re.MULTILINE)))

    @contextmanager
    def running(self):
        nginx = skip_if_missing(shutil.which("nginx") or shutil.which("/usr/sbin/nginx"), "nginx")
        self.wesm("shell", "--command", ADD_ANALYST)
        with self.wesm.start("serve", "--port", "0") as serving:
            try:
                self.output = "".join(serving.stdout.readline() for _ in range(3))
                self._configure_nginx(re.search(r"http://(\S+)/", self.output)[1])
                with subprocess.Popen([nginx, "-p", self.folder, "-c", self.folder / "nginx.conf"]) as proxy:
                    try:
                        wait_until(lambda: proxy.poll() or is_listening(self.port))
                        assert proxy.poll() is None
                        yield self
                    finally:
                        proxy.terminate()
            finally:
                serving.terminate()
                last_words = serving.communicate(timeout=90)
        assert (serving.returncode, last_words[0]) == (0, "Stopped.\n"), last_words

    def _configure_nginx(self, upstream):
        openssl = skip_if_missing(shutil.which("openssl"), "openssl")
        certificate = "-subj /CN=wesm -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out certificate.pem"
        command = [openssl, "req", "-x509", "-nodes", "-newkey", "rsa:2048", *certificate.split()]
        subprocess.run(command, cwd=self.folder, check=True, capture_output=True)
        self.tls = ssl.create_default_context(cafile=self.folder / "certificate.pem")
        replacements = {
            "127.0.0.1:8000": upstream,
            "listen 80;": f"listen 127.0.0.1:{free_port()};",
            "listen 443 ": f"listen 127.0.0.1:{self.port} ",
            "/etc/wesm": self.folder,
        }
        (self.folder / "wesm.conf").write_text(shipped("nginx.conf", replacements))
        (self.folder / "nginx.conf").write_text(MAIN_CONFIGURATION)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("site")).running() as site:
        yield site


def signed_in(site):
    (caller := Caller(site)).sign_in("analyst", "analyst")
    return caller


def with_token(site):
    basic = b64encode(b"analyst:analyst").decode()
    token = json.loads(Caller(site).send("POST", "/api/v1/token", Authorization=f"Basic {basic}").text)["token"]
    return Caller(site, Authorization=f"Token {token}")


def subclasses(base):
    return {each for child in base.__subclasses__() for each in (child, *subclasses(child))}


def upload_paths():
    """Every route that takes files: by the forms, and by the API's schema."""
    schema = SchemaGenerator().get_schema(public=True)
    with_files = [name for name, each in schema["components"]["schemas"].items() if '"binary"' in json.dumps(each)]
    api = [
        re.sub(r"{\w+}", "7", path)
        for path, methods in schema["paths"].items()
        if any(f'/{name}"' in json.dumps(each.get("requestBody")) for each in methods.values() for name in with_files)
    ]
    return {*api, *(reverse(name, args=arguments) for name, *arguments in FILE_FORMS.values())}


def test_systemd_finds_nothing_wrong_with_the_unit(tmp_path):
    analyze = skip_if_missing(shutil.which("systemd-analyze"), "systemd-analyze")
    (unit := tmp_path / "wesm.service").write_text(
        shipped("wesm.service", {"/opt/wesm/bin": Path(sys.executable).parent})
    )
    unit.chmod(0o644)
    done = subprocess.run([analyze, "verify", unit], capture_output=True, text=True)
    assert (done.returncode, [line for line in done.stderr.splitlines() if "wesm" in line]) == (0, [])
    assert "\nEnvironment=WESM_SECOND_FACTOR_ROLES=Approver,Administrator\n" in unit.read_text()


def test_every_form_that_takes_files_is_listed_here():
    reverse("web:upload")  # which imports every page
    ours = (
        each
        for each in subclasses(forms.BaseForm)
        if each.__module__.startswith(("office", "settlement", "dispatch", "wesm"))
    )
    taking = {
        form.__name__
        for form in ours
        if any(isinstance(field, forms.FileField) for field in getattr(form, "declared_fields", {}).values())
    }
    assert taking == set(FILE_FORMS)


def test_the_first_administrator_signs_in_with_a_password_that_is_in_no_log(site):
    password = (file := site.home / "first-password").read_text().strip()
    assert file.stat().st_mode & 0o777 == 0o600
    assert str(file) in site.output
    assert Caller(site).sign_in("admin", "wrong").status == 200
    assert Caller(site).sign_in("admin", password).status == 302
    logs = [path.read_text() for path in (site.home / "wesm.log", site.home / "postgres/log", site.folder / "log")]
    assert password not in "".join([site.output, *logs])


def test_signing_in_over_https_gives_a_secure_session_and_links_to_the_proxy(site):
    analyst = signed_in(site)
    assert analyst.cookies["sessionid"]["secure"]
    page = analyst.send("GET", "/office/status/")
    assert (page.status, "Last good backup" in page.text) == (200, True)
    assert "max-age" in page.getheader("Strict-Transport-Security")
    assert f"https://{HOST}:{site.port}/api/v1/" in analyst.send("GET", "/api/v1/").text
    assert [Caller(site).send("GET", path).status for path in ("/health", "/metrics")] == [200, 401]


def test_a_strangers_large_body_is_refused_unread_on_every_route(site):
    paths = upload_paths()
    assert {"/api/v1/uploads", "/api/v1/queries/7/reply"} < paths
    for stranger in (Caller(site), Caller(site, Authorization="Token wrong")):
        answers = {path: stranger.send("POST", path, Content_Length=GIGABYTE).status for path in paths}
        assert answers == dict.fromkeys(paths, 401)
    for path in ("/admin/login/", "/api/v1/token", "/health"):
        assert Caller(site).send("POST", path, Content_Length=GIGABYTE).status == 413


@pytest.mark.parametrize(("path", "status"), [("/api/v1/uploads", 401), ("/admin/login/", 413)])
def test_a_strangers_body_of_no_stated_length_is_refused_at_the_limit(site, path, status):
    chunk_header = f"{GIGABYTE:x}\r\nx".encode()
    assert Caller(site).send("POST", path, chunk_header, Transfer_Encoding="chunked").status == status


def test_a_stranger_who_opens_an_upload_page_is_sent_to_sign_in(site):
    answer = Caller(site).send("GET", "/office/queries/new/?statement=7")
    assert (answer.status, answer.getheader("Location").endswith("next=/office/queries/new/%3Fstatement%3D7")) == (
        302,
        True,
    )


@pytest.mark.parametrize("caller", [signed_in, with_token])
def test_a_signed_in_upload_passes_whole_but_no_other_large_body_does(site, caller, tmp_path):
    analyst = caller(site)
    (file := tmp_path / "participants.csv").write_text("participant,name\n" + "\n" * 5 * 2**20 + "LAST,Last\n")
    with file.open("rb") as opened:
        body = encode_multipart(BOUNDARY, {"files": opened})
    answer = analyst.send("POST", "/api/v1/uploads", body, Content_Type=MULTIPART_CONTENT)
    assert answer.status == 202, answer.text
    assert analyst.send("POST", "/api/v1/participants", Content_Length=len(body)).status == 413
    assert analyst.send("POST", "/api/v1/uploads", Content_Length=5 * GIGABYTE).status == 413
