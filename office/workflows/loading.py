"""Loading files of any kind, with no preview and no second person, as the command line does."""

from office.file_catalogue import CONVERTERS, KINDS
from wesm.importing.loader import Loader

LOADER = Loader(KINDS, CONVERTERS)
load_files = LOADER.load
