"""Importing Pyomo without the half of SciPy that it would bring along, which takes as long as ten intervals."""

from contextlib import suppress

from pyomo.common import dependencies

# When SciPy is first imported, Pyomo's callback imports `scipy.stats` too. SciPy does that itself if it is ever used.
with suppress(AttributeError):  # SciPy is in already, or Pyomo has changed
    dependencies.scipy._indicator_flag._callback = None
