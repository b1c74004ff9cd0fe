"""Importing Pyomo without `scipy.stats`, which takes as long to import as ten intervals take to clear."""

from contextlib import suppress

from pyomo.common import dependencies

# When SciPy is first imported, Pyomo's callback imports `scipy.stats` too. SciPy does that itself if it is ever used.
# Pyomo has no public way to turn that off, whichever of the two is imported first.
with suppress(AttributeError):  # SciPy has been imported already
    dependencies.scipy._indicator_flag._callback = None
