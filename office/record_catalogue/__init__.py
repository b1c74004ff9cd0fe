"""Every kind of editable record. wesm/changes/kinds.py says what a kind declares."""

from office.record_catalogue import claims, money, network, people, registration

RECORD_KINDS = (*registration.KINDS, *network.KINDS, *claims.KINDS, *money.KINDS, *people.KINDS)
