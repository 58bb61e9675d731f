"""The constants that the HDL reads from its generated package."""

import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from pntrack.config.fourth_power import FOLLOWED_CLASSES
from pntrack.config.knots import SEGMENTS
from pntrack.config.refine import SIZE_CLASSES, TABLE_OF_START, size_class
from pntrack.fixed.plan import fourth_power
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.demap import DemapPlan
from pntrack.fixed.plan.formats import ROUNDING_CODES, Format, index_bits, levels
from pntrack.fixed.plan.grants import POSITION_FRAC
from pntrack.fixed.plan.level import LevelPlan
from pntrack.fixed.plan.refine import GAIN_BITS, STAGE_COUNT_BITS
from pntrack.fixed.plan.rom import ROW_MULTIPLE, RomLayout
from pntrack.fixed.plan.weak_estimate import FACTOR_BITS
from pntrack.hardware.core import Core
from pntrack.hardware.registers import ADDRESS_BITS, REGISTERS, sequence_word
from pntrack.hardware.tables import LLR_FILE, WINDOW_FILE, TableLoad
from pntrack.hardware.user_word import USER_FIELDS
from pntrack.nr import gold, ptrs
from pntrack.nr.grant import PATTERNS, SUBCARRIERS, least_prbs
from pntrack.nr.packets import HELD, OWN, STALE


@dataclass(frozen=True)
class Table:
    """Unsigned entries of `bits` bits each. In SystemVerilog it is one flat vector, entry 0 lowest."""

    bits: int
    entries: tuple[int, ...]

    @property
    def flat(self) -> int:
        return sum(entry << k * self.bits for k, entry in enumerate(self.entries))


Constants = dict[str, int | Table]


def core_constants(core: Core) -> dict[str, Constants]:
    """The constants by topic. A plain int fits 32 signed bits."""
    return {
        "Stream": _stream(core),
        "Formats: a word's value is raw / 2**FRAC, in units of full scale or in turns": _formats(core),
        "Pilots": _pilots(core),
        "Grants: the fields of tuser, and tables by a size's index. Without grants there is one size": _grants(core),
        "The fourth power of a symbol without PT-RS, with grants and passes": _fourth_power(core),
        "Filter": _filter(core),
        "CORDICs": _cordics(core),
        "Refinement; its errors and corrections are in radians": _refinement(core),
        "The level, if the core measures it": _level(core),
        "Soft bits, if the core gives them": _demap(core),
        "A load of the tables; without one, TABLE_ROWS is 0": _table_load(core),
        "A weak estimate's limit: the pilots' level times FACTOR, less DROP bits, with PAD zeros": _weak(core),
        "Latencies in cycles": _latencies(core),
        "Registers": _registers(core),
    }


def _stream(core: Core) -> Constants:
    size, output, demap = core.plan.taps["input"].length, core.plan.taps["output"], core.plan.demap
    return {
        "DFT_SIZE": size,
        "LANES": core.lanes,
        "BEATS": core.beats,
        "BEAT_BITS": core.beat_bits,
        "LAST_BEAT_LANES": size - (core.beats - 1) * core.lanes,
        "IN_LANE_BITS": core.lane_bits("input"),
        "OUT_LANE_BITS": core.lane_bits("output"),
        "RESULT_LANE_BITS": demap.qm * demap.llr.bits + demap.qm // 2 if demap else 2 * output.format.bits,
        "IN_IM_LSB": core.lane("input").im_lsb,
        "OUT_IM_LSB": core.lane("output").im_lsb,
        "USER_BITS": core.user_bits,
        "PAGES": core.pages,
        "PAGE_BITS": index_bits(core.pages),
        "BUFFER_DEPTH": core.buffer_depth,
        "FIFO_DEPTH": core.fifo_depth,
    }


def _formats(core: Core) -> Constants:
    formats = {name: tap.format for name, tap in core.plan.taps.items()} | {"coef": core.plan.coef}
    constants: Constants = {f"ROUND_{name.upper().replace('-', '_')}": code for name, code in ROUNDING_CODES.items()}
    constants["ROUNDING"] = ROUNDING_CODES[core.plan.rounding]
    for name, format in formats.items():
        constants |= {f"{name.upper()}_BITS": format.bits, f"{name.upper()}_FRAC": format.frac}
    return constants


def lane_masks(core: Core, positions: Iterable[int]) -> Table:
    """One entry per lane, with bit b set where that lane of beat b is one of `positions`."""
    masks = [0] * core.lanes
    for position in positions:
        masks[int(position) % core.lanes] |= 1 << int(position) // core.lanes
    return Table(1 << core.beat_bits, tuple(masks))


def _bits_to_int(bits: Sequence[int]) -> int:
    return sum(bit << k for k, bit in enumerate(bits))


