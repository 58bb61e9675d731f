"""Which columns are the data, and which valid and ready belong to them. Two that could be meant are refused."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise, permutations

from pntrack.errors import InputError, suggest
from pntrack.io.signals import names
from pntrack.io.signals.integers import BASES
from pntrack.io.signals.lines import NUMBER
from pntrack.io.signals.stream import Stream, level
from pntrack.io.signals.table import Column, Table

Columns = tuple[Column, ...]


@dataclass(frozen=True)
class Choice:
    """The user's options. A column is a name, the end of a name, or a number from 1; a handshake may be "none"."""

    columns: tuple[str, ...] = ()
    valid: str | None = None
    ready: str | None = None
    radix: str | None = None
    bits: int | None = None

    def __post_init__(self) -> None:
        if self.radix is not None and self.radix not in BASES:
            raise InputError(f"--radix {self.radix}: no such radix; {suggest(self.radix, BASES)}")
        if self.bits is not None and not 2 <= self.bits <= 32:
            raise InputError(f"--bits {self.bits}: give the width of I, and so of Q, from 2 to 32")


def choose(table: Table, choice: Choice, parts: int, way: str = "", bits: int = 2) -> Stream:
    """`parts` is 2 for complex words of `bits` bits a part. `way` is the stream wanted: "in", "out" or any."""
    given = {"valid": choice.valid, "ready": choice.ready}
    named = {r: None if n.lower() == "none" else _named(table, f"--{r}", n) for r, n in given.items() if n is not None}
    groups = [group for group in _groups(table, parts, bits) if group[0] not in named.values()]
    data = tuple(_named(table, "--columns", name) for name in choice.columns) or _data(table, groups, parts, way)
    if len(data) > parts > 1 or len({column.labels for column in data}) > 1 or len(set(data)) < len(data):
        raise InputError(f"--columns {','.join(choice.columns)}: give the word, I and Q, or the LLRs, of one row")
    for role, column in named.items():
        if column and (not data or column in data or column.labels != data[0].labels):
            raise InputError(f"--{role} {given[role]}: give a column beside the data, and name those with --columns")
    beside = [column for column in table.columns if data and column.labels == data[0].labels and column not in data]
    if way and not choice.columns and (twins := [(other,) for other in beside if _repeats(other, data[0])]):
        listed = table.listed([data, *twins])
        raise InputError(f"{table.path}: these hold mostly the same words: {listed}; name the core's with --columns")
    rivals = [group for group in groups if data and data[0] not in group]
    valid, ready = (named[role] if role in named else companion(table, role, data, rivals) for role in given)
    roles = {names.role(column.name): column for column in reversed(beside)}
    clocks = [c for c in beside if names.role(c.name) == "clock" and {"0", "1"} <= {*map(level, c.sample)}]
    if len({tuple(clock.sample) for clock in clocks}) > 1:
        raise InputError(f"{table.path} has the clocks {table.listed([*zip(clocks)])}; export only the stream's")
    order = [roles[role] for role in ("symbol", "index") if role in roles]
    return Stream(table, data, valid, ready, next(iter(clocks), None), tuple(order), roles.get("time"))


def require_ready(stream: Stream) -> None:
    """A core that ignores its ready gives each word once, so its table looks right without that signal.

    AXI4-Stream's tvalid implies a tready. A plain valid with no other bit beside it is an interface without one.
    """
    table, valid, ready, ours = stream.table, stream.valid, stream.ready, [*stream.data, *filter(None, [stream.valid])]
    possible = ("", "enable", "valid", "ready")
    bits = [c for c in stream.others if names.role(c.name) in (possible if c.labels == ours[0].labels else ["ready"])]
    others, bits = [c.name for c in bits], [column for column in bits if all(map(level, column.sample))]
    is_settled = partial(names.is_of, ready.name, [c.name for c in ours], others) if ready else lambda _: False
    if not stream.data or is_settled(others):
        return
    moving = [c for c in bits if {"0", "1"} <= {level(cell) for _, (cells,) in table.rows([c]) for cell in cells}]
    roles = {c.name: names.role(c.name) for c in bits}
    if is_settled([c.name for c in bits if roles[c.name] == "ready" or (c in moving and roles[c.name] != "valid")]):
        return
    if ready or moving or (valid and (bits or "tvalid" in valid.name.lower())):
        bits = [column for column in (*filter(None, [ready]), *bits) if column.labels == ours[0].labels]
        cure = f"if it is one of {table.listed([*zip(bits)])}, name it with --ready" if bits else "dump it in each row"
        raise InputError(
            f"{table.path}: no column is clearly the data's ready, and without it a beat lost under backpressure "
            f"does not show; {cure}, or give --ready none if the stream has none"
        )


