"""Faults of the kinds that people make, which no rule over operators would find. Most need a rare input to show."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from pntrack.hardware.core import Core
from pntrack.nr.grant import SUBCARRIERS
from pntrack_rtl.campaigns.mutants import REGISTER_SIDE, Mutant

SLOT_COUNTER = "slot counter"
_NEGATED = "(negative ? -product : product)"


def _always(core: Core) -> bool:
    return True


@dataclass(frozen=True)
class Slip:
    kind: str
    module: str
    old: str
    new: str
    applies: Callable[[Core], bool] = _always
    """False where the configuration plainly has no such thing to get wrong."""

    def mutant(self, hdl: Path) -> Mutant:
        file = f"pnt_{self.module}.sv"
        lines = enumerate((hdl / file).read_text(encoding="utf-8").split("\n"), start=1)
        found = [(number, line) for number, line in lines if self.old in line]
        if len(found) != 1:
            raise LookupError(f"{len(found)} lines of {file} hold {self.old!r}; bring {__name__} up to date")
        return Mutant(self.kind, file, found[0][0], found[0][1].replace(self.old, self.new))


def _refines(core: Core) -> bool:
    return core.plan.refine.passes > 0


def _interpolates(core: Core) -> bool:
    return not core.plan.grants and core.plan.row_step > 1 and core.plan.taps["angle"].length > 1


def _has_null_lanes(core: Core) -> bool:
    return (SUBCARRIERS if core.plan.grants else core.plan.pattern.dft_size) % core.lanes > 0


def _counts_slots(core: Core) -> bool:
    return not core.plan.grants


def _has_banks(core: Core) -> bool:
    return core.plan.banks > 1


_CUTS: dict[str, Callable[[Core], bool]] = {
    "pnt_pkg::ACCUMULATOR_BITS": lambda core: core.plan.estimate_cut.drop > 0,
    "pnt_pkg::GAIN_PRODUCT_BITS": _always,
    "pnt_pkg::OUTPUT_BITS + pnt_pkg::REFINE_CORRECTION_BITS": _refines,
    "pnt_pkg::ANGLE_BITS + pnt_pkg::ARG_GUARD_BITS": lambda core: core.plan.arg.guard_bits > 0,
    "pnt_pkg::ANGLE_BITS + pnt_pkg::ROW_STEP_LOG2": _interpolates,
}
"""The width of the word that enters each rounding, which tells one instance from the others. Three also saturate."""


def _rounds_up(exists: Callable[[Core], bool], core: Core) -> bool:
    return core.plan.rounding != "floor" and exists(core)


def _ties() -> Iterator[Slip]:
    for bits, exists in _CUTS.items():
        for which in ("word_i < 0", "word_i >= 0", "kept[0]", "!kept[0]", "word_i < 0 && kept[0]"):
            flip = f"OUT_BITS'(up != (IN_BITS == {bits} && dropped == HALF && {which}))"
            yield Slip("wrong tie", "round", "OUT_BITS'(up)", flip, exists)
    # A rule that looks at too few of the dropped bits takes a near miss for a tie.
    near = "(dropped | 1'b1) == (HALF | 1'b1)"
    yield Slip("wrong tie", "round", "dropped == HALF", near, lambda core: core.plan.rounding == "half-even")


def _saturations() -> Iterator[Slip]:
    slip = partial(Slip, "dropped saturation or wrap")
    exists: Callable[[Core], bool]
    for bits in list(_CUTS)[:3]:
        exists = _refines if "REFINE" in bits else _always
        for rail in ("", " && negative", " && !negative"):
            yield slip("saturate", "<= too_large ?", f"<= too_large && !(IN_BITS == {bits}{rail}) ?", exists)
        yield slip("saturate", "{!negative}}} :", f"{{!negative}}}}}} | (IN_BITS == {bits}) :", exists)
    yield slip("cell", "beyond_q ? '1", "1'b0 ? '1", _refines)
    # The slope between two rows, or the phase on it, stops at half a turn and does not wrap.
    for way in ("!next_angle[BITS-1] && angle[BITS-1]", "next_angle[BITS-1] && !angle[BITS-1]"):
        long_way = f"{way} && 1'(BITS'(next_angle - angle) >> BITS - 1) == angle[BITS-1] ? '0 : next_angle - angle"
        yield slip("phase_interp", "next_angle - angle", long_way, _interpolates)
    for bits, exists in list(_CUTS.items())[3:]:
        stop = f"up && !(IN_BITS == {bits} && kept == {{1'b0, {{(OUT_BITS - 1) {{1'b1}}}}}})"
        yield slip("round", "OUT_BITS'(up)", f"OUT_BITS'({stop})", partial(_rounds_up, exists))


def _corners() -> Iterator[Slip]:
    slip = partial(Slip, "wrong quadrant or corner")
    lowest = "{1'b1, {(pnt_pkg::INPUT_BITS - 1) {1'b0}}}"
    yield slip("cordic_arg", "z <= {left,", "z <= {1'b0,")
    yield slip("cordic_arg", "z <= {left,", "z <= {left && !normal_y[BITS-1],")
    yield slip("cordic_arg", "z <= {left,", "z <= {left && normal_y != 0,")
    yield slip("cordic_arg", "is_zero ? '0 :", "1'b0 ? '0 :")
    yield slip("cordic_arg", "{normal_x[BITS-1-:2], normal_y[BITS-1-:2]} == '0", "normal_x == '0")
    yield slip("cordic_arg", "wire spare = ", "wire spare = step != 1 && ")
    yield slip("cordic_arg", "wire spare = ", "wire spare = step != STEPS && ")
    for quadrant in (1, 2, 3):
        yield slip("cordic_rotate", "negate_y = ^quadrant", f"negate_y = ^quadrant ^ (quadrant == {quadrant})")
    for part in ("re", "im"):
        for module, word in (("cordic_rotate", "x_in = swap ? "), ("pilot_demod", "sum_q        <= ")):
            yield slip(module, word, f"{word}sample_{part}_i == {lowest} ? '0 : ")
    yield Slip(REGISTER_SIDE, "cell", "(product ^ {PRODUCT_BITS{negative}})", _NEGATED, _refines)
    yield slip("phase_interp", "last_rows && row >= LAST_ROW % ROWS", "1'b0", _interpolates)


def _handshakes() -> Iterator[Slip]:
    slip = partial(Slip, "handshake")
    take_bank = "if (beat == '0) bank_o <="
    yield slip("output_fifo", "output_moves = !m_axis_tvalid || m_axis_tready", "output_moves = m_axis_tready")
    yield slip("output_fifo", "= !m_axis_tvalid || m_axis_tready", "= !m_axis_tvalid || m_axis_tready || m_axis_tlast")
    yield slip("output_fifo", "if (output_moves) samples_q", "if (output_moves || m_axis_tlast) samples_q")
    yield slip("output_fifo", "if (output_moves) m_axis_tvalid", "m_axis_tvalid")
    yield slip("output_fifo", ".step_i(m_axis_tvalid && m_axis_tready)", ".step_i(m_axis_tvalid)")
    yield slip("output_fifo", "DEPTH = pnt_pkg::FIFO_DEPTH", "DEPTH = pnt_pkg::FIFO_DEPTH - 1")
    yield slip("scheduler", "<= ROOM_BITS'(pnt_pkg::FIFO_DEPTH)", "<= ROOM_BITS'(pnt_pkg::FIFO_DEPTH + 1)")
    yield slip("scheduler", " && has_room", "")
    yield slip("framer", "(s_axis_tvalid && ready_q)", "(s_axis_tvalid)")
    yield slip("framer", "(s_axis_tvalid && ready_q)", "((s_axis_tvalid || last_beat) && ready_q)")
    yield slip("framer", "32'(held_d) !=", "32'(held_q) !=")
    yield slip("framer", "complete = accept && last_beat", "complete = last_beat")
    yield slip("framer", "early_tlast = accept && tlast", "early_tlast = tlast")
    yield slip("framer", take_bank, "if (accept) bank_o <=", _has_banks)
    yield slip("framer", take_bank, "if (beat <= 1) bank_o <=", _has_banks)
    yield slip("framer", "is_null ? '0", "1'b0 ? '0", _has_null_lanes)
    yield slip("sample_buffer", "if (write_i) write_address_q <= drop_i ?", "if (write_i) write_address_q <= 1'b0 ?")
    yield slip("scheduler", "valid_o ? room_q > ", "valid_o ? room_q >= ", _counts_slots)
    yield slip("output_fifo", ", freed_o} <= '0;", "} <= '0; freed_o <= read === 1'b1;")
    yield slip("framer", "early_tlast = accept &&", "early_tlast = s_axis_tvalid &&")
    yield slip("sample_buffer", "page_start_q <= next_address", "page_start_q <= write_address_q + 1'b1")
    tail = ("if (complete || early_tlast) overlong_q <= ", "if (accept) overlong_q <= complete && ")
    yield slip("framer", *tail, lambda core: _counts_slots(core) and core.beats > 2)
    yield Slip(REGISTER_SIDE, "refine", "if (!valid_i || last) scale", "scale", _refines)
    yield Slip(REGISTER_SIDE, "loader", " && (!valid_i || last_i)", "", lambda core: core.reloadable)
    yield Slip(
        REGISTER_SIDE, "framer", "lane_tkeep != wanted_tkeep", "|((lane_tkeep ^ wanted_tkeep) << (lane == LANES - 1))"
    )
    yield Slip(REGISTER_SIDE, "tracker", "_end_i(complete || early_tlast)", "_end_i(complete)", _counts_slots)
    yield Slip(REGISTER_SIDE, "slot_counter", "<= !rst_i && in_packet_d", "<= in_packet_d === 1'b1", _counts_slots)


def _slots() -> Iterator[Slip]:
    slip = partial(Slip, SLOT_COUNTER, "slot_counter")
    wrap = "slot_o == SLOT_BITS'(pnt_pkg::SLOTS_PER_FRAME - 1) ? '0"
    yield from (slip(wrap, f"slot_o == {slot} ? slot_o") for slot in (1, 15))
    yield from (slip(wrap, f"slot_o == {slot} ? '0") for slot in (9, 79))
    yield slip(wrap, "1'b0 ? '0")
    yield slip("pnt_pkg::SYMBOLS_PER_SLOT - 1", "pnt_pkg::SYMBOLS_PER_SLOT")


def _level() -> Iterator[Slip]:
    def measures(core: Core) -> bool:
        return core.plan.level is not None

    def with_grants(core: Core) -> bool:
        return measures(core) and not _counts_slots(core)

    def with_slots(core: Core) -> bool:
        return measures(core) and _counts_slots(core)

    slip = partial(Slip, "dropped saturation or wrap", applies=measures)
    yield slip("energy", "!= '0 ? '1 :", "!= '0 && 0 ? '1 :")
    yield slip("level", "if (log_scale[LOG_BITS-1])", "if (1'b0)")
    yield slip("level", ">= SCALE_BITS)", "> SCALE_BITS)")
    slip = partial(Slip, "wrong quadrant or corner", applies=measures)
    yield slip("energy", "(data ^ {BITS{data[BITS-1]}})", "(data[BITS-1] ? -data : data)")
    yield slip("energy", "is_pilot[lane] ? '0", "1'b0 ? '0")
    yield slip("cell", "(product ^ {PRODUCT_BITS{negative}})", _NEGATED)
    yield slip("level", "has_pilots_qq ? is_pilot_i : '0", "is_pilot_i", applies=with_grants)
    slip = partial(Slip, "handshake", applies=with_grants)
    yield slip("level", "= first || is_over_q", "= first || (is_over_q && !(symbols_q === pnt_pkg::LEVEL_LONGEST))")
    yield slip("level", "terminal == TERMINAL_BITS'(k));", "terminal == TERMINAL_BITS'(k) || first);")
    yield slip("energy", "if (valid) energy_o", "energy_o", applies=measures)
    yield slip("slot_counter", "(first_o && !complete_i)", "1'b0", applies=with_slots)
    narrow = ("ADDRESS_BITS = pnt_pkg::LEVEL_QUEUE_BITS", "ADDRESS_BITS = pnt_pkg::LEVEL_QUEUE_BITS - 1")
    yield slip("scale_queue", *narrow, applies=measures)
    yield Slip(REGISTER_SIDE, "slot_counter", "first_o  <= 1'b1;", "if (rst_i) first_o <= 1'b1;", with_slots)


def _soft_bits() -> Iterator[Slip]:
    slip = partial(Slip, "wrong quadrant or corner", applies=lambda core: core.plan.demap is not None)
    yield slip("demap", "? -entry :", "? ~entry :")
    yield slip("demap", "kept[pair] ? rail : '0", "rail")
    yield slip("output_fifo", "8'(llr)", "8'($unsigned(llr))")
    yield slip("demap", ", !has_pilots})", ", 1'b0})", applies=lambda core: bool(core.plan.demap and core.plan.grants))


SOFT_SLIPS = (*_level(), *_soft_bits())
SLIPS = (
    *SOFT_SLIPS,
    *_ties(),
    *_saturations(),
    *_corners(),
    *_handshakes(),
    *(replace(slip, applies=_counts_slots) for slip in _slots()),
)
