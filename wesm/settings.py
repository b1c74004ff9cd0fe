"""Django's settings. Whatever differs between installations comes from the environment: see docs/operations.md."""

import os
from datetime import timedelta
from typing import Any

import django_stubs_ext

from office.api.settings import REST_FRAMEWORK, SPECTACULAR_SETTINGS  # noqa: F401
from office.signin.settings import *  # noqa: F403
from wesm.core.backup_settings import backup_settings
from wesm.core.environment import hosts_and_origins, mail_settings, sign_in_settings, worker_count
from wesm.core.home import TEMPLATE_FOLDER, home_folder, secret_key
from wesm.core.logs import logging_settings
from wesm.database import database_settings

django_stubs_ext.monkeypatch()

HOME = home_folder()
SECRET_KEY = os.environ.get("WESM_SECRET_KEY") or secret_key(HOME)
DEBUG = os.environ.get("WESM_DEBUG") == "1"

DATABASES = {"default": database_settings(os.environ.get("DATABASE_URL"), HOME)}
DATABASES["default"] |= {"CONN_MAX_AGE": None, "CONN_HEALTH_CHECKS": True}  # a command's lock lasts as long as this
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "unfold.apps.BasicAppConfig",
    "office.web.apps.OfficeAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "axes",
    "django_filters",
    "django_q",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "pghistory",
    "pgtrigger",
    "rest_framework",
    "rest_framework.authtoken",  # its table is empty, but released migrations and backups name it
    "wesm.changes",
    "wesm.series",
    "wesm.registry",
    "wesm.marketdata",
    "dispatch",
    "settlement.claims",
    "settlement.runs",
    "settlement.metering",
    "settlement.billing",
    "settlement.accounts",
    "settlement.queries",
    "office.monitoring",
    "office.signin",
    "office.web",
    "office",  # last, so that every permission exists when it grants them
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "office.web.signin.middleware.no_store",
    "wesm.database.middleware.LockTimeoutMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "wesm.database.audit_trail.AuditUserMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "office.web.signin.middleware.SecondFactorMiddleware",
    "office.web.signin.middleware.extend_active_sessions",
    "office.web.download_log.log_downloads",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "wesm.urls"
LOGIN_URL = "admin:login"
LOGIN_REDIRECT_URL = "admin:index"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [TEMPLATE_FOLDER],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]

MESSAGE_STORAGE = "wesm.admin.transactions.MessageStorage"

STATIC_URL = "static/"
WHITENOISE_USE_FINDERS = True  # an installed wheel needs no collectstatic

AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]

AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]  # one office shares an address
AXES_RESET_ON_SUCCESS = True
AXES_LOCKOUT_TEMPLATE = "429.html"
AXES_ENABLE_ADMIN = False  # office.web has its pages, in the theme
SESSION_EXPIRE_AT_BROWSER_CLOSE = True  # and on the server, SESSION_COOKIE_AGE after its last use
SECOND_FACTOR_ROLES: list[str] = []
SOCIALACCOUNT_PROVIDERS: dict[str, Any] = {}
globals().update(sign_in_settings(os.environ))
DATA_UPLOAD_MAX_NUMBER_FILES = 1000

# Behind a proxy that speaks HTTPS, as in production.
HTTPS = os.environ.get("WESM_HTTPS") == "1"
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = HTTPS
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = HTTPS
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if HTTPS else 0
ALLOWED_HOSTS, CSRF_TRUSTED_ORIGINS = hosts_and_origins(os.environ, https=HTTPS)

globals().update(mail_settings(os.environ, HOME / "mail"))
EMAIL_TIMEOUT = 30
DEFAULT_FROM_EMAIL = os.environ.get("WESM_MAIL_FROM") or "wesm@localhost"
SITE_URL = (os.environ.get("WESM_SITE_URL") or "http://127.0.0.1:8000").rstrip("/")  # for the links in mail

globals().update(backup_settings(os.environ))

TIME_ZONE = "Asia/Manila"
USE_I18N = False
FORMAT_MODULE_PATH = "office.web.formats"

PGHISTORY_APPEND_ONLY = True
RECORD_KINDS = "office.record_catalogue.RECORD_KINDS"

Q_CLUSTER: dict[str, Any] = {
    "name": "wesm",
    "label": "Tasks",
    "orm": "default",
    "workers": worker_count(os.environ),
    "timeout": -1,  # none, as a day's dispatch may rightly take hours; None would make django-q2 warn
    "ack_failures": True,  # which tells the broker that the worker is free
    "daemonize_workers": False,  # so that a task can write statements on every core
    "recycle": 2**31,  # so that a worker that ends has died
    "save_limit": -1,  # runs and tasks keep their own record
    "scheduler": False,
    "poll": 0.1,
    "guard_cycle": 0.2,
}

UNFOLD = {
    "SITE_TITLE": "wesm",
    "SITE_HEADER": "wesm",
    "SITE_SYMBOL": "bolt",
    "SITE_URL": None,
    "SITE_FAVICONS": [{"rel": "icon", "href": "data:,"}],
    "STYLES": ["/static/web/office.css"],
    "SCRIPTS": ["/static/web/office.js"],
    "SIDEBAR": {"navigation": "office.web.navigation.sidebar"},
    "COLORS": {
        "primary": {
            str(shade): f"oklch({light}% {chroma} 250)"
            for shade, light, chroma in zip(
                (50, 100, 200, 300, 400, 500, 600, 700, 800, 900, 950),
                (97, 94, 88, 81, 72, 64, 49, 42, 36, 30, 23),
                (0.012, 0.03, 0.06, 0.09, 0.12, 0.14, 0.13, 0.11, 0.09, 0.07, 0.05),
                strict=True,
            )
        }
    },
}

LOG_FILE = HOME / "wesm.log"
LOGGING = logging_settings(os.environ, LOG_FILE)
