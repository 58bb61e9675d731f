/* Written by `pntrack vectors`. To change a value, change the configuration and run that again.
 * A table is an initialiser for uint32_t, with <NAME>_WORDS words an entry, the lowest first. */

#ifndef PNT_H
#define PNT_H

#include <stdint.h>

/* Stream */
#define PNT_DFT_SIZE 12
#define PNT_LANES 2
#define PNT_BEATS 6
#define PNT_BEAT_BITS 3
#define PNT_LAST_BEAT_LANES 2
#define PNT_IN_LANE_BITS 16
#define PNT_OUT_LANE_BITS 32
#define PNT_RESULT_LANE_BITS 26
#define PNT_IN_IM_LSB 8
#define PNT_OUT_IM_LSB 8
#define PNT_USER_BITS 1
#define PNT_PAGES 8
#define PNT_PAGE_BITS 3
#define PNT_BUFFER_DEPTH 48
#define PNT_FIFO_DEPTH 50

/* Formats: a word's value is raw over 2^FRAC, in units of full scale or in turns */
#define PNT_ROUND_FLOOR 0
#define PNT_ROUND_HALF_UP 1
#define PNT_ROUND_HALF_EVEN 2
#define PNT_ROUNDING 1
#define PNT_INPUT_BITS 5
#define PNT_INPUT_FRAC 4
#define PNT_PILOT_BITS 7
#define PNT_PILOT_FRAC 4
#define PNT_GROUP_BITS 7
#define PNT_GROUP_FRAC 4
#define PNT_ACCUMULATOR_BITS 13
#define PNT_ACCUMULATOR_FRAC 8
#define PNT_ESTIMATE_BITS 5
#define PNT_ESTIMATE_FRAC 3
#define PNT_ANGLE_BITS 6
#define PNT_ANGLE_FRAC 6
#define PNT_PHASE_BITS 6
#define PNT_PHASE_FRAC 6
#define PNT_ROTATED_BITS 8
#define PNT_ROTATED_FRAC 6
#define PNT_OUTPUT_BITS 5
#define PNT_OUTPUT_FRAC 4
#define PNT_LLR_BITS 6
#define PNT_LLR_FRAC 1
#define PNT_COEF_BITS 5
#define PNT_COEF_FRAC 4

/* Pilots */
#define PNT_PILOTS 3
#define PNT_PER_GROUP 1
#define PNT_SUMMED_PILOTS 1
#define PNT_PILOT_MASKS_WORDS 1
#define PNT_PILOT_MASKS { \
    0x00000015u, 0x00000000u \
}
#define PNT_GROUP_END_MASKS_WORDS 1
#define PNT_GROUP_END_MASKS { \
    0x00000015u, 0x00000000u \
}
#define PNT_SYMBOLS_PER_SLOT 14
#define PNT_SLOTS_PER_FRAME 640
#define PNT_MAX_N_ID 1007
#define PNT_GOLD_X1_START_WORDS 1
#define PNT_GOLD_X1_START { \
    0x5e485840u \
}
#define PNT_GOLD_X2_JUMP_WORDS 1
#define PNT_GOLD_X2_JUMP { \
    0x0099110eu, 0x0132221cu, 0x02644438u, 0x04c88870u, 0x099110e0u, 0x132221c0u, 0x26444380u, 0x4c888700u, \
    0x19110e0fu, 0x32221c1eu, 0x6444383cu, 0x48887077u, 0x1110e0e1u, 0x2221c1c2u, 0x44438384u, 0x08870707u, \
    0x110e0e0eu, 0x221c1c1cu, 0x44383838u, 0x0870707fu, 0x10e0e0feu, 0x21c1c1fcu, 0x438383f8u, 0x070707ffu, \
    0x0e0e0ffeu, 0x1c1c1ffcu, 0x38383ff8u, 0x70707ff0u, 0x60e0ffefu, 0x41c1ffd1u, 0x0383ffadu \
}

