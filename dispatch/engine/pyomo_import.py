"""Importing Pyomo without `scipy.stats`, which takes as long to import as ten intervals take to clear."""

from contextlib import suppress

from pyomo.common import dependencies

# When SciPy is first imported, Pyomo's callback imports `scipy.stats` too. SciPy does that itself if it is ever used.
with suppress(AttributeError):  # SciPy is in already, or Pyomo has changed
    dependencies.scipy._indicator_flag._callback = None
