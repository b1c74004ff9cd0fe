from datetime import date

import pytest
from django.core.exceptions import ValidationError

from tests.wesm.importing.kinds.forms import refusal
from wesm.registry.catalogue import CATALOGUE
from wesm.registry.models import Parameter

DAY = date(2026, 7, 1)


def file_of(name, text):
    return f'parameter,value,valid_from\n{name},"{text}",{DAY}'


def stored():
    return dict(Parameter.objects.filter(valid_from=DAY).values_list("name", "value"))


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("vat_rate", "12%", "0.12"),
        ("vat_rate", "12,5 %", "0.125"),
        ("interest_margin_points", "10%", "10"),
        ("mitigation_cap", "₱7,423.50", "7423.50"),
        ("offer_price_floor", "(10,000.00)", "-10000.00"),
        ("penalty_balance", "1.4E+06", "1400000"),
        ("offer_blocks", "12.0", "12"),
        ("reserve_minutes_contingency", "Default", "default"),
        ("reserve_minutes_contingency", "7,5", "7.5"),
        ("operator_tin", "123,456", "123,456"),
    ],
)
def test_a_file_and_a_form_read_a_value_alike(wesm, name, text, value):
    typed = Parameter(name=name, value=text, valid_from=DAY)
    typed.full_clean()
    wesm.load(p=file_of(name, text))
    assert (typed.value, stored()) == (value, {name: value})


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("vat_rate", "12", "Write a percentage with its %"),
        ("vat_rate", "120%", "not between 0 and 1"),
        ("market_fee_rate", "5%", "is a percentage"),
        ("mitigation_cap", "7,423", "thousands separator"),
        ("mitigation_cap", "1e999", "not between"),
        ("mitigation_cap", "NaN", "not a number"),
        ("mitigation_cap", "７４２３", "not a number"),
        ("offer_blocks", "2.5", "not a whole number"),
    ],
)
def test_a_file_and_a_form_refuse_a_value_alike(wesm, name, text, cause):
    with pytest.raises(ValidationError, match=cause):
        Parameter(name=name, value=text, valid_from=DAY).full_clean()
    assert cause in refusal(wesm, p=file_of(name, text))


def test_only_a_number_or_the_option_settles_the_decimal_mark(wesm):
    content = f"parameter;value;valid_from\nmitigation_cap;7.423;{DAY}\noperator_address;Lot 1.5;{DAY}\n"
    assert "Decimal mark" in refusal(wesm, p=content)
    wesm("load", *wesm.write(p=content), "--decimal", "point")
    assert stored()["mitigation_cap"] == "7.423"
    wesm.load(p=content + f"vat_rate;12,5%;{DAY}")
    assert stored() == {"mitigation_cap": "7423", "operator_address": "Lot 1.5", "vat_rate": "0.125"}


def test_every_parameter_declares_the_unit_that_its_name_gives():
    for name, definition in CATALOGUE.items():
        assert all(definition.check(start.value) == start.value for start in definition.starting_values)
        if name.endswith(("_percent", "_points")):
            assert definition.check("9%") == "9"
