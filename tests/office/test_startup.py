"""Every command starts with the same configuration, in which the admin is loaded only when it is needed."""

import os
import subprocess
import sys
from importlib import import_module

from django.core.management import load_command_class

from office.table_catalogue import NAMES_BY_MODULE
from wesm.cli import OWN_COMMANDS


def output_of(script, tmp_path):
    """Run the script in a new Python that has set Django up, and done nothing else."""
    environment = os.environ | {"WESM_HOME": str(tmp_path), "DJANGO_SETTINGS_MODULE": "wesm.settings"}
    command = [sys.executable, "-c", f"import django, sys; django.setup()\n{script}"]
    return subprocess.check_output(command, env=environment, text=True).split()


def test_the_admin_is_loaded_by_the_first_link_to_it(tmp_path):
    script = """
from django.urls import reverse
print("settlement.claims.admin" in sys.modules)
print(reverse("admin:claims_claim_change", args=[7]))
"""
    assert output_of(script, tmp_path) == ["False", "/admin/claims/claim/7/change/"]


def test_the_admins_checks_see_its_pages_without_the_urls(tmp_path):
    script = """
from django.core import checks
from unfold.admin import ModelAdmin
ModelAdmin.list_per_page = "many"
print(*{each.id for each in checks.run_checks(tags=["admin"])}, "wesm.urls" in sys.modules)
"""
    assert output_of(script, tmp_path) == ["admin.E118", "False"]


def test_signing_in_adds_no_heavy_library_to_a_command(tmp_path):
    script = """
from django.urls import reverse
print(reverse("mfa_authenticate"), *sys.modules.keys() & {"cryptography", "fido2", "jwt", "qrcode"})
"""
    assert output_of(script, tmp_path) == ["/account/code/"]


def test_starting_imports_no_formulas_and_no_array_library(tmp_path):
    script = """
import office.startup, office.management.commands.export
print(*sys.modules.keys() & {"numpy", "pyarrow", "scipy", "settlement.rules.charges", "settlement.runs.results"})
"""
    assert output_of(script, tmp_path) == []


def test_the_catalogue_names_each_modules_tables():
    for module, names in NAMES_BY_MODULE.items():
        assert list(import_module(module).TABLES) == list(names)


def test_the_list_of_commands_has_each_ones_help_and_makes_no_home(tmp_path):
    environment = os.environ | {"WESM_HOME": str(tmp_path / "home")}
    usage = subprocess.check_output([sys.executable, "-m", "wesm", "--help"], env=environment, text=True)
    for name in OWN_COMMANDS:
        assert f"  {name:<21}{load_command_class('office', name).help}\n" in usage
    assert not (tmp_path / "home").exists()
