"""This module makes file names from users' text."""

import hashlib
import re
import unicodedata


def file_stem(text: str) -> str:
    """Any text may be an id or a district, and some file systems ignore case, so it ends in a hash."""
    letters = unicodedata.normalize("NFKD", text.replace("ı", "i")).encode("ascii", "ignore").decode()
    readable = re.sub(r"[^A-Za-z0-9-]+", "_", letters).lstrip("-")[:60]
    return f"{readable}-{hashlib.sha256(text.encode()).hexdigest()[:12]}"
