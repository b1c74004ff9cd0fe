"""Loading files of any kind, with no preview and no second person, as the command line does."""

from office.file_catalogue import CONVERTERS, KINDS
from settlement.billing.reached_periods import ReachedPeriods
from wesm.importing.loader import Loader

LOADER = Loader(KINDS, CONVERTERS, period_watcher=ReachedPeriods)
load_files = LOADER.load
