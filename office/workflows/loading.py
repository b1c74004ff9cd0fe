"""Loading files, and withdrawing one."""

from office.file_catalogue import CONVERTERS, KINDS
from wesm.importing.loader import Loader

LOADER = Loader(KINDS, CONVERTERS)
load_files = LOADER.load
