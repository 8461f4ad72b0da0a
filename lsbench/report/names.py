"""Users' names as they are shown, and as parts of file names."""

import re

# Control characters move a terminal's cursor and are not allowed in XML; so are lone surrogates.
# The marks of direction would reverse the text that follows a name.
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]+"
)


def one_line(name: object) -> str:
    return _UNPRINTABLE.sub(" ", str(name))


def file_stem(name: str) -> str:
    """Lower-case letters, digits and hyphens only, so that it is safe on every file system."""
    return "-".join(re.findall(r"[a-z0-9]+", name.lower()))[:70].rstrip("-")
