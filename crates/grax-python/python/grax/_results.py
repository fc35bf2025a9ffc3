"""What searches give. They are tuples, so `pandas.DataFrame(hits)` has their columns."""

from __future__ import annotations

from typing import NamedTuple


class Hit(NamedTuple):
    """Where `Archive.locate` found a pattern.

    `name` finds the record in that archive, so it is `NAME@FILE` where several have one name.
    `start` counts from 0, and `end` is excluded. `bases` are those of the `strand`, "+" or "-".
    """

    name: str
    start: int
    end: int
    pattern: str
    mismatches: int
    strand: str
    file: str
    bases: str


class Match(NamedTuple):
    """A line that `Archive.grep` found, without its newline. `number` counts from 1 in `file`."""

    file: str
    number: int
    line: str | bytes
