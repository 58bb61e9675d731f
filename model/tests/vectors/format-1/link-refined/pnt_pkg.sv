// Written by `pntrack vectors`. To change a value, change the configuration and run that again.
// A table is one flat vector with entry 0 lowest.

// Some constants are here for benches and for other cores.
/* verilator lint_off UNUSEDPARAM */
package pnt_pkg;

  // Stream
  localparam int DFT_SIZE = 96;
  localparam int LANES = 2;
  localparam int BEATS = 48;
  localparam int BEAT_BITS = 6;
  localparam int LAST_BEAT_LANES = 2;
  localparam int IN_LANE_BITS = 24;
  localparam int OUT_LANE_BITS = 24;
  localparam int PAGES = 3;
  localparam int PAGE_BITS = 2;
  localparam int FIFO_DEPTH = 209;

  // Formats: a word's value is raw / 2**FRAC, in units of full scale or in turns
  localparam int ROUND_FLOOR = 0;
  localparam int ROUND_HALF_UP = 1;
  localparam int ROUND_HALF_EVEN = 2;
  localparam int ROUNDING = 1;
  localparam int INPUT_BITS = 12;
  localparam int INPUT_FRAC = 11;
  localparam int PILOT_BITS = 14;
  localparam int PILOT_FRAC = 11;
  localparam int GROUP_BITS = 14;
  localparam int GROUP_FRAC = 11;
  localparam int ACCUMULATOR_BITS = 27;
  localparam int ACCUMULATOR_FRAC = 20;
  localparam int ESTIMATE_BITS = 12;
  localparam int ESTIMATE_FRAC = 10;
  localparam int ANGLE_BITS = 12;
  localparam int ANGLE_FRAC = 12;
  localparam int PHASE_BITS = 12;
  localparam int PHASE_FRAC = 12;
  localparam int ROTATED_BITS = 15;
  localparam int ROTATED_FRAC = 13;
  localparam int DEROTATED_BITS = 12;
  localparam int DEROTATED_FRAC = 11;
  localparam int ERROR_1_BITS = 8;
  localparam int ERROR_1_FRAC = 6;
  localparam int CORRECTION_1_BITS = 11;
  localparam int CORRECTION_1_FRAC = 9;
  localparam int REFINED_1_BITS = 12;
  localparam int REFINED_1_FRAC = 11;
  localparam int ERROR_2_BITS = 8;
  localparam int ERROR_2_FRAC = 6;
  localparam int CORRECTION_2_BITS = 11;
  localparam int CORRECTION_2_FRAC = 9;
  localparam int OUTPUT_BITS = 12;
  localparam int OUTPUT_FRAC = 11;
  localparam int COEF_BITS = 10;
  localparam int COEF_FRAC = 9;

  // Pilots
  localparam int PILOTS = 6;
  localparam int PER_GROUP = 1;
  localparam int SUMMED_PILOTS = 1;
  localparam logic [127:0] PILOT_MASKS = 128'h10101010101;
  localparam logic [127:0] GROUP_END_MASKS = 128'h10101010101;
  localparam int SYMBOLS_PER_SLOT = 14;
  localparam int SLOTS_PER_FRAME = 640;
  localparam int MAX_N_ID = 1007;
  localparam logic [30:0] GOLD_X1_START = 31'h5e485840;
  localparam logic [960:0] GOLD_X2_JUMP = 961'he0ffeb60e0ffe8e0e0ffefe0e0ffe0e0e0ffe0e0e0ffe0e0e0ffe0e0e0fff0e0e0fe10e0e0fe10e0e0fe10e0e0ff10e0e0e110e0e0e110e0e0e110e0e0f110e0e11110e0e11110e0e19110e0ef9110e0f19110e0f19110e0f99110e0099110e0099110e0099110e0099110e0099110e0099110e0099110e;

  // Filter
  localparam int FILTER_INPUTS = 6;
  localparam int FILTER_TAPS = 6;
  localparam int FILTER_ROWS = 24;
  localparam int ROW_STEP = 4;
  localparam int ROW_STEP_LOG2 = 2;
  localparam int ROWS_PER_BEAT = 1;
  localparam int BEATS_PER_ROW = 2;
  localparam int BANKS = 1;
  localparam int BANK_BITS = 1;
  localparam int BANK_ROWS = 24;
  localparam int RELOADABLE = 0;
  localparam int COLUMN_BITS = 3;
  localparam int LINE_BITS = 1;
  localparam int ROW_BITS = 64;
  localparam int ROW_BUS_WORDS = 2;

  // CORDICs
  localparam int ARG_ITERATIONS = 11;
  localparam int ARG_GUARD_BITS = 2;
  localparam int ARG_NORMALISE_STEPS = 4;
  localparam int ARG_X_BITS = 15;
  localparam logic [351:0] ARG_Y_BITS = 352'h700000008000000090000000a0000000b0000000c0000000d0000000e0000000f0000000f0000000e;
  localparam logic [351:0] ARG_ATAN = 352'h3000000050000000a000000140000002900000051000000a3000001440000027f000004b900000800;
  localparam int ROTATE_ITERATIONS = 10;
  localparam int ROTATE_GUARD_BITS = 2;
  localparam logic [319:0] ROTATE_Z_BITS = 320'h400000005000000060000000700000008000000090000000a0000000b0000000c0000000c;
  localparam logic [319:0] ROTATE_ATAN = 320'h3000000050000000a000000140000002900000051000000a3000001440000027f000004b9;
  localparam int GAIN = 220;
  localparam int GAIN_PRODUCT_BITS = 23;
  localparam int GAIN_PRODUCT_FRAC = 21;
  localparam int GAIN_TERMS = 3;
  localparam logic [95:0] GAIN_SHIFTS = 96'h20000000500000008;
  localparam logic [2:0] GAIN_NEGATIVE = 3'h6;

  // Refinement; its errors and corrections are in radians
  localparam int REFINE_PASSES = 2;
  localparam int REFINE_CELL_BITS = 6;
  localparam int REFINE_SCALE_SHIFT = 13;
  localparam int REFINE_ERROR_BITS = 8;
  localparam int REFINE_STAGES = 6;
  localparam int REFINE_STAGE_COUNT_BITS = 4;
  localparam int REFINE_CORRECTION_BITS = 11;
  localparam int REFINE_CORRECTION_FRAC = 9;

  // Latencies in cycles
  localparam int LATENCY = 219;
  localparam int PILOT_SEQUENCE_LATENCY = 4;
  localparam int PILOT_DEMOD_LATENCY = 2;
  localparam int GROUP_SUM_LATENCY = 0;
  localparam int PILOT_STORE_LATENCY = 2;
  localparam int Z_FILTER_LATENCY = 13;
  localparam int CORDIC_ARG_LATENCY = 17;
  localparam int PHASE_INTERP_LATENCY = 5;
  localparam int CORDIC_ROTATE_LATENCY = 11;
  localparam int GAIN_LATENCY = 4;
  localparam int REFINE_LATENCY = 108;
  localparam int STORE_LATENCY = 8;
  localparam int PHASE_LATENCY = 35;
  localparam int RESULT_LATENCY = 158;
  localparam int REFINE_ERROR_LATENCY = 5;
  localparam int REFINE_WINDOW_LATENCY = 44;
  localparam int REFINE_ROTATE_LATENCY = 5;

  // Registers
  localparam int ADDRESS_BITS = 8;
  localparam int LAYOUT_ID = 336662118;
  localparam int SEQUENCE_RESET = 0;
  localparam int DECISION_SCALE_RESET = 520;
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
  localparam int REG_FILTER_BEGIN = 64;
  localparam int REG_FILTER_DATA = 68;
  localparam int REG_FILTER_COMMIT = 72;
  localparam int REG_FILTER_SYMBOL = 76;

endpackage
/* verilator lint_on UNUSEDPARAM */