/* Grants: the fields of tuser, and tables by a size's index. Without grants there is one size */
#define PNT_GRANTS 0
#define PNT_MAX_PRBS 0
#define PNT_MODULATION_MASK 0
#define PNT_MODULATION_RANKS_WORDS 1
#define PNT_MODULATION_RANKS { \
    0x00000000u, 0x00000000u, 0x00000000u, 0x00000000u \
}
#define PNT_TERMINALS 1
#define PNT_LEAST_CYCLES 6
#define PNT_PAGE_SLACK 0
#define PNT_BUFFER_SLACK 4
#define PNT_SOURCE_OWN 0
#define PNT_SOURCE_HELD 1
#define PNT_SOURCE_STALE 2
#define PNT_PATTERNS 6
#define PNT_PATTERN_GROUPS_WORDS 1
#define PNT_PATTERN_GROUPS { \
    0x00000000u, 0x00000002u, 0x00000002u, 0x00000004u, 0x00000004u, 0x00000008u, 0x00000000u, 0x00000000u \
}
#define PNT_PATTERN_PER_GROUP_WORDS 1
#define PNT_PATTERN_PER_GROUP { \
    0x00000000u, 0x00000002u, 0x00000004u, 0x00000002u, 0x00000004u, 0x00000004u, 0x00000000u, 0x00000000u \
}
#define PNT_PATTERN_PILOTS_WORDS 1
#define PNT_PATTERN_PILOTS { \
    0x00000000u, 0x00000004u, 0x00000008u, 0x00000008u, 0x00000010u, 0x00000020u, 0x00000000u, 0x00000000u \
}
#define PNT_PATTERN_LEAST_PRBS_WORDS 1
#define PNT_PATTERN_LEAST_PRBS { \
    0x00000001u, 0x00000001u, 0x00000001u, 0x00000001u, 0x00000002u, 0x00000003u, 0x00000000u, 0x00000000u \
}
#define PNT_PATTERN_FIRST_ROWS_WORDS 1
#define PNT_PATTERN_FIRST_ROWS { \
    0x00000000u, 0x00000000u, 0x00000000u, 0x00000000u, 0x00000000u, 0x00000000u, 0x00000000u, 0x00000000u \
}
#define PNT_SIZE_COUNT 1
#define PNT_SIZES_WORDS 1
#define PNT_SIZES { \
    0x0000000cu, 0x00000000u \
}
#define PNT_SIZE_WRAPS_WORDS 1
#define PNT_SIZE_WRAPS { \
    0x0000000cu, 0x00000000u \
}
#define PNT_SIZE_STEPS_WORDS 1
#define PNT_SIZE_STEPS { \
    0x00000000u, 0x00000000u \
}
#define PNT_SIZE_CLASSES_WORDS 1
#define PNT_SIZE_CLASSES { \
    0x00000000u, 0x00000000u \
}
#define PNT_SEGMENTS 16
#define PNT_KNOT_LEAD 0
#define PNT_POSITION_FRAC 20
#define PNT_FRACTION_BITS 2
#define PNT_USER_PRBS_LSB 0
#define PNT_USER_PRBS_BITS 9
#define PNT_USER_PATTERN_LSB 9
#define PNT_USER_PATTERN_BITS 3
#define PNT_USER_MODULATION_LSB 12
#define PNT_USER_MODULATION_BITS 2
#define PNT_USER_SOURCE_LSB 14
#define PNT_USER_SOURCE_BITS 2
#define PNT_USER_SLOT_LSB 16
#define PNT_USER_SLOT_BITS 10
#define PNT_USER_PTRS_SYMBOL_LSB 26
#define PNT_USER_PTRS_SYMBOL_BITS 4
#define PNT_USER_RNTI_LSB 30
#define PNT_USER_RNTI_BITS 2
#define PNT_USER_N_ID_LSB 32
#define PNT_USER_N_ID_BITS 10
#define PNT_USER_FIRST_LSB 42
#define PNT_USER_FIRST_BITS 1
#define PNT_USER_TERMINAL_LSB 43
#define PNT_USER_TERMINAL_BITS 5
#define PNT_USER_BANK_LSB 48
#define PNT_USER_BANK_BITS 4
#define PNT_PACKET_SIZE_LSB 0
#define PNT_PACKET_SIZE_BITS 1
#define PNT_PACKET_PATTERN_LSB 1
#define PNT_PACKET_PATTERN_BITS 3
#define PNT_PACKET_MODULATION_LSB 4
#define PNT_PACKET_MODULATION_BITS 2
#define PNT_PACKET_SOURCE_LSB 6
#define PNT_PACKET_SOURCE_BITS 2
#define PNT_PACKET_FIRST_LSB 8
#define PNT_PACKET_FIRST_BITS 1
#define PNT_PACKET_TERMINAL_LSB 9
#define PNT_PACKET_TERMINAL_BITS 1
#define PNT_PACKET_BITS 10

