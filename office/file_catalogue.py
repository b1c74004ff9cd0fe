"""Every kind of file that can be loaded."""

from dispatch.files import matpower, network, offers
from settlement.accounts import files as accounts
from settlement.accounts.bank.files import BankStatements
from settlement.accounts.member_files import BankAccounts, RequiredSecurities
from settlement.billing import files as billing
from settlement.claims.files import Claims
from wesm.importing.file_kind import FileKind
from wesm.importing.kinds import capacity_list, notices, operator_schedules, registration, statuses, trading
from wesm.importing.kinds.parameters import Parameters
from wesm.importing.kinds.participants import Participants, VatStatuses

# In the order in which they are stored: what is referred to comes first.
KINDS: tuple[FileKind, ...] = (
    Parameters(),
    Participants(),
    VatStatuses(),
    statuses.WithholdingStatuses(),
    statuses.MemberCategories(),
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
    network.Contingencies(),
    network.ProviderCaps(),
    network.CapMembers(),
    network.Outages(),
    network.LineRatings(),
    network.LinkRatings(),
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
    trading.CheckMeters(),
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
    billing.EarnedInterests(),
    BankAccounts(),
    RequiredSecurities(),
    accounts.Securities(),
    accounts.Payments(),
    BankStatements(),
)
CONVERTERS = {".m": matpower.case_tables}
