"""Every kind of file that can be loaded, and every table that can be exported."""

from collections.abc import Callable, Iterator

import polars as pl

from dispatch.files import matpower, network, offers
from dispatch.models.runs import RunKind
from dispatch.runs import exports as dispatch_exports
from settlement.accounts import exports as accounts_exports
from settlement.accounts import files as accounts
from settlement.accounts.bank.files import BankStatements
from settlement.accounts.credit import uncovered_days
from settlement.billing import exports as billing_exports
from settlement.billing import files as billing
from settlement.claims.files import Claims
from settlement.runs import estimates
from settlement.runs import exports as settlement_exports
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.importing.kinds import capacity_list, notices, operator_schedules, registration, trading
from wesm.importing.kinds.parameters import Parameters
from wesm.importing.kinds.participants import Participants, VatStatuses
from wesm.importing.loader import Loader
from wesm.marketdata import exports as marketdata_exports

LOADER = Loader(
    kinds=(
        Parameters(),
        Participants(),
        VatStatuses(),
        registration.Nodes(),
        registration.Resources(),
        capacity_list.CapacityList(),
        registration.MeterMappings(),
        registration.Contracts(),
        registration.TransmissionRights(),
        network.Lines(),
        network.Links(),
        network.BranchGroups(),
        network.GroupLines(),
        network.ProviderCaps(),
        network.CapMembers(),
        network.Outages(),
        network.LineRatings(),
        network.LinkSchedules(),
        notices.OverridingLimits(),
        network.ErroneousConstraints(),
        notices.Islands(),
        notices.Interventions(),
        notices.ApprovedPrices(),
        notices.FuelRates(),
        offers.Offers(),
        offers.Forecasts(),
        offers.Requirements(),
        offers.StatesOfCharge(),
        trading.Prices(),
        trading.ExPostPrices(),
        trading.ReserveAwards(),
        trading.ReserveContracts(),
        trading.Exchanges(),
        trading.Meter(),
        trading.Snapshots(),
        trading.Bcqs(),
        trading.IncidentalEnergy(),
        trading.BindingLines(),
        operator_schedules.PublishedAverages(),
        Claims(),
        billing.ManualAdjustments(),
        billing.Holidays(),
        billing.TreasuryRates(),
        billing.FlowBacks(),
        accounts.Securities(),
        accounts.Payments(),
        BankStatements(),
    ),
    converters={".m": matpower.tables},
)

# Each takes a span, and the number of a run or None for the latest.
TABLES: dict[str, Callable[[Span, int | None], Iterator[pl.DataFrame]]] = {
    **settlement_exports.TABLES,
    "estimates": estimates.estimates,
    **billing_exports.TABLES,
    **accounts_exports.TABLES,
    **marketdata_exports.TABLES,
    **dispatch_exports.TABLES,
}


def table_of(name: str, span: Span, run: int | None, kind: str = RunKind.REAL_TIME) -> Iterator[pl.DataFrame]:
    if name in dispatch_exports.TABLES:
        return dispatch_exports.TABLES[name](span, run, kind)
    if kind != RunKind.REAL_TIME:
        raise WesmError(f"Only dispatch has {kind} tables, and {name} is settlement's.")
    return TABLES[name](span, run)


def warnings_on(table: str, span: Span) -> list[str]:
    """Return what whoever reads the table should know of it."""
    if table == "estimates":
        return estimates.cautions(span)
    return uncovered_days(span.last_day) if table == "exposure" else []
