"""These limit the size of an input. Each limit is checked before the content is held in memory."""

from pathlib import Path

from quakesift_schemas.errors import InputError

MIB, GIB = 2**20, 2**30
MAX_FILE_BYTES = MAX_UNPACKED_BYTES = 16 * GIB
MAX_WORKBOOK_BYTES = 2 * GIB
"""This limits a workbook's unpacked size."""
MAX_WHOLE_BYTES = 512 * MIB
"""This limits what is parsed in one piece: JSON, a ShakeMap, a workbook's shared text."""
MAX_PACKING, ANY_PACKING_UP_TO = 500, 100 * MIB
MAX_ROWS, MAX_COLUMNS, MAX_FILES = 50_000_000, 1_000, 10_000


def require_at_most(origin: Path | str, amount: int, limit: int, what: str) -> None:
    """`what` follows the limit in the message. Bytes are shown in MiB or GiB."""
    if amount > limit:
        shown = f"{limit:,} "
        if what.startswith("bytes"):
            shown, what = (
                f"{limit // GIB} GiB" if limit >= GIB else f"{limit // MIB} MiB",
                what.removeprefix("bytes"),
            )
        raise InputError(f"{origin}: it has over {shown}{what}, which is the limit.")
