"""From the model's raw prices to those that members pay (§4.12), a module for each step.

The steps pass along one frame, with a row for each interval and resource. A price that arrived with a flag is `fixed`:
it enters every average as it stands, and only its zone changes it. A price that cannot be worked out becomes null,
with the `basis` that failed.
"""
