"""The tables of a batch of winds as polynomials, in each cell of upwind distance that a receptor needs."""

from typing import NamedTuple

import numpy as np

from downwind.arrays import Array, IntArray
from downwind.dispersion.kernel.batches import CELL_ENDS_M, CELL_STEPS, CELLS, Batches
from downwind.dispersion.kernel.functions import REACH_SIGMAS, from_root
from downwind.dispersion.kernel.jit import inlined
from downwind.dispersion.kernel.lanes import WIDTH, Lanes, every, gather, like, load, store
from downwind.dispersion.kernel.overlap import Cell, Moments
from downwind.dispersion.tables import DISTANCES_M, Rows, root_weights

# Within a cell, distance runs from -1 to 1.
_CELL_NODES = 2 * (DISTANCES_M[1 : CELL_STEPS + 2] - 1) / (DISTANCES_M[CELL_STEPS + 1] - 1) - 1
_TERMS_FROM_NODES = np.linalg.inv(np.vander(_CELL_NODES, increasing=True))
_CUBIC_FROM_EVEN_NODES = np.linalg.inv(np.vander(_CELL_NODES[::2], increasing=True))
_ROOTS = 5
_FIRST_ROOT, _ROOT_WEIGHTS = root_weights(
    1 + CELL_STEPS * np.arange(CELLS)[:, None] + np.arange(CELL_STEPS + 1), _ROOTS
)


class Cells(NamedTuple):
    """Two tables, and the terms that have been fitted to them, which have the winds on a last axis."""

    inverse_sigma_y: Rows
    vertical: Rows
    fitted_for: IntArray
    """By cell, the batch whose terms it holds."""
    lateral_terms: Array
    """By (cell, term)."""
    vertical_terms: Array
    """By (cell, layer, term)."""
    at_nodes: Array
    """Work space."""


@inlined
def narrowness(batches: Batches, batch: int, cell: int) -> Lanes:
    """Return 1/σy at a cell's far end."""
    return load(batches.narrowness, (batch * CELLS + cell) * WIDTH)


@inlined
def _read_cell(at_nodes: Array, table: Rows, starts: Lanes, cell: int, apart: int) -> None:
    """Put one cell of sixteen of a table's rows in ``at_nodes``, at nodes so many steps apart."""
    if table.shape[1] == len(DISTANCES_M):
        for step in range(0, CELL_STEPS + 1, apart):
            store(at_nodes, step * WIDTH, gather(table, 1 + cell * CELL_STEPS + step, starts))
        return
    for step in range(0, CELL_STEPS + 1, apart):
        store(at_nodes, step * WIDTH, every(0.0))
    for term in range(_ROOTS):
        roots = gather(table, _FIRST_ROOT[cell] + term, starts)
        for step in range(0, CELL_STEPS + 1, apart):
            store(
                at_nodes, step * WIDTH, load(at_nodes, step * WIDTH) + roots * _ROOT_WEIGHTS[cell, term, step]
            )
    for step in range(0, CELL_STEPS + 1, apart):
        store(at_nodes, step * WIDTH, from_root(load(at_nodes, step * WIDTH)))


@inlined
def _fit(terms: Array, first: int, from_nodes: Array, at_nodes: Array) -> None:
    """Put the terms of the polynomial through the nodes in ``terms``."""
    count = len(from_nodes)
    for order in range(count):
        term = every(0.0)
        for step in range(count):
            term += load(at_nodes, step * (CELL_STEPS // (count - 1)) * WIDTH) * from_nodes[order, step]
        store(terms, (first + order) * WIDTH, term)


@inlined
def described(cells: Cells, batches: Batches, batch: int, cell: int) -> Cell:
    """Return a cell, and have its vertical terms ready."""
    if cells.fitted_for[cell] != batch:
        cells.fitted_for[cell], first, at_nodes = batch, batches.first_layer[batch], cells.at_nodes
        _read_cell(at_nodes, cells.inverse_sigma_y, load(batches.lateral_start, batch * WIDTH), cell, 2)
        _fit(cells.lateral_terms, 4 * cell, _CUBIC_FROM_EVEN_NODES, at_nodes)
        for layer in range(batches.layers[batch, cell]):
            _read_cell(
                at_nodes, cells.vertical, load(batches.vertical_start, (first + layer) * WIDTH), cell, 1
            )
            place = 7 * (cell * cells.vertical_terms.shape[1] + layer)
            _fit(cells.vertical_terms, place, _TERMS_FROM_NODES, at_nodes)
    place, terms = 4 * cell * WIDTH, cells.lateral_terms
    return (
        CELL_ENDS_M[cell],
        CELL_ENDS_M[cell + 1],
        REACH_SIGMAS / like(load(terms, place), narrowness(batches, batch, cell)),
        load(terms, place),
        load(terms, place + WIDTH),
        load(terms, place + 2 * WIDTH),
        load(terms, place + 3 * WIDTH),
    )


@inlined
def concentration(cells: Cells, cell: int, layer: int, moments: Moments) -> Lanes:
    """Return what a cell with these moments adds under one layer of vertical rows."""
    terms, at = cells.vertical_terms, 7 * (cell * cells.vertical_terms.shape[1] + layer) * WIDTH
    even = moments[0] * load(terms, at) + moments[2] * load(terms, at + 2 * WIDTH)
    odd = moments[1] * load(terms, at + WIDTH) + moments[3] * load(terms, at + 3 * WIDTH)
    even += moments[4] * load(terms, at + 4 * WIDTH) + moments[6] * load(terms, at + 6 * WIDTH)
    return even + (odd + moments[5] * load(terms, at + 5 * WIDTH))
