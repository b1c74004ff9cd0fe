"""The parameters that exist, what each may be, and the values that a new installation starts with."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date

from wesm.core.rulesets import RuleSet
from wesm.core.terms import RESERVE_PRODUCTS
from wesm.registry.parameter_checks import Number, OrEmpty, RatioUnit, one_of


@dataclass(frozen=True)
class StartingValue:
    value: str
    source: str
    valid_from: date | None = None


@dataclass(frozen=True)
class Definition:
    meaning: str
    check: Callable[[str], str]
    starting_values: tuple[StartingValue, ...]

    @property
    def is_number(self) -> bool:
        return isinstance(self.check.check if isinstance(self.check, OrEmpty) else self.check, Number)

    @property
    def may_be_empty(self) -> bool:
        return isinstance(self.check, OrEmpty)


def _define(meaning: str, check: Callable[[str], str], value: str, source: str, *later: StartingValue) -> Definition:
    return Definition(meaning, check, (StartingValue(value, source), *later))


def _penalty(violating: str, value: int) -> Definition:
    return _define(f"The cost of violating {violating} (PHP/MWh)", Number(1, 10**8), str(value), OURS)


OURS = "Ours: the rules give no figure"
PRICE_RANGE = Number(0, 10**6)
MINUTES = Number(0, 60)
DEFAULT_MINUTES = "default"  # as `reserve_minutes`
MINUTES_OR_DEFAULT = replace(MINUTES, word=DEFAULT_MINUTES)
FRACTION = Number(0, 1, unit=RatioUnit.FRACTION)  # 12% is stored as 0.12
PERCENT = Number(0, 100, unit=RatioUnit.PERCENT)  # 9% is stored as 9
DELIVERY_PARAMETERS = {product: f"reserve_minutes_{product.replace('-', '_')}" for product in RESERVE_PRODUCTS}

DISPATCH_PARAMETERS = {
    "offer_price_floor": _define(
        "The lowest offer or bid (PHP/MWh)", Number(-(10**6), 0), "-10000", "WESM offer limits"
    ),
    "offer_price_cap": _define("The highest offer or bid (PHP/MWh)", PRICE_RANGE, "32000", "WESM offer limits"),
    "reserve_price_cap": _define("The highest reserve offer (PHP/MWh)", PRICE_RANGE, "25000", "WESM offer limits"),
    "offer_blocks": _define("The most blocks in an offer", Number(1, 100, 0), "10", "WESM offer limits"),
    "reserve_minutes": _define("The time to deliver a reserve in full", MINUTES, "5", "Manual, Appendix A §4.3.6"),
    **{
        name: _define(
            f"The time to deliver {product} reserve in full",
            MINUTES_OR_DEFAULT,
            DEFAULT_MINUTES,
            "Manual, Appendix A §3.3.2",
        )
        for product, name in DELIVERY_PARAMETERS.items()
    },
    "network_model": _define(
        "The power flow that dispatch is linearised around",
        one_of("dc", "ac", "ac-with-mvar-limits"),
        "dc",
        "Manual, Appendix A §2.5",
    ),
    "solver_seconds": _define("The longest that the solver may take for an interval", Number(0, 3000), "120", OURS),
    "penalty_dispatchable": _penalty("a dispatchable reserve requirement", 100_000),
    "penalty_contingency": _penalty("a contingency reserve requirement", 150_000),
    "penalty_regulation": _penalty("a regulating reserve requirement", 250_000),
    "penalty_mandatory_response": _penalty("a mandatory governor response", 300_000),
    "penalty_non_scheduled": _penalty("a non-scheduled unit's nomination", 400_000),
    "penalty_priority": _penalty("a priority unit's projection", 600_000),
    "penalty_must_dispatch": _penalty("a must-dispatch unit's projection", 900_000),
    "penalty_balance": _penalty("an island's balance", 1_400_000),
    "penalty_lost_load": _penalty("a node's load", 2_200_000),
    "penalty_contingency_limit": _penalty("a line's contingency limit", 10_000_000),
    "penalty_transfer_limit": _penalty("a branch group's or a link's limit", 20_000_000),
    "penalty_state_of_charge": _penalty("a store's state of charge", 30_000_000),
    "penalty_line_limit": _penalty("a line's normal limit", 40_000_000),
}

FORMER_CAP = "The secondary price cap before ERC Resolution 26 s.2025"
NEW_CAP = "ERC Resolution 26 s.2025, from press reports; the first day is ours"
NEW_CAP_FROM = date(2025, 12, 26)

SETTLEMENT_PARAMETERS = {
    "rule_set": _define(
        "The rules of dispatch and settlement", one_of(*RuleSet), RuleSet.FIVE_MINUTE.value, "The present manual"
    ),
    "mindanao_separate": _define(
        "Whether Mindanao is settled apart from Luzon and Visayas", one_of("no", "yes"), "no", "Manual, Appendix C"
    ),
    "substitution_threshold": _define(
        "The trigger above which prices are substituted", replace(FRACTION, highest=1000), "0.2", "Manual, §6.2.4"
    ),
    "mitigation_threshold": _define(
        "The rolling average that turns the secondary cap on (PHP/MWh)",
        PRICE_RANGE,
        "9000",
        FORMER_CAP,
        StartingValue("12413", NEW_CAP, NEW_CAP_FROM),
    ),
    "mitigation_cap": _define(
        "The secondary cap (PHP/MWh)", PRICE_RANGE, "6245", FORMER_CAP, StartingValue("7423", NEW_CAP, NEW_CAP_FROM)
    ),
    "mitigation_window_hours": _define(
        "The length of the rolling average", Number(1, 744, 0), "72", "Our reading of the secondary price cap"
    ),
    "mitigation_coverage": _define(
        "The least share of the rolling average's window that must have prices", FRACTION, "0.9", OURS
    ),
    "administered_method": _define(
        "How customers' administered price is set",
        one_of("gross", "spot-share"),
        "gross",
        "Administered price proposal, Option 1",
    ),
    "interim_hourly_history": _define(
        "Whether hourly ex-post prices stand in for missing five-minute history",
        one_of("no", "yes"),
        "no",
        "Manual, Appendix E",
        StartingValue("yes", "Manual, Appendix E: the first four weeks", date(2021, 6, 26)),
        StartingValue("no", "Manual, Appendix E: after the first four weeks", date(2021, 7, 24)),
    ),
    "interim_mindanao": _define(
        "Mindanao's administered price while it has no history",
        one_of("none", "fuel-rates", "interconnected"),
        "none",
        "Manual, Appendices C and E",
    ),
    "market_fee_rate": _define(
        "The fee on generators' injection (PHP/MWh)", PRICE_RANGE, "0", "None until the ERC's is entered"
    ),
    "reserve_buyer": _define(
        "The code of the participant that pays for reserves; empty while they are not billed",
        OrEmpty(str.strip),
        "",
        "None until the system operator is entered",
    ),
}

DAYS = Number(0, 365, 0)
NOT_STATED = "not stated"

BILLING_PARAMETERS = {
    "vat_rate": _define("VAT, as a fraction", FRACTION, "0.12", "The standard rate of VAT"),
    "withholding_percent": _define("What a withholding agent keeps back of a purchase", PERCENT, "0", "None until set"),
    "imbalance_warning": _define(
        "The gap between a day's injection and withdrawal, as a share of the larger, above which a run warns",
        FRACTION,
        "0.1",
        OURS,
    ),
    "query_business_days": _define("From a preliminary statement to the last day for queries", DAYS, "5", OURS),
    "query_answer_business_days": _define("From a query's arrival to the day that it is due", DAYS, "10", OURS),
    "collection_business_days": _define("From a statement to the day that members pay", DAYS, "5", OURS),
    "payout_business_days": _define("From that day to the day that members are paid", DAYS, "1", OURS),
    "filing_business_days": _define("From a period's end to its report's deadline", DAYS, "90", "Manual, §9.6.1 a"),
    "pass_through_days": _define(
        "From a collection day until a utility or supplier must pass its surplus on", Number(1, 366, 0), "60", OURS
    ),
    "interest_margin_points": _define("Added to the T-bill rate on a late flow-back", PERCENT, "3", "Manual, §9.7.1"),
    "interest_year_days": _define("The days in a year of interest", Number(360, 366, 0), "360", OURS),
    "default_interest_percent": _define("The yearly interest on what is overdue", PERCENT, "0", "None until set"),
    "overpayment_warning": _define(
        "The excess of a payment over what is open, as a share of that, above which it warns", FRACTION, "0.1", OURS
    ),
    "security_days": _define("The days of purchases that a security should cover", DAYS, "35", OURS),
    "security_history_days": _define("The days over which those are averaged", Number(1, 1000, 0), "183", OURS),
    "security_expiry_days": _define("How long before it expires a security is listed", DAYS, "30", OURS),
    "margin_call_business_days": _define("From a margin call to its deadline", DAYS, "3", OURS),
    **{
        f"ledger_code_{account}": _define(f"The general ledger's code for {what}", str, code, OURS)
        for account, what, code in (
            ("bank", "the settlement bank account", "1010"),
            ("securities", "draws on securities", "1020"),
            ("members", "members' accounts", "1200"),
            ("unallocated", "the unallocated account", "2900"),
            ("fee", "market fees", "4000"),
            ("rounding", "rounding", "4900"),
            ("suspense", "bank lines that are not yet explained", "2990"),
            ("interest", "default interest that is owed to no member", "4100"),
            ("bank_income", "interest from the bank", "4200"),
            ("bank_charges", "bank charges", "5100"),
        )
    },
    "payment_instructions": _define("How to pay, as statements print it", str, NOT_STATED, "To be entered"),
    "billing_contact": _define("Whom to ask about a statement", str, NOT_STATED, "To be entered"),
    "operator_name": _define("The issuer's name on statements", str, "Market Operator", "To be entered"),
    "operator_address": _define("The issuer's address", str, NOT_STATED, "To be entered"),
    "operator_tin": _define("The issuer's TIN", str, NOT_STATED, "To be entered"),
}

# These decide what an upload may hold, so no run pins them.
UPLOAD_PARAMETERS = {
    "gate_closure_minutes": _define(
        "How long before an interval starts members' offers and forecasts close; empty for no gate",
        OrEmpty(Number(0, 7 * 24 * 60, 0)),
        "",
        OURS,
    )
}

# Nor does a run pin these, as no amount rests on a check.
METER_PARAMETERS = {
    "meter_capacity_ratio": _define(
        "The multiple of a resource's capacity above which a meter value is too large", Number(1, 100), "1.1", OURS
    ),
    "meter_spike_ratio": _define(
        "The multiple of a day's reference value above which a meter value is a spike", Number(1, 1000), "3", OURS
    ),
    "meter_spike_rank": _define("That reference: the day's Nth largest value", Number(2, 288, 0), "3", OURS),
    "meter_stuck_minutes": _define(
        "How long equal values must last for a meter to be stuck", Number(10, 1440, 0), "180", OURS
    ),
    "check_meter_tolerance": _define("How far a day's sum may be from the check meter's", FRACTION, "0.006", OURS),
    "snapshot_tolerance": _define("How far a day's sum may be from what snapshots give", FRACTION, "0.1", OURS),
    "snapshot_tolerance_mwh": _define("The difference from snapshots that always passes", Number(0, 10**6), "1", OURS),
    "interpolation_minutes": _define("The longest gap that a straight line fills", Number(0, 1440, 0), "60", OURS),
    "like_day_weeks": _define("The earlier weeks whose like days an estimate uses", Number(0, 52, 0), "4", OURS),
}

CATALOGUE = DISPATCH_PARAMETERS | UPLOAD_PARAMETERS | METER_PARAMETERS | SETTLEMENT_PARAMETERS | BILLING_PARAMETERS
