"""The best pairing of rows with columns, by shortest augmenting paths (the Hungarian method).

SciPy has this, but not in a form that the kernel can call.
"""

import math

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Floats2, Ints


@kernel.entry
def best_pairs(benefit: Floats2) -> Ints:
    """Each row's column, or −1, for the greatest summed benefit. No pair has a benefit ≤ 0.

    Row r also has a column of its own, `columns + r`, which is worth 0 and stands for none.
    Prices are kept so that benefit ≤ row price + column price, with equality on every pair.
    """
    rows, columns = benefit.shape
    size = columns + rows
    column_of, row_price = np.empty(rows, np.intp), np.empty(rows)
    row_of, came_from = np.empty(size, np.intp), np.empty(size, np.intp)
    price, slack, settled = np.empty(size), np.empty(size), np.empty(size, np.bool_)
    for column in range(size):
        row_of[column], price[column] = -1, 0.0

    for new in range(rows):
        for column in range(size):
            slack[column], settled[column] = math.inf, False
        # Dijkstra's search from the new row, through taken columns, to the nearest free one.
        row, nearest, distance = new, -1, 0.0
        row_price[new] = 0.0
        while row >= 0:
            nearest, least = -1, math.inf
            for column in range(size):
                if settled[column]:
                    continue
                worth = benefit[row, column] if column < columns else 0.0
                if worth > 0 or column == columns + row:
                    path = distance + row_price[row] + price[column] - worth
                    if path < slack[column]:
                        slack[column], came_from[column] = path, row
                if slack[column] < least:
                    nearest, least = column, slack[column]
            settled[nearest], distance, row = True, least, row_of[nearest]

        row_price[new] -= distance
        for column in range(size):
            if settled[column] and column != nearest:
                price[column] += distance - slack[column]
                row_price[row_of[column]] -= distance - slack[column]
        while row != new:  # back along the path, each row takes the column that it reached
            row = row_of[nearest] = came_from[nearest]
            nearest, column_of[row] = column_of[row], nearest

    for row in range(rows):
        if column_of[row] >= columns:
            column_of[row] = -1
    return column_of