def _pilots(core: Core) -> Constants:
    pattern, size = core.plan.only_pattern, gold.STATE_BITS
    # The warm-up is linear, so each bit of the state behind it is the parity of some bits of c_init.
    responses = gold.m_sequence([1 << bit for bit in range(size)], gold.X2_FEEDBACK, size)
    return {
        "PILOTS": core.plan.taps["pilot"].length,
        "PER_GROUP": pattern.per_group if pattern else core.plan.summed_pilots,
        "SUMMED_PILOTS": core.plan.summed_pilots,
        "PILOT_MASKS": lane_masks(core, pattern.indices if pattern else ()),
        "GROUP_END_MASKS": lane_masks(core, core.group_ends if pattern else ()),
        "SYMBOLS_PER_SLOT": ptrs.SYMBOLS_PER_SLOT,
        "SLOTS_PER_FRAME": core.plan.grants.slots_per_frame if core.plan.grants else ptrs.SLOTS_PER_FRAME,
        "MAX_N_ID": ptrs.MAX_N_ID,
        "GOLD_X1_START": Table(size, (_bits_to_int(gold.m_sequence(1, gold.X1_FEEDBACK, size).tolist()),)),
        "GOLD_X2_JUMP": Table(size, tuple(_bits_to_int(row) for row in responses.T.tolist())),
    }


def _by_index(bits: int, entries: Iterable[int]) -> Table:
    """Padded to a power of two, so that every index has an entry."""
    listed = tuple(entries)
    return Table(bits, listed + (0,) * ((1 << index_bits(len(listed))) - len(listed)))


def _grants(core: Core) -> Constants:
    plan, size = core.plan.grants, core.plan.taps["input"].length
    sizes = [SUBCARRIERS * count for count in plan.prb_counts] if plan else [size]
    constants: Constants = {
        "GRANTS": int(plan is not None),
        "MAX_PRBS": plan.prb_counts[-1] if plan else 0,
        "MODULATION_MASK": sum(1 << code for code in plan.modulations) if plan else 0,
        "MODULATION_RANKS": Table(
            2, tuple(sum(n < code for n in plan.modulations) if plan else 0 for code in range(4))
        ),
        "TERMINALS": plan.terminals if plan else 1,
        "LEAST_CYCLES": core.least_cycles,
        "PAGE_SLACK": core.page_slack,
        "BUFFER_SLACK": core.buffer_slack,
        "SOURCE_OWN": OWN,
        "SOURCE_HELD": HELD,
        "SOURCE_STALE": STALE,
        "PATTERNS": len(PATTERNS),
        "PATTERN_GROUPS": _by_index(4, (groups for groups, _ in PATTERNS)),
        "PATTERN_PER_GROUP": _by_index(4, (per_group for _, per_group in PATTERNS)),
        "PATTERN_PILOTS": _by_index(8, (groups * per_group for groups, per_group in PATTERNS)),
        "PATTERN_LEAST_PRBS": _by_index(4, map(least_prbs, range(len(PATTERNS)))),
        "PATTERN_FIRST_ROWS": _by_index(
            8, (max(n - 1, 0) * plan.knots.rows if plan else 0 for n in range(len(PATTERNS)))
        ),
        "SIZE_COUNT": len(sizes),
        "SIZES": _by_index(16, sizes),
        "SIZE_WRAPS": _by_index(16, plan.wraps if plan else [core.plan.refine.wrap or size]),
        "SIZE_STEPS": _by_index(32, plan.steps if plan else [0]),
        "SIZE_CLASSES": _by_index(2, map(size_class, plan.prb_counts) if plan else [0]),
        "SEGMENTS": SEGMENTS,
        "KNOT_LEAD": plan.knots.lead if plan else 0,
        "POSITION_FRAC": POSITION_FRAC,
        "FRACTION_BITS": plan.fraction_bits if plan else 2,
    }
    for field in USER_FIELDS:
        constants |= {f"USER_{field.name}_LSB": field.lsb, f"USER_{field.name}_BITS": field.bits}
    # The word that goes with a packet through the core: what is left of tuser behind the pilot sequence.
    lsb, terminal_bits = 0, index_bits(plan.terminals if plan else 1)
    for name, bits in (
        *(("SIZE", index_bits(len(sizes))), ("PATTERN", 3), ("MODULATION", 2)),
        *(("SOURCE", 2), ("FIRST", 1), ("TERMINAL", terminal_bits)),
    ):
        constants |= {f"PACKET_{name}_LSB": lsb, f"PACKET_{name}_BITS": bits}
        lsb += bits
    return constants | {"PACKET_BITS": lsb}


