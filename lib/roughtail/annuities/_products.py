"""The cross-products of a few rows, which BLAS is slow to form for so small a matrix."""

from roughtail._arguments import Array
from roughtail._compiled import regrouped

#: The columns to gather before their products are added. It is no power of two, since the rows
#: would then compete for the same few places in the cache.
COLUMNS = 264


@regrouped
def add_products(block: Array, columns: int, sums: Array) -> None:
    """Add ``block @ block.T``, over its first ``columns``, to the upper triangle of ``sums``.

    The rows must be a multiple of three: nine sums at a time keep the processor's registers full.
    Some entries below the diagonal change too.
    """
    for j in range(0, len(block), 3):
        for k in range(j, len(block), 3):
            ax = ay = az = bx = by = bz = cx = cy = cz = 0.0
            for i in range(columns):
                a, b, c = block[j, i], block[j + 1, i], block[j + 2, i]
                x, y, z = block[k, i], block[k + 1, i], block[k + 2, i]
                ax, ay, az = ax + a * x, ay + a * y, az + a * z
                bx, by, bz = bx + b * x, by + b * y, bz + b * z
                cx, cy, cz = cx + c * x, cy + c * y, cz + c * z
            for row, totals in enumerate(((ax, ay, az), (bx, by, bz), (cx, cy, cz))):
                for column in range(3):
                    sums[j + row, k + column] += totals[column]
