from wesm.registry.models.copies import PinnedCopy
from wesm.registry.models.members import Contract, Node, Participant, Registration, Resource, Zone
from wesm.registry.models.notices import ApprovedPrice, FuelRate, Intervention, Island, IslandMember, OverridingLimit
from wesm.registry.models.parameters import Parameter

__all__ = [
    "ApprovedPrice",
    "Contract",
    "FuelRate",
    "Intervention",
    "Island",
    "IslandMember",
    "Node",
    "OverridingLimit",
    "Parameter",
    "Participant",
    "PinnedCopy",
    "Registration",
    "Resource",
    "Zone",
]
