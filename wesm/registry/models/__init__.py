from wesm.registry.models.copies import PinnedCopy
from wesm.registry.models.members import Contract, Node, Participant, Registration, Resource, Zone
from wesm.registry.models.notices import OverridingLimit
from wesm.registry.models.parameters import Parameter

__all__ = [
    "Contract",
    "Node",
    "OverridingLimit",
    "Parameter",
    "Participant",
    "PinnedCopy",
    "Registration",
    "Resource",
    "Zone",
]
