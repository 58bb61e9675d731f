// Written by `pntrack vectors`. To change a value, change the configuration and run that again.
// A table is one flat vector with entry 0 lowest.

// Some constants are here for benches and for other cores.
/* verilator lint_off UNUSEDPARAM */
package pnt_pkg;

  // Stream
  localparam int DFT_SIZE = 60;
  localparam int LANES = 1;
  localparam int BEATS = 60;
  localparam int BEAT_BITS = 6;
  localparam int LAST_BEAT_LANES = 1;
  localparam int IN_LANE_BITS = 32;
  localparam int OUT_LANE_BITS = 32;
  localparam int PAGES = 3;
  localparam int PAGE_BITS = 2;
  localparam int FIFO_DEPTH = 127;

  // Formats: a word's value is raw / 2**FRAC, in units of full scale or in turns
  localparam int ROUND_FLOOR = 0;
  localparam int ROUND_HALF_UP = 1;
  localparam int ROUND_HALF_EVEN = 2;
  localparam int ROUNDING = 2;
  localparam int INPUT_BITS = 16;
  localparam int INPUT_FRAC = 15;
  localparam int PILOT_BITS = 18;
  localparam int PILOT_FRAC = 15;
  localparam int GROUP_BITS = 20;
  localparam int GROUP_FRAC = 15;
  localparam int ACCUMULATOR_BITS = 37;
  localparam int ACCUMULATOR_FRAC = 28;
  localparam int ESTIMATE_BITS = 16;
  localparam int ESTIMATE_FRAC = 12;
  localparam int ANGLE_BITS = 16;
  localparam int ANGLE_FRAC = 16;
  localparam int PHASE_BITS = 16;
  localparam int PHASE_FRAC = 16;
  localparam int ROTATED_BITS = 19;
  localparam int ROTATED_FRAC = 17;
  localparam int OUTPUT_BITS = 16;
  localparam int OUTPUT_FRAC = 15;
  localparam int COEF_BITS = 14;
  localparam int COEF_FRAC = 13;

  // Pilots
  localparam int PILOTS = 32;
  localparam int PER_GROUP = 4;
  localparam int SUMMED_PILOTS = 4;
  localparam logic [63:0] PILOT_MASKS = 64'hf03c3c7878f0f0f;
  localparam logic [63:0] GROUP_END_MASKS = 64'h802020404080808;
  localparam int SYMBOLS_PER_SLOT = 14;
  localparam int SLOTS_PER_FRAME = 640;
  localparam int MAX_N_ID = 1007;
  localparam logic [30:0] GOLD_X1_START = 31'h5e485840;
  localparam logic [960:0] GOLD_X2_JUMP = 961'he0ffeb60e0ffe8e0e0ffefe0e0ffe0e0e0ffe0e0e0ffe0e0e0ffe0e0e0fff0e0e0fe10e0e0fe10e0e0fe10e0e0ff10e0e0e110e0e0e110e0e0e110e0e0f110e0e11110e0e11110e0e19110e0ef9110e0f19110e0f19110e0f99110e0099110e0099110e0099110e0099110e0099110e0099110e0099110e;

  // Filter
  localparam int FILTER_INPUTS = 8;
  localparam int FILTER_TAPS = 8;
  localparam int FILTER_ROWS = 15;
  localparam int ROW_STEP = 4;
  localparam int ROW_STEP_LOG2 = 2;
  localparam int ROWS_PER_BEAT = 1;
  localparam int BEATS_PER_ROW = 4;
  localparam int BANKS = 1;
  localparam int BANK_BITS = 1;
  localparam int BANK_ROWS = 16;
  localparam int RELOADABLE = 0;
  localparam int COLUMN_BITS = 3;
  localparam int LINE_BITS = 1;
  localparam int ROW_BITS = 116;
  localparam int ROW_BUS_WORDS = 4;

  // CORDICs
  localparam int ARG_ITERATIONS = 16;
  localparam int ARG_GUARD_BITS = 2;
  localparam int ARG_NORMALISE_STEPS = 4;
  localparam int ARG_X_BITS = 19;
  localparam logic [511:0] ARG_Y_BITS = 512'h70000000700000008000000090000000a0000000b0000000c0000000d0000000e0000000f000000100000001100000012000000130000001300000012;
  localparam logic [511:0] ARG_ATAN = 512'h100000003000000050000000a000000140000002900000051000000a3000001460000028c0000051700000a2c00001444000027ed00004b9000008000;
  localparam int ROTATE_ITERATIONS = 15;
  localparam int ROTATE_GUARD_BITS = 2;
  localparam logic [479:0] ROTATE_Z_BITS = 480'h30000000400000005000000060000000700000008000000090000000a0000000b0000000c0000000d0000000e0000000f0000001000000010;
  localparam logic [479:0] ROTATE_ATAN = 480'h100000003000000050000000a000000140000002900000051000000a3000001460000028c0000051700000a2c00001444000027ed00004b90;
  localparam int GAIN = 14070;
  localparam int GAIN_PRODUCT_BITS = 33;
  localparam int GAIN_PRODUCT_FRAC = 31;
  localparam int GAIN_TERMS = 5;
  localparam logic [159:0] GAIN_SHIFTS = 160'h100000003000000080000000b0000000e;
  localparam logic [4:0] GAIN_NEGATIVE = 5'h1e;

  // Refinement; its errors and corrections are in radians
  localparam int REFINE_PASSES = 0;
  localparam int REFINE_CELL_BITS = 6;
  localparam int REFINE_SCALE_SHIFT = 0;
  localparam int REFINE_ERROR_BITS = 8;
  localparam int REFINE_STAGES = 6;
  localparam int REFINE_STAGE_COUNT_BITS = 4;
  localparam int REFINE_CORRECTION_BITS = 11;
  localparam int REFINE_CORRECTION_FRAC = 9;

  // Latencies in cycles
  localparam int LATENCY = 139;
  localparam int PILOT_SEQUENCE_LATENCY = 4;
  localparam int PILOT_DEMOD_LATENCY = 2;
  localparam int GROUP_SUM_LATENCY = 2;
  localparam int PILOT_STORE_LATENCY = 2;
  localparam int Z_FILTER_LATENCY = 13;
  localparam int CORDIC_ARG_LATENCY = 22;
  localparam int PHASE_INTERP_LATENCY = 7;
  localparam int CORDIC_ROTATE_LATENCY = 16;
  localparam int GAIN_LATENCY = 6;
  localparam int REFINE_LATENCY = 0;
  localparam int STORE_LATENCY = 10;
  localparam int PHASE_LATENCY = 42;
  localparam int RESULT_LATENCY = 64;
  localparam int REFINE_ERROR_LATENCY = 5;
  localparam int REFINE_WINDOW_LATENCY = 75;
  localparam int REFINE_ROTATE_LATENCY = 5;

  // Registers
  localparam int ADDRESS_BITS = 8;
  localparam int LAYOUT_ID = 840963308;
  localparam int SEQUENCE_RESET = 871301120;
  localparam int DECISION_SCALE_RESET = 0;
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