/* The fourth power of a symbol without PT-RS, with grants and passes */
#define PNT_FOURTH_POWER 0
#define PNT_FOURTH_CELL_SHIFT 0
#define PNT_FOURTH_PART_BITS 6
#define PNT_FOURTH_SUM_BITS 16
#define PNT_FOURTH_TABLE_WORDS 1
#define PNT_FOURTH_TABLE { \
    0x00000000u \
}
#define PNT_FOURTH_CLASS_MASK 0
#define PNT_FOURTH_FIRST_ROWS_WORDS 1
#define PNT_FOURTH_FIRST_ROWS { \
    0x00000000u, 0x00000000u, 0x00000000u, 0x00000000u \
}

/* Filter */
#define PNT_FILTER_INPUTS 3
#define PNT_FILTER_TAPS 2
#define PNT_FILTER_ROWS 3
#define PNT_ROW_STEP 4
#define PNT_ROW_STEP_LOG2 2
#define PNT_ROWS_PER_BEAT 1
#define PNT_BEATS_PER_ROW 2
#define PNT_BANKS 1
#define PNT_BANK_BITS 1
#define PNT_BANK_ROWS 8
#define PNT_ROW_MULTIPLE 8
#define PNT_RELOADABLE 0
#define PNT_COLUMN_BITS 1
#define PNT_LINE_BITS 1
#define PNT_ROW_BITS 12
#define PNT_ROW_BUS_WORDS 1

/* CORDICs */
#define PNT_ARG_ITERATIONS 4
#define PNT_ARG_GUARD_BITS 2
#define PNT_ARG_NORMALISE_STEPS 3
#define PNT_ARG_X_BITS 8
#define PNT_ARG_Y_BITS_WORDS 1
#define PNT_ARG_Y_BITS { \
    0x00000007u, 0x00000008u, 0x00000008u, 0x00000007u \
}
#define PNT_ARG_ATAN_WORDS 1
#define PNT_ARG_ATAN { \
    0x00000020u, 0x00000013u, 0x0000000au, 0x00000005u \
}
#define PNT_ROTATE_ITERATIONS 4
#define PNT_ROTATE_GUARD_BITS 2
#define PNT_ROTATE_Z_BITS_WORDS 1
#define PNT_ROTATE_Z_BITS { \
    0x00000006u, 0x00000006u, 0x00000005u, 0x00000004u \
}
#define PNT_ROTATE_ATAN_WORDS 1
#define PNT_ROTATE_ATAN { \
    0x00000013u, 0x0000000au, 0x00000005u, 0x00000003u \
}
#define PNT_GAIN 220
#define PNT_GAIN_PRODUCT_BITS 16
#define PNT_GAIN_PRODUCT_FRAC 14
#define PNT_GAIN_TERMS 3
#define PNT_GAIN_SHIFTS_WORDS 1
#define PNT_GAIN_SHIFTS { \
    0x00000008u, 0x00000005u, 0x00000002u \
}
#define PNT_GAIN_NEGATIVE_WORDS 1
#define PNT_GAIN_NEGATIVE { \
    0x00000000u, 0x00000001u, 0x00000001u \
}

/* Refinement; its errors and corrections are in radians */
#define PNT_REFINE_PASSES 0
#define PNT_REFINE_CELL_BITS 6
#define PNT_REFINE_SCALE_SHIFT 0
#define PNT_REFINE_ERROR_BITS 8
#define PNT_REFINE_STAGES 4
#define PNT_REFINE_STAGE_COUNT_BITS 4
#define PNT_REFINE_GAIN_BITS 4
#define PNT_REFINE_WINDOW_BITS 4
#define PNT_REFINE_KINDS 1
#define PNT_REFINE_KIND_BITS 1
#define PNT_REFINE_TABLE_COUNT 1
#define PNT_REFINE_TABLE_BITS 1
#define PNT_REFINE_TABLE_OF_START_WORDS 1
#define PNT_REFINE_TABLE_OF_START { \
    0x00000000u, 0x00000000u, 0x00000000u, 0x00000000u, 0x00000000u, 0x00000000u, 0x00000001u, 0x00000001u \
}
#define PNT_REFINE_CORRECTION_BITS 11
#define PNT_REFINE_CORRECTION_FRAC 9

