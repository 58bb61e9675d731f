// Written by `pntrack vectors`. To change a value, change the configuration and run that again.
// A table is one flat vector with entry 0 lowest.

// Some constants are here for benches and for other cores.
/* verilator lint_off UNUSEDPARAM */
package pnt_pkg;

  // Stream
  localparam int DFT_SIZE = 12;
  localparam int LANES = 2;
  localparam int BEATS = 6;
  localparam int BEAT_BITS = 3;
  localparam int LAST_BEAT_LANES = 2;
  localparam int IN_LANE_BITS = 16;
  localparam int OUT_LANE_BITS = 32;
  localparam int RESULT_LANE_BITS = 26;
  localparam int IN_IM_LSB = 8;
  localparam int OUT_IM_LSB = 8;
  localparam int USER_BITS = 1;
  localparam int PAGES = 8;
  localparam int PAGE_BITS = 3;
  localparam int BUFFER_DEPTH = 48;
  localparam int FIFO_DEPTH = 50;

  // Formats: a word's value is raw / 2**FRAC, in units of full scale or in turns
  localparam int ROUND_FLOOR = 0;
  localparam int ROUND_HALF_UP = 1;
  localparam int ROUND_HALF_EVEN = 2;
  localparam int ROUNDING = 1;
  localparam int INPUT_BITS = 5;
  localparam int INPUT_FRAC = 4;
  localparam int PILOT_BITS = 7;
  localparam int PILOT_FRAC = 4;
  localparam int GROUP_BITS = 7;
  localparam int GROUP_FRAC = 4;
  localparam int ACCUMULATOR_BITS = 13;
  localparam int ACCUMULATOR_FRAC = 8;
  localparam int ESTIMATE_BITS = 5;
  localparam int ESTIMATE_FRAC = 3;
  localparam int ANGLE_BITS = 6;
  localparam int ANGLE_FRAC = 6;
  localparam int PHASE_BITS = 6;
  localparam int PHASE_FRAC = 6;
  localparam int ROTATED_BITS = 8;
  localparam int ROTATED_FRAC = 6;
  localparam int OUTPUT_BITS = 5;
  localparam int OUTPUT_FRAC = 4;
  localparam int LLR_BITS = 6;
  localparam int LLR_FRAC = 1;
  localparam int COEF_BITS = 5;
  localparam int COEF_FRAC = 4;

  // Pilots
  localparam int PILOTS = 3;
  localparam int PER_GROUP = 1;
  localparam int SUMMED_PILOTS = 1;
  localparam logic [15:0] PILOT_MASKS = 16'h15;
  localparam logic [15:0] GROUP_END_MASKS = 16'h15;
  localparam int SYMBOLS_PER_SLOT = 14;
  localparam int SLOTS_PER_FRAME = 640;
  localparam int MAX_N_ID = 1007;
  localparam logic [30:0] GOLD_X1_START = 31'h5e485840;
  localparam logic [960:0] GOLD_X2_JUMP = 961'he0ffeb60e0ffe8e0e0ffefe0e0ffe0e0e0ffe0e0e0ffe0e0e0ffe0e0e0fff0e0e0fe10e0e0fe10e0e0fe10e0e0ff10e0e0e110e0e0e110e0e0e110e0e0f110e0e11110e0e11110e0e19110e0ef9110e0f19110e0f19110e0f99110e0099110e0099110e0099110e0099110e0099110e0099110e0099110e;

  // Grants: the fields of tuser, and tables by a size's index. Without grants there is one size
  localparam int GRANTS = 0;
  localparam int MAX_PRBS = 0;
  localparam int MODULATION_MASK = 0;
  localparam logic [7:0] MODULATION_RANKS = 8'h0;
  localparam int TERMINALS = 1;
  localparam int LEAST_CYCLES = 6;
  localparam int PAGE_SLACK = 0;
  localparam int BUFFER_SLACK = 4;
  localparam int SOURCE_OWN = 0;
  localparam int SOURCE_HELD = 1;
  localparam int SOURCE_STALE = 2;
  localparam int PATTERNS = 6;
  localparam logic [31:0] PATTERN_GROUPS = 32'h844220;
  localparam logic [31:0] PATTERN_PER_GROUP = 32'h442420;
  localparam logic [63:0] PATTERN_PILOTS = 64'h201008080400;
  localparam logic [31:0] PATTERN_LEAST_PRBS = 32'h321111;
  localparam logic [63:0] PATTERN_FIRST_ROWS = 64'h0;
  localparam int SIZE_COUNT = 1;
  localparam logic [31:0] SIZES = 32'hc;
  localparam logic [31:0] SIZE_WRAPS = 32'hc;
  localparam logic [63:0] SIZE_STEPS = 64'h0;
  localparam logic [3:0] SIZE_CLASSES = 4'h0;
  localparam int SEGMENTS = 16;
  localparam int KNOT_LEAD = 0;
  localparam int POSITION_FRAC = 20;
  localparam int FRACTION_BITS = 2;
  localparam int USER_PRBS_LSB = 0;
  localparam int USER_PRBS_BITS = 9;
  localparam int USER_PATTERN_LSB = 9;
  localparam int USER_PATTERN_BITS = 3;
  localparam int USER_MODULATION_LSB = 12;
  localparam int USER_MODULATION_BITS = 2;
  localparam int USER_SOURCE_LSB = 14;
  localparam int USER_SOURCE_BITS = 2;
  localparam int USER_SLOT_LSB = 16;
  localparam int USER_SLOT_BITS = 10;
  localparam int USER_PTRS_SYMBOL_LSB = 26;
  localparam int USER_PTRS_SYMBOL_BITS = 4;
  localparam int USER_RNTI_LSB = 30;
  localparam int USER_RNTI_BITS = 2;
  localparam int USER_N_ID_LSB = 32;
  localparam int USER_N_ID_BITS = 10;
  localparam int USER_FIRST_LSB = 42;
  localparam int USER_FIRST_BITS = 1;
  localparam int USER_TERMINAL_LSB = 43;
  localparam int USER_TERMINAL_BITS = 5;
  localparam int USER_BANK_LSB = 48;
  localparam int USER_BANK_BITS = 4;
  localparam int PACKET_SIZE_LSB = 0;
  localparam int PACKET_SIZE_BITS = 1;
  localparam int PACKET_PATTERN_LSB = 1;
  localparam int PACKET_PATTERN_BITS = 3;
  localparam int PACKET_MODULATION_LSB = 4;
  localparam int PACKET_MODULATION_BITS = 2;
  localparam int PACKET_SOURCE_LSB = 6;
  localparam int PACKET_SOURCE_BITS = 2;
  localparam int PACKET_FIRST_LSB = 8;
  localparam int PACKET_FIRST_BITS = 1;
  localparam int PACKET_TERMINAL_LSB = 9;
  localparam int PACKET_TERMINAL_BITS = 1;
  localparam int PACKET_BITS = 10;

  // The fourth power of a symbol without PT-RS, with grants and passes
  localparam int FOURTH_POWER = 0;
  localparam int FOURTH_CELL_SHIFT = 0;
  localparam int FOURTH_PART_BITS = 6;
  localparam int FOURTH_SUM_BITS = 16;
  localparam logic [15:0] FOURTH_TABLE = 16'h0;
  localparam int FOURTH_CLASS_MASK = 0;
  localparam logic [31:0] FOURTH_FIRST_ROWS = 32'h0;

  // Filter
  localparam int FILTER_INPUTS = 3;
  localparam int FILTER_TAPS = 2;
  localparam int FILTER_ROWS = 3;
  localparam int ROW_STEP = 4;
  localparam int ROW_STEP_LOG2 = 2;
  localparam int ROWS_PER_BEAT = 1;
  localparam int BEATS_PER_ROW = 2;
  localparam int BANKS = 1;
  localparam int BANK_BITS = 1;
  localparam int BANK_ROWS = 8;
  localparam int ROW_MULTIPLE = 8;
  localparam int RELOADABLE = 0;
  localparam int COLUMN_BITS = 1;
  localparam int LINE_BITS = 1;
  localparam int ROW_BITS = 12;
  localparam int ROW_BUS_WORDS = 1;

  // CORDICs
  localparam int ARG_ITERATIONS = 4;
  localparam int ARG_GUARD_BITS = 2;
  localparam int ARG_NORMALISE_STEPS = 3;
  localparam int ARG_X_BITS = 8;
  localparam logic [127:0] ARG_Y_BITS = 128'h7000000080000000800000007;
  localparam logic [127:0] ARG_ATAN = 128'h50000000a0000001300000020;
  localparam int ROTATE_ITERATIONS = 4;
  localparam int ROTATE_GUARD_BITS = 2;
  localparam logic [127:0] ROTATE_Z_BITS = 128'h4000000050000000600000006;
  localparam logic [127:0] ROTATE_ATAN = 128'h3000000050000000a00000013;
  localparam int GAIN = 220;
  localparam int GAIN_PRODUCT_BITS = 16;
  localparam int GAIN_PRODUCT_FRAC = 14;
  localparam int GAIN_TERMS = 3;
  localparam logic [95:0] GAIN_SHIFTS = 96'h20000000500000008;
  localparam logic [2:0] GAIN_NEGATIVE = 3'h6;

  // Refinement; its errors and corrections are in radians
  localparam int REFINE_PASSES = 0;
  localparam int REFINE_CELL_BITS = 6;
  localparam int REFINE_SCALE_SHIFT = 0;
  localparam int REFINE_ERROR_BITS = 8;
  localparam int REFINE_STAGES = 4;
  localparam int REFINE_STAGE_COUNT_BITS = 4;
  localparam int REFINE_GAIN_BITS = 4;
  localparam int REFINE_WINDOW_BITS = 4;
  localparam int REFINE_KINDS = 1;
  localparam int REFINE_KIND_BITS = 1;
  localparam int REFINE_TABLE_COUNT = 1;
  localparam int REFINE_TABLE_BITS = 1;
  localparam logic [7:0] REFINE_TABLE_OF_START = 8'hc0;
  localparam int REFINE_CORRECTION_BITS = 11;
  localparam int REFINE_CORRECTION_FRAC = 9;

  // The level, if the core measures it
  localparam int MEASURES_LEVEL = 0;
  localparam int LEVEL_CELL_BITS = 1;
  localparam int LEVEL_CELL_SHIFT = 0;
  localparam logic [31:0] LEVEL_SQUARES = 32'h10000;
  localparam int LEVEL_ENERGY_BITS = 2;
  localparam int LEVEL_TOTAL_BITS = 2;
  localparam int LEVEL_COUNT_BITS = 2;
  localparam int LEVEL_LONGEST = 14;
  localparam int LEVEL_OFFSET = 0;
  localparam int LEVEL_MANTISSA_BITS = 1;
  localparam int LEVEL_LOG_BITS = 14;
  localparam int LEVEL_LOG_FRAC = 8;
  localparam logic [31:0] LEVEL_LOG_TABLE = 32'h0;
  localparam logic [31:0] LEVEL_EXP_TABLE = 32'h0;
  localparam int LEVEL_QUEUE_BITS = 4;

  // Soft bits, if the core gives them
  localparam int SOFT_BITS = 1;
  localparam int DEMAP_QM = 4;
  localparam int DEMAP_LLR_BITS = 6;
  localparam int DEMAP_CELL_BITS = 3;
  localparam int DEMAP_CROSS_BITS = 1;
  localparam int DEMAP_SCALE_SHIFT = 10;
  localparam int DEMAP_TABLE_COUNT = 1;

  // A load of the tables; without one, TABLE_ROWS is 0
  localparam int TABLE_ROWS = 0;
  localparam int TABLE_INDEX_BITS = 4;
  localparam int TABLE_ROW_BITS = 12;
  localparam int TABLE_LOAD_BITS = 18;
  localparam int TABLE_WINDOW_ROW = 16;
  localparam int TABLE_LLR_ROW = 0;
  localparam int TABLES_LAYOUT_ID = 1542686818;

  // A weak estimate's limit: the pilots' level times FACTOR, less DROP bits, with PAD zeros
  localparam int WEAK_FACTOR = 42;
  localparam int WEAK_FACTOR_BITS = 6;
  localparam int WEAK_DROP = 7;
  localparam int WEAK_PAD = 0;
  localparam int WEAK_STRENGTH_BITS = 7;

  // Latencies in cycles
  localparam int LATENCY = 60;
  localparam int PILOT_SEQUENCE_LATENCY = 4;
  localparam int PILOT_DEMOD_LATENCY = 2;
  localparam int GROUP_SUM_LATENCY = 0;
  localparam int PILOT_STORE_LATENCY = 2;
  localparam int Z_FILTER_LATENCY = 11;
  localparam int CORDIC_ARG_LATENCY = 9;
  localparam int PHASE_INTERP_LATENCY = 5;
  localparam int CORDIC_ROTATE_LATENCY = 5;
  localparam int GAIN_LATENCY = 4;
  localparam int REFINE_LATENCY = 0;
  localparam int DEMAP_LATENCY = 7;
  localparam int STORE_LATENCY = 8;
  localparam int PHASE_LATENCY = 25;
  localparam int RESULT_LATENCY = 41;
  localparam int REFINE_ERROR_LATENCY = 5;
  localparam int REFINE_WINDOW_LATENCY = 16;
  localparam int REFINE_ROTATE_LATENCY = 5;
  localparam int HEADER_LATENCY = 0;
  localparam int ENERGY_LATENCY = 5;
  localparam int PHASE_HOLD_LATENCY = 0;
  localparam int KNOT_INTERP_LATENCY = 0;
  localparam int LEVEL_LATENCY = 0;

  // Registers
  localparam int ADDRESS_BITS = 8;
  localparam int LAYOUT_ID = 806331883;
  localparam int SEQUENCE_RESET = 0;
  localparam int SCALE_REGISTER = 1;
  localparam int DECISION_SCALE_RESET = 913;
  localparam int REG_LAYOUT = 0;
  localparam int REG_SEQUENCE = 4;
  localparam int SEQUENCE_SLOT_LSB = 0;
  localparam int SEQUENCE_SLOT_BITS = 10;
  localparam int SEQUENCE_SYMBOL_LSB = 12;
  localparam int SEQUENCE_SYMBOL_BITS = 4;
  localparam int SEQUENCE_N_ID_LSB = 16;
  localparam int SEQUENCE_N_ID_BITS = 10;
  localparam int SEQUENCE_RNTI_LSB = 28;
  localparam int SEQUENCE_RNTI_BITS = 2;
  localparam int REG_CLEAR = 8;
  localparam int REG_DECISION_SCALE = 12;
  localparam int DECISION_SCALE_VALUE_LSB = 0;
  localparam int DECISION_SCALE_VALUE_BITS = 12;
  localparam int REG_SYMBOLS = 16;
  localparam int REG_EARLY_TLAST = 20;
  localparam int REG_MISSING_TLAST = 24;
  localparam int REG_BAD_TKEEP = 28;
  localparam int REG_BAD_BANK = 32;
  localparam int REG_SAT_ESTIMATE = 36;
  localparam int REG_SAT_OUTPUT = 40;
  localparam int REG_WEAK_ESTIMATE = 44;
  localparam int REG_BAD_GRANT = 48;
  localparam int REG_FILTER_BEGIN = 64;
  localparam int REG_FILTER_DATA = 68;
  localparam int REG_FILTER_COMMIT = 72;
  localparam int REG_FILTER_SYMBOL = 76;
  localparam int REG_TABLES_LAYOUT = 80;
  localparam int REG_TABLES_BEGIN = 84;
  localparam int REG_TABLES_DATA = 88;
  localparam int REG_TABLES_COMMIT = 92;
  localparam int REG_TABLES_SYMBOL = 96;

endpackage
/* verilator lint_on UNUSEDPARAM */