def _fourth_power(core: Core) -> Constants:
    plan, bits, rows = core.plan.fourth, fourth_power.PART_BITS, core.plan.taps["estimate"].length
    entries = zip(*plan.table, strict=True) if plan else [(0, 0)]
    sets = {code: len(PATTERNS) - 1 + n for n, code in enumerate(FOLLOWED_CLASSES if plan else ())}
    return {
        "FOURTH_POWER": int(plan is not None),
        "FOURTH_CELL_SHIFT": plan.cell_shift if plan else 0,
        "FOURTH_PART_BITS": bits,
        "FOURTH_SUM_BITS": fourth_power.SUM_BITS,
        "FOURTH_TABLE": Table(16, tuple(im % (1 << bits) << bits | re % (1 << bits) for re, im in entries)),
        "FOURTH_CLASS_MASK": sum(1 << code for code in sets),
        "FOURTH_FIRST_ROWS": Table(8, tuple(sets.get(code, 0) * rows for code in range(len(SIZE_CLASSES)))),
    }


def _filter(core: Core) -> Constants:
    plan, layout = core.plan, RomLayout.of(core.plan)
    return {
        "FILTER_INPUTS": plan.taps["group"].length,
        "FILTER_TAPS": layout.columns,
        "FILTER_ROWS": plan.taps["estimate"].length,
        "ROW_STEP": plan.row_step,
        "ROW_STEP_LOG2": levels(plan.row_step),
        "ROWS_PER_BEAT": core.rows_per_beat,
        "BEATS_PER_ROW": core.beats_per_row,
        "BANKS": plan.banks,
        "BANK_BITS": index_bits(plan.banks),
        "BANK_ROWS": layout.bank_rows,
        "ROW_MULTIPLE": ROW_MULTIPLE,
        "RELOADABLE": int(core.reloadable),
        "COLUMN_BITS": layout.column_bits,
        "LINE_BITS": layout.line_bits,
        "ROW_BITS": layout.word_bits,
        "ROW_BUS_WORDS": layout.bus_words,
    }


def _cordics(core: Core) -> Constants:
    arg, rotate, gain = core.plan.arg, core.plan.rotate, core.plan.gain
    return {
        "ARG_ITERATIONS": len(arg.atan),
        "ARG_GUARD_BITS": arg.guard_bits,
        "ARG_NORMALISE_STEPS": arg.normalise_steps,
        "ARG_X_BITS": arg.x_bits,
        "ARG_Y_BITS": Table(32, arg.y_bits),
        "ARG_ATAN": Table(32, arg.atan),
        "ROTATE_ITERATIONS": len(rotate.atan),
        "ROTATE_GUARD_BITS": rotate.guard_bits,
        "ROTATE_Z_BITS": Table(32, rotate.z_bits),
        "ROTATE_ATAN": Table(32, rotate.atan),
        "GAIN": gain.constant,
        "GAIN_PRODUCT_BITS": gain.product.bits,
        "GAIN_PRODUCT_FRAC": gain.product.frac,
        "GAIN_TERMS": len(gain.terms),
        "GAIN_SHIFTS": Table(32, tuple(shift for shift, _ in gain.terms)),
        "GAIN_NEGATIVE": Table(1, tuple(int(negative) for _, negative in gain.terms)),
    }


def _refinement(core: Core) -> Constants:
    plan = core.plan.refine
    return {
        "REFINE_PASSES": plan.passes,
        "REFINE_CELL_BITS": plan.cell_bits,
        "REFINE_SCALE_SHIFT": plan.scale_shift,
        "REFINE_ERROR_BITS": plan.error.bits,
        "REFINE_STAGES": plan.stages,
        "REFINE_STAGE_COUNT_BITS": STAGE_COUNT_BITS,
        "REFINE_GAIN_BITS": GAIN_BITS,
        "REFINE_WINDOW_BITS": plan.window_bits,
        "REFINE_KINDS": plan.kinds,
        "REFINE_KIND_BITS": index_bits(plan.kinds),
        "REFINE_TABLE_COUNT": (tables := plan.table_words >> 2 * plan.cell_bits),
        "REFINE_TABLE_BITS": index_bits(tables),
        "REFINE_TABLE_OF_START": Table(1, TABLE_OF_START),
        "REFINE_CORRECTION_BITS": plan.correction.bits,
        "REFINE_CORRECTION_FRAC": plan.correction.frac,
    }


