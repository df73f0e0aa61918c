"""The lifesign sensor's glue. On stock MicroPython, put this in main.py:

import lifesensor
lifesensor.run()
"""

from lifesensor.loop import Loop

TYPE_CHECKING = False
if TYPE_CHECKING:
    from lifesensor.board import Board


def run(board: "Board | None" = None) -> None:
    """Runs until Ctrl-C."""
    if board is None:
        from lifesensor.board_stock import StockBoard

        board = StockBoard()
    Loop(board).run()