def _repeats(other: Column, data: Column) -> bool:
    """Whatever its name, such a column is the core's or the model's, and it is not known which."""
    alike = {ours for ours, theirs in zip(data.sample, other.sample, strict=False) if ours == theirs}
    return len(alike) > max(8, len(set(data.sample)) // 2)


def _is_bit(column: Column) -> bool:
    return column.bits is None and all(re.fullmatch(r"(?i)(1'[bh]|st)?[01xzu]", cell) for cell in column.sample)


def _named(table: Table, option: str, name: str) -> Column:
    if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(table.columns):
        return table.columns[int(name) - 1]
    wanted, bare = names.words(" ".join(names.path(name))), [c for c in table.columns if not _is_slice(c)]
    spelt = {column: names.words(" ".join(names.path(column.name))) for column in bare}
    found = [column for column in table.columns if column.name.lower() == name.lower()]
    found = found or [c for c in bare if names.words(names.path(c.name)[-1]) == wanted]
    found = found or [c for c in bare if wanted and spelt[c][-len(wanted) :] == wanted]
    if len(found) != 1:
        problem = "several such columns" if found else "no such column"
        listed = table.listed([*zip(found or bare)])
        raise InputError(f"{option} {name}: {table.path} has {problem}; give a name or number of {listed}")
    return found[0]


def _is_slice(column: Column) -> bool:
    """One bit of a bus, which SignalTap writes beside the bus."""
    return bool(re.search(r"\[\d+\]$", column.name)) and _is_bit(column)


def _may_hold_words(table: Table, column: Column, parts: int, bits: int) -> bool:
    """A broken core may give zeros, X or junk, so a column with a name for data stays in whatever it holds."""
    leaf = names.words(names.path(column.name)[-1])
    if re.fullmatch(r"sample|(.* )?(lane|beat)( \d+)?", " ".join(leaf)):
        # The word, or its number.
        counts = all(re.fullmatch(r"0|[1-9]\d{0,4}", cell) for cell in column.sample) and len(set(column.sample)) > 1
        return bool(column.bits) or not counts
    if names.role(column.name) or _is_slice(column):
        return False
    narrow = (column.bits or bits) < bits or (_is_bit(column) and (table.events or any(c.bits for c in table.columns)))
    last = "".join(leaf[-1:])
    text = column.sample and not any(map(NUMBER.fullmatch, column.sample))
    real = parts == 2 and last in ("phase", "angle", "gain") and not names.way(column.name)
    return (len(last) > 1 and names.says_data(last)) or not (narrow or text or real)


def _groups(table: Table, parts: int, bits: int) -> list[Columns]:
    """Each column, or pair of I and Q, that could hold words."""
    left = [column for column in table.columns if _may_hold_words(table, column, parts, bits)]
    left = left or [column for column in table.columns if column.name.lower() == "sample"]
    groups: list[Columns] = []
    for labels in dict.fromkeys(column.labels for column in left):
        row = [column for column in left if column.labels == labels]
        pairs = [(a, b) for a, b in permutations(row, 2) if parts == 2 and names.are_parts(a.name, b.name)]
        lone = [[column for column in row if names.words(column.name)[-1:] == [part]] for part in "iq"]
        if parts == 2 and not pairs and len(lone[0]) == len(lone[1]) == 1:
            pairs = [(lone[0][0], lone[1][0])]
        # A core may give a counter too, so a column with a name of its own is no index unless I and Q follow it.
        if len(row) > 1 and (row[0].name in ("", row[1].name) or (pairs and not names.says_data(row[0].name))):
            row = row[_counters(row) :]
        for name in dict.fromkeys(column.name for column in row if not any(column in pair for pair in pairs)):
            same = tuple(column for column in row if column.name == name)
            groups += [same] if len(same) <= parts and (labels or not name) else [(column,) for column in same]
        groups += pairs
        # llr0, llr1 and so on are the lanes of one stream.
        stems = {re.sub(r"\d+(\]?(\[.*)?)$", "", column.name) for column in row}
        lanes = {int(found[1]): c for c in row if (found := re.search(r"(\d{1,3})\]?(\[\d+[:.]+\d+\])?$", c.name))}
        if parts == len(stems) == 1 < len(row) == len(lanes) and max(lanes) - min(lanes) < len(row):
            groups[-len(row) :] = [tuple(lanes[lane] for lane in sorted(lanes))]
    return groups


def _counters(row: Sequence[Column]) -> int:
    """1 if the first column rises on every row, as a time does; 2 if the first two do, as symbol and index."""
    for count in range(1, min(len(row), 3)):
        heads = list(zip(*(column.sample for column in row[:count]), strict=False))
        numbered = len(heads) >= 12 and all(cell.isdecimal() and len(cell) < 20 for head in heads for cell in head)
        if numbered and all(early < late for early, late in pairwise([*map(int, head)] for head in heads)):
            return count
    return 0


def _data(table: Table, groups: list[Columns], parts: int, way: str) -> Columns:
    if not (table.headed or table.columns[0].labels) and sum(map(len, groups)) == len(table.columns):
        return ()
    ways = [names.way(group[-1].name) for group in groups]
    plain = [
        c for c, *more in groups if not (more or names.says_data(c.name) or (c.sample and all(map(level, c.sample))))
    ]
    if way and all(ways) and way in ways:
        # A checker's input is the core's output: beside rom_out, data_in may be the very words to judge.
        stems = [names.stem(group[-1].name) for group in groups]
        ours, others = stems[ways.index(way)], [stem for stem, its in zip(stems, ways, strict=True) if its != way]
        if all(ours <= stem for stem in others):
            groups = [group for group, its in zip(groups, ways, strict=True) if its == way]
    elif len(groups) == len(plain) == parts == 2:
        groups = [groups[0] + groups[1]]
    elif not way:
        groups = [group for group in groups if len(group) > 1 or names.says_data(group[0].name)] or groups
    if len(groups) == 1 and not (way and any(names.says_expected(column.name) for column in groups[0])):
        return groups[0]
    problem = f"{len(groups)} columns could be meant" if groups[1:] else "no column is clearly the core's words"
    listed = table.listed(groups or [*zip(table.columns)])
    raise InputError(f"{table.path}: {problem}: {listed}; name the word's column, or those of I and Q, with --columns")


def companion(table: Table, role: str, data: Columns, rivals: Sequence[Columns] = ()) -> Column | None:
    """The data's valid, ready or keep: of those that are not another stream's, the one whose name is nearest."""

    def nearness(gate: Column, group: Columns) -> tuple[bool, ...]:
        ours, theirs = gate.name, group[-1].name
        ways, scopes = {names.way(ours), names.way(theirs)}, (names.path(ours)[:-1], names.path(theirs)[:-1])
        return ways != {"in", "out"}, names.stem(ours) == names.stem(theirs), scopes[0] == scopes[1], len(ways) == 1

    gates = [c for c in table.columns if data and names.role(c.name) == role and c.labels == data[0].labels]
    gates = [gate for gate in gates if not _is_slice(gate)] or gates
    near = {gate: nearness(gate, data) for gate in gates}
    # A plain `valid` is no other stream's by its name alone.
    tied = [g for g in gates if names.stem(g.name) or (names.path(g.name)[:-1] and not near[g][2])]
    ours = [g for g in gates if near[g][0] and not any(nearness(g, r)[:3] > near[g][:3] for r in rivals if g in tied)]
    best = [gate for gate in ours if near[gate] == max(map(near.__getitem__, ours))]
    if len(best) > 1 or (best and not near[best[0]][1] and len(gates) > 1):
        cure = "export only the output's" if role == "keep" else f"give --{role} NAME or none"
        raise InputError(f"{table.path}: the data's {role} is unclear among {table.listed([*zip(gates)])}; {cure}")
    return next(iter(best), None)
