"""The part of a dated file that ``--start`` and ``--end`` choose."""

import argparse
from dataclasses import replace

from roughtail.errors import InputError
from roughtail.io._series import Data, DatedData


def chosen_period(name: str, read: DatedData[Data], args: argparse.Namespace) -> DatedData[Data]:
    data, days = read.data.loc[args.start : args.end], read.data.index
    if data.empty:
        raise InputError(
            f"{name} runs from {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}, and has nothing between "
            "--start and --end. Widen them."
        )
    if not (args.start or args.end):
        return read
    note = f"Used from {data.index[0]:%Y-%m-%d} to {data.index[-1]:%Y-%m-%d}."
    return replace(read, data=data, notes=(*read.notes, note))