def _level(core: Core) -> Constants:
    """Without a level, the narrowest words with which its modules still compile."""
    plan = core.plan.level or LevelPlan(1, 0, 2, 2, 2, 1, 0, mantissa_bits=1, log_table=(0, 0), exp_table=(0, 0))
    reach = (max(plan.total_bits, plan.count_bits) << plan.log_frac) + abs(plan.offset)
    return {
        "MEASURES_LEVEL": int(core.plan.level is not None),
        "LEVEL_CELL_BITS": plan.cell_bits,
        "LEVEL_CELL_SHIFT": plan.cell_shift,
        "LEVEL_SQUARES": Table(16, tuple(cell * (cell + 1) >> 1 for cell in range(1 << plan.cell_bits))),
        "LEVEL_ENERGY_BITS": plan.energy_bits,
        "LEVEL_TOTAL_BITS": plan.total_bits,
        "LEVEL_COUNT_BITS": plan.count_bits,
        "LEVEL_LONGEST": plan.longest,
        "LEVEL_OFFSET": plan.offset,
        "LEVEL_MANTISSA_BITS": plan.mantissa_bits,
        "LEVEL_LOG_BITS": max(reach, plan.scale_bits << plan.log_frac + 1).bit_length() + 1,
        "LEVEL_LOG_FRAC": plan.log_frac,
        "LEVEL_LOG_TABLE": Table(16, plan.log_table),
        "LEVEL_EXP_TABLE": Table(16, plan.exp_table),
        "LEVEL_QUEUE_BITS": index_bits(core.scales_kept),
    }


def _demap(core: Core) -> Constants:
    plan = core.plan.demap or DemapPlan(Format(2, 0), cell_bits=1, cross_bits=0, scale_shift=0, qm=2)
    return {
        "SOFT_BITS": int(core.plan.demap is not None),
        "DEMAP_QM": plan.qm,
        "DEMAP_LLR_BITS": plan.llr.bits,
        "DEMAP_CELL_BITS": plan.cell_bits,
        "DEMAP_CROSS_BITS": plan.cross_bits,
        "DEMAP_SCALE_SHIFT": plan.scale_shift,
        "DEMAP_TABLE_COUNT": plan.table_words >> plan.cell_bits + plan.cross_bits,
    }


def _table_load(core: Core) -> Constants:
    load = TableLoad.of(core.plan)
    return {
        "TABLE_ROWS": load.rows * core.reloadable,
        "TABLE_INDEX_BITS": index_bits(load.rows),
        "TABLE_ROW_BITS": load.row_bits,
        "TABLE_LOAD_BITS": 2 + index_bits(load.rows) + load.row_bits,
        "TABLE_WINDOW_ROW": load.first_row(WINDOW_FILE),
        "TABLE_LLR_ROW": load.first_row(LLR_FILE),
        "TABLES_LAYOUT_ID": load.layout_id,
    }


def _weak(core: Core) -> Constants:
    plan = core.plan.weak
    return {
        "WEAK_FACTOR": plan.factor,
        "WEAK_FACTOR_BITS": FACTOR_BITS,
        "WEAK_DROP": plan.cut.drop,
        "WEAK_PAD": plan.cut.pad,
        "WEAK_STRENGTH_BITS": plan.cut.bits,
    }


def _latencies(core: Core) -> Constants:
    totals = {"store": core.store_latency, "phase": core.phase_latency, "result": core.result_latency}
    totals |= core.pass_latencies | {"header": core.header_latency, "energy": core.energy_latency}
    # The HDL names the blocks of every kind of core.
    optional = ("phase_interp", "phase_hold", "knot_interp", "level", "demap")
    totals |= {name: 0 for name in optional if name not in core.latencies}
    return {"LATENCY": core.latency, **{f"{name.upper()}_LATENCY": n for name, n in (core.latencies | totals).items()}}


def layout_id(plan: Plan) -> int:
    """Equal for two cores whose filter images can be exchanged."""
    shape = (plan.summed_pilots, plan.row_coefs, plan.row_step, plan.coef.bits, plan.banks)
    rows = (plan.rom_rows, plan.grants.knots.lead) if plan.grants else (plan.pattern.dft_size, plan.pattern.indices)
    return zlib.crc32(repr((*rows, *shape)).encode()) >> 1


def _registers(core: Core) -> Constants:
    plan = core.plan
    constants: Constants = {
        "ADDRESS_BITS": ADDRESS_BITS,
        "LAYOUT_ID": layout_id(plan),
        "SEQUENCE_RESET": 0 if plan.grants else sequence_word(0, plan.pattern.n_id, plan.pattern.rnti),
        "SCALE_REGISTER": int("DECISION_SCALE" not in core.absent_registers),
        "DECISION_SCALE_RESET": plan.scale,
    }
    for name, register in REGISTERS.items():
        constants[f"REG_{name}"] = register.address
        for field in register.fields:
            constants |= {f"{name}_{field.name}_LSB": field.lsb, f"{name}_{field.name}_BITS": field.bits}
    return constants
