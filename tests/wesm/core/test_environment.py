import pytest

from wesm.core.environment import LOOPBACK, hosts_and_origins, sign_in_settings, worker_count
from wesm.core.errors import WesmError


@pytest.mark.parametrize(
    ("allowed", "trusted", "hosts", "origins"),
    [
        (" ", "", LOOPBACK, []),
        ("a, b ,", "", ["a", "b"], []),
        ('"A.example b.example."', "", ["a.example", "b.example"], []),
        ("*", "", ["*"], []),
        ("*.example, [::1]", "", [".example", "[::1]"], []),
        ("a:8443", "", ["a"], ["https://a:8443"]),
        ("http://a:8080/", "", ["a"], ["http://a:8080"]),
        ("a", "https://A:8443/admin/, b:443", ["a", "b"], ["https://a:8443", "https://b"]),
        ("", "https://*.example", [*LOOPBACK, ".example"], ["https://*.example"]),
    ],
)
def test_hosts_and_origins_are_read_as_people_write_them(allowed, trusted, hosts, origins):
    environment = {"WESM_ALLOWED_HOSTS": allowed, "WESM_TRUSTED_ORIGINS": trusted}
    assert hosts_and_origins(environment, https=True) == (hosts, origins)


@pytest.mark.parametrize("origin", ["*", "ftp://a", "https://", "a:port"])
def test_what_is_no_origin_is_refused(origin):
    with pytest.raises(WesmError, match="WESM_TRUSTED_ORIGINS has"):
        hosts_and_origins({"WESM_TRUSTED_ORIGINS": origin}, https=True)


@pytest.mark.parametrize("count", ["0", "-1", "two", "1.5"])
def test_what_is_no_count_of_workers_is_refused(count):
    with pytest.raises(WesmError, match="WESM_WORKERS is"):
        worker_count({"WESM_WORKERS": count})


def test_the_roles_that_need_a_second_factor_may_hold_spaces():
    found = sign_in_settings({"WESM_SECOND_FACTOR_ROLES": "Settlement analyst, Approver,", "WESM_IDLE_MINUTES": "5"})
    assert (found["SECOND_FACTOR_ROLES"], found["SESSION_COOKIE_AGE"]) == (["Settlement analyst", "Approver"], 300)


@pytest.mark.parametrize(
    "environment",
    [
        {"WESM_IDLE_MINUTES": "0"},
        {"WESM_IDLE_MINUTES": "an hour"},
        {"WESM_OIDC_ISSUER": "https://login.example.com"},
        {"WESM_OIDC_ISSUER": "http://login.example.com", "WESM_OIDC_CLIENT_ID": "a", "WESM_OIDC_CLIENT_SECRET": "b"},
    ],
)
def test_a_wrong_sign_in_setting_is_named(environment):
    with pytest.raises(WesmError, match=next(iter(environment))):
        sign_in_settings(environment)