/* The level, if the core measures it */
#define PNT_MEASURES_LEVEL 0
#define PNT_LEVEL_CELL_BITS 1
#define PNT_LEVEL_CELL_SHIFT 0
#define PNT_LEVEL_SQUARES_WORDS 1
#define PNT_LEVEL_SQUARES { \
    0x00000000u, 0x00000001u \
}
#define PNT_LEVEL_ENERGY_BITS 2
#define PNT_LEVEL_TOTAL_BITS 2
#define PNT_LEVEL_COUNT_BITS 2
#define PNT_LEVEL_LONGEST 14
#define PNT_LEVEL_OFFSET 0
#define PNT_LEVEL_MANTISSA_BITS 1
#define PNT_LEVEL_LOG_BITS 14
#define PNT_LEVEL_LOG_FRAC 8
#define PNT_LEVEL_LOG_TABLE_WORDS 1
#define PNT_LEVEL_LOG_TABLE { \
    0x00000000u, 0x00000000u \
}
#define PNT_LEVEL_EXP_TABLE_WORDS 1
#define PNT_LEVEL_EXP_TABLE { \
    0x00000000u, 0x00000000u \
}
#define PNT_LEVEL_QUEUE_BITS 4

/* Soft bits, if the core gives them */
#define PNT_SOFT_BITS 1
#define PNT_DEMAP_QM 4
#define PNT_DEMAP_LLR_BITS 6
#define PNT_DEMAP_CELL_BITS 3
#define PNT_DEMAP_CROSS_BITS 1
#define PNT_DEMAP_SCALE_SHIFT 10
#define PNT_DEMAP_TABLE_COUNT 1

/* A load of the tables; without one, TABLE_ROWS is 0 */
#define PNT_TABLE_ROWS 0
#define PNT_TABLE_INDEX_BITS 4
#define PNT_TABLE_ROW_BITS 12
#define PNT_TABLE_LOAD_BITS 18
#define PNT_TABLE_WINDOW_ROW 16
#define PNT_TABLE_LLR_ROW 0
#define PNT_TABLES_LAYOUT_ID 1542686818

/* A weak estimate's limit: the pilots' level times FACTOR, less DROP bits, with PAD zeros */
#define PNT_WEAK_FACTOR 42
#define PNT_WEAK_FACTOR_BITS 6
#define PNT_WEAK_DROP 7
#define PNT_WEAK_PAD 0
#define PNT_WEAK_STRENGTH_BITS 7

/* Latencies in cycles */
#define PNT_LATENCY 60
#define PNT_PILOT_SEQUENCE_LATENCY 4
#define PNT_PILOT_DEMOD_LATENCY 2
#define PNT_GROUP_SUM_LATENCY 0
#define PNT_PILOT_STORE_LATENCY 2
#define PNT_Z_FILTER_LATENCY 11
#define PNT_CORDIC_ARG_LATENCY 9
#define PNT_PHASE_INTERP_LATENCY 5
#define PNT_CORDIC_ROTATE_LATENCY 5
#define PNT_GAIN_LATENCY 4
#define PNT_REFINE_LATENCY 0
#define PNT_DEMAP_LATENCY 7
#define PNT_STORE_LATENCY 8
#define PNT_PHASE_LATENCY 25
#define PNT_RESULT_LATENCY 41
#define PNT_REFINE_ERROR_LATENCY 5
#define PNT_REFINE_WINDOW_LATENCY 16
#define PNT_REFINE_ROTATE_LATENCY 5
#define PNT_HEADER_LATENCY 0
#define PNT_ENERGY_LATENCY 5
#define PNT_PHASE_HOLD_LATENCY 0
#define PNT_KNOT_INTERP_LATENCY 0
#define PNT_LEVEL_LATENCY 0

/* Registers */
#define PNT_ADDRESS_BITS 8
#define PNT_LAYOUT_ID 806331883
#define PNT_SEQUENCE_RESET 0
#define PNT_SCALE_REGISTER 1
#define PNT_DECISION_SCALE_RESET 913

/* r. A checksum of the formats and sizes. Compare it with LAYOUT_ID before a reload. */
#define PNT_REG_LAYOUT 0x00

/* rw. Only without grants. The pilot sequence of the next symbol to begin; the core counts on from there. A
   read gives what was last written. A value out of range is refused. */
