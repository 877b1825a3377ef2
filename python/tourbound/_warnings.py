"""What the reading of an input assumed or left unused, as Python's warnings."""

import itertools
import os
import traceback
import warnings

from ._errors import printable


class Note(UserWarning):
    """What the reading of an input assumed, converted or left unused, where that is probably as it was meant."""


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Points at the caller's line, however deep in the package this is."""
    files = [frame.filename for frame in reversed(traceback.extract_stack())]
    own = itertools.takewhile(lambda file: os.path.dirname(file) == os.path.dirname(__file__), files)
    warnings.warn(printable(message), category, stacklevel=len(list(own)) + 1)
