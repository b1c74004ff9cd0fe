"""Django models of the registry."""
# ruff: noqa: F401

from wesm.registry.models.aliases import Alias
from wesm.registry.models.meters import Meter, MeterMapping
from wesm.registry.models.notices import ApprovedPrice, FuelRate, Intervention, Island, IslandMember, OverridingLimit
from wesm.registry.models.parameters import Parameter
from wesm.registry.models.participants import DirectMemberChange, Participant, VatStatus
from wesm.registry.models.pinned_copies import PinnedCopy
from wesm.registry.models.published import ListedCapacity, Sighting
from wesm.registry.models.resources import Contract, Node, Registration, Resource, TransmissionRight, Zone
from wesm.registry.models.statuses import MemberCategory, WithholdingStatus