#define PNT_REG_SEQUENCE 0x04
#define PNT_SEQUENCE_SLOT_LSB 0
#define PNT_SEQUENCE_SLOT_BITS 10
#define PNT_SEQUENCE_SYMBOL_LSB 12
#define PNT_SEQUENCE_SYMBOL_BITS 4
#define PNT_SEQUENCE_N_ID_LSB 16
#define PNT_SEQUENCE_N_ID_BITS 10
#define PNT_SEQUENCE_RNTI_LSB 28
#define PNT_SEQUENCE_RNTI_BITS 2

/* w. Any write sets the counters to zero. */
#define PNT_REG_CLEAR 0x08

/* rw. Only with passes or soft bits, if the level is not measured. For a signal at g times its nominal
   amplitude, write DECISION_SCALE_RESET / g; 0 turns the passes off. It changes between two symbols. A value
   out of range is refused. */
#define PNT_REG_DECISION_SCALE 0x0c
#define PNT_DECISION_SCALE_VALUE_LSB 0
#define PNT_DECISION_SCALE_VALUE_BITS 12

/* r. Counts whole symbols received. */
#define PNT_REG_SYMBOLS 0x10

/* r. Counts packets that ended early, and were dropped. */
#define PNT_REG_EARLY_TLAST 0x14

/* r. Counts symbols whose last beat had no tlast. */
#define PNT_REG_MISSING_TLAST 0x18

/* r. Counts beats whose tkeep was not that of their place in the symbol. */
#define PNT_REG_BAD_TKEEP 0x1c

/* r. Counts packets whose tuser named no bank; they use bank 0. */
#define PNT_REG_BAD_BANK 0x20

/* r. Counts I or Q values of the estimate that saturated. */
#define PNT_REG_SAT_ESTIMATE 0x24

/* r. Counts I or Q values that saturated at the output, or ahead of a pass. */
#define PNT_REG_SAT_OUTPUT 0x28

/* r. Counts symbols that were not tracked: the estimate was too weak for the pilots' level, as with a wrong
   pilot sequence, an empty ROM or no signal. */
#define PNT_REG_WEAK_ESTIMATE 0x2c

/* r. Only with grants. Counts packets whose tuser was illegal; they are dropped. */
#define PNT_REG_BAD_GRANT 0x30

/* w. Any write starts a new load of the spare bank. */
#define PNT_REG_FILTER_BEGIN 0x40

/* w. The next word of the load. A word too many is refused. */
#define PNT_REG_FILTER_DATA 0x44

/* w. The loaded filter becomes the bank with this number, between two symbols; the response comes after that.
   Refused if the load is not complete or the bank does not exist. */
#define PNT_REG_FILTER_COMMIT 0x48

/* r. The first symbol that used the last commit, in whole symbols since reset. */
#define PNT_REG_FILTER_SYMBOL 0x4c

/* r. Only in a reloadable core that has passes or soft bits, like the next four. A checksum of their tables'
   shapes. Compare it with TABLES_LAYOUT_ID before a reload. */
#define PNT_REG_TABLES_LAYOUT 0x50

/* w. Any write starts a new load of the spare tables. */
#define PNT_REG_TABLES_BEGIN 0x54

/* w. The next word of the load. A word too many is refused. */
#define PNT_REG_TABLES_DATA 0x58

/* w. Any write puts all loaded tables in use, between two symbols; the response comes after that. Refused if
   the load is not complete. */
#define PNT_REG_TABLES_COMMIT 0x5c

/* r. The first symbol that used the last commit, in whole symbols since reset. */
#define PNT_REG_TABLES_SYMBOL 0x60

/* static const uint32_t filters[PNT_BANKS][PNT_BANK_BUS_WORDS] = PNT_FILTER_BUS_WORDS;
 * To load one into a core with PNT_RELOADABLE: check that LAYOUT reads PNT_LAYOUT_ID, write FILTER_BEGIN,
 * write each word to FILTER_DATA, and write the number of the bank that it replaces to FILTER_COMMIT. */
#define PNT_BANK_BUS_WORDS 8
#define PNT_FILTER_BUS_WORDS { \
  { \
    0x0000006du, 0x000005a3u, 0x0000046du, 0x00000000u, 0x00000000u, 0x00000000u, 0x00000000u, 0x00000000u \
  }, \
}

#endif
