"""The hidden column by which every engine sorts a table."""

import pyarrow as pa

from vopub.descriptor.fields import PublishedTable
from vopub.sky.healpix import cells


def position_cells(table: PublishedTable, rows: pa.RecordBatch | pa.Table) -> pa.Array:
    """NULL for a row with no position."""
    names = [field.name for field in table.fields]
    lon, lat = (
        rows.column(names.index(name)).cast(pa.float64()).to_numpy(zero_copy_only=False)
        for name in table.position or ()
    )
    found = cells(lon, lat)
    return pa.array(found, mask=found < 0)
