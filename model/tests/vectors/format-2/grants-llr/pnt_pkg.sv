// Written by `pntrack vectors`. To change a value, change the configuration and run that again.
// A table is one flat vector with entry 0 lowest.

// Some constants are here for benches and for other cores.
/* verilator lint_off UNUSEDPARAM */
package pnt_pkg;

  // Stream
  localparam int DFT_SIZE = 96;
  localparam int LANES = 4;
  localparam int BEATS = 24;
  localparam int BEAT_BITS = 8;
  localparam int LAST_BEAT_LANES = 4;
  localparam int IN_LANE_BITS = 24;
  localparam int OUT_LANE_BITS = 32;
  localparam int RESULT_LANE_BITS = 26;
  localparam int IN_IM_LSB = 12;
  localparam int OUT_IM_LSB = 12;
  localparam int USER_BITS = 52;
  localparam int PAGES = 10;
  localparam int PAGE_BITS = 4;
  localparam int BUFFER_DEPTH = 112;
  localparam int FIFO_DEPTH = 151;

  // Formats: a word's value is raw / 2**FRAC, in units of full scale or in turns
  localparam int ROUND_FLOOR = 0;
  localparam int ROUND_HALF_UP = 1;
  localparam int ROUND_HALF_EVEN = 2;
  localparam int ROUNDING = 1;
  localparam int INPUT_BITS = 12;
  localparam int INPUT_FRAC = 11;
  localparam int PILOT_BITS = 14;
  localparam int PILOT_FRAC = 11;
  localparam int GROUP_BITS = 16;
  localparam int GROUP_FRAC = 11;
  localparam int ACCUMULATOR_BITS = 29;
  localparam int ACCUMULATOR_FRAC = 20;
  localparam int ESTIMATE_BITS = 12;
  localparam int ESTIMATE_FRAC = 8;
  localparam int ANGLE_BITS = 12;
  localparam int ANGLE_FRAC = 12;
  localparam int POWER_SUM_BITS = 16;
  localparam int POWER_SUM_FRAC = 11;
  localparam int POWER_ANGLE_BITS = 12;
  localparam int POWER_ANGLE_FRAC = 12;
  localparam int KNOT_BITS = 12;
  localparam int KNOT_FRAC = 12;
  localparam int PHASE_BITS = 12;
  localparam int PHASE_FRAC = 12;
  localparam int ENERGY_BITS = 20;
  localparam int ENERGY_FRAC = 0;
  localparam int SCALE_BITS = 13;
  localparam int SCALE_FRAC = 0;
  localparam int ROTATED_BITS = 15;
  localparam int ROTATED_FRAC = 13;
  localparam int DEROTATED_BITS = 12;
  localparam int DEROTATED_FRAC = 11;
  localparam int ERROR_1_BITS = 8;
  localparam int ERROR_1_FRAC = 6;
  localparam int CORRECTION_1_BITS = 11;
  localparam int CORRECTION_1_FRAC = 9;
  localparam int OUTPUT_BITS = 12;
  localparam int OUTPUT_FRAC = 11;
  localparam int LLR_BITS = 6;
  localparam int LLR_FRAC = 1;
  localparam int COEF_BITS = 10;
  localparam int COEF_FRAC = 9;

  // Pilots
  localparam int PILOTS = 32;
  localparam int PER_GROUP = 4;
  localparam int SUMMED_PILOTS = 4;
  localparam logic [1023:0] PILOT_MASKS = 1024'h0;
  localparam logic [1023:0] GROUP_END_MASKS = 1024'h0;
  localparam int SYMBOLS_PER_SLOT = 14;
  localparam int SLOTS_PER_FRAME = 640;
  localparam int MAX_N_ID = 1007;
  localparam logic [30:0] GOLD_X1_START = 31'h5e485840;
  localparam logic [960:0] GOLD_X2_JUMP = 961'he0ffeb60e0ffe8e0e0ffefe0e0ffe0e0e0ffe0e0e0ffe0e0e0ffe0e0e0fff0e0e0fe10e0e0fe10e0e0fe10e0e0ff10e0e0e110e0e0e110e0e0e110e0e0f110e0e11110e0e11110e0e19110e0ef9110e0f19110e0f19110e0f99110e0099110e0099110e0099110e0099110e0099110e0099110e0099110e;

  // Grants: the fields of tuser, and tables by a size's index. Without grants there is one size
  localparam int GRANTS = 1;
  localparam int MAX_PRBS = 8;
  localparam int MODULATION_MASK = 3;
  localparam logic [7:0] MODULATION_RANKS = 8'ha4;
  localparam int TERMINALS = 4;
  localparam int LEAST_CYCLES = 19;
  localparam int PAGE_SLACK = 2;
  localparam int BUFFER_SLACK = 7;
  localparam int SOURCE_OWN = 0;
  localparam int SOURCE_HELD = 1;
  localparam int SOURCE_STALE = 2;
  localparam int PATTERNS = 6;
  localparam logic [31:0] PATTERN_GROUPS = 32'h844220;
  localparam logic [31:0] PATTERN_PER_GROUP = 32'h442420;
  localparam logic [63:0] PATTERN_PILOTS = 64'h201008080400;
  localparam logic [31:0] PATTERN_LEAST_PRBS = 32'h321111;
  localparam logic [63:0] PATTERN_FIRST_ROWS = 64'h4c3926130000;
  localparam int SIZE_COUNT = 7;
  localparam logic [127:0] SIZES = 128'h600048003c003000240018000c;
  localparam logic [127:0] SIZE_WRAPS = 128'h5d0046003b002f00230018000c;
  localparam logic [255:0] SIZE_STEPS = 256'h2aaab00038e39000444450005555600071c72000aaaab00155556;
  localparam logic [15:0] SIZE_CLASSES = 16'h1000;
  localparam int SEGMENTS = 16;
  localparam int KNOT_LEAD = 1;
  localparam int POSITION_FRAC = 20;
  localparam int FRACTION_BITS = 6;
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
  localparam int PACKET_SIZE_BITS = 3;
  localparam int PACKET_PATTERN_LSB = 3;
  localparam int PACKET_PATTERN_BITS = 3;
  localparam int PACKET_MODULATION_LSB = 6;
  localparam int PACKET_MODULATION_BITS = 2;
  localparam int PACKET_SOURCE_LSB = 8;
  localparam int PACKET_SOURCE_BITS = 2;
  localparam int PACKET_FIRST_LSB = 10;
  localparam int PACKET_FIRST_BITS = 1;
  localparam int PACKET_TERMINAL_LSB = 11;
  localparam int PACKET_TERMINAL_BITS = 2;
  localparam int PACKET_BITS = 13;

  // The fourth power of a symbol without PT-RS, with grants and passes
  localparam int FOURTH_POWER = 1;
  localparam int FOURTH_CELL_SHIFT = 7;
  localparam int FOURTH_PART_BITS = 6;
  localparam int FOURTH_SUM_BITS = 16;
  localparam logic [4095:0] FOURTH_TABLE = 4096'h1f0f1f0e1e0cdc0bda0ad609d2090d0887084108ba09330a2c0b670d230f21011f001f0f1f0dde0c9c0b990a55099008ca0844087c08f509ee0b280d240f21021e011f001f0edf0d9d0c5b0b180a13090e0887087f08b709b00ae90ce40f22035c025e015f001f0edf0d5d0c1b0ad7099108cb084308fa09f30b6d0d280f26045a039c029d015f001f0e9e0d5d0bda0a55098e094609fe0ab70bf10d6c0f2a0556049903db02dd019e001f0e9e0d1c0bd60b0f0a880a810b3a0c340db00f6e065205d50518041b02dd019e001e0e9a0d560c500bca0b840bfd0cb80df30f71070d069006130557045a031c019a00180ed50d900ccb0c860c800d3b0e360f740787074a070e069105d5045602d6015500130ed00e0c0d470d420dbd0e790fb707c107c40787074b068e050f03d002900150000e0f0b0e480e040e3f0ebb0fb907ba07fc07ff07c306c60588044a034b020c010b000a0f480ec50e810efd0fbb0733077507b7077a067e05810484038602c701c800c800070f450f020f3f0ffd062c066e06b0067305b7053a047d038002c20204014500c500040f820f800ffe04e70528056904ed0471043403b8033b02bd023f01810102008200020fc10fff032303240364032802ec02b00273023601f901bb017d013f00800041000100000121012101220126012a00ee00f100f400b700b900bb007d007e007f00000000;
  localparam int FOURTH_CLASS_MASK = 14;
  localparam logic [31:0] FOURTH_FIRST_ROWS = 32'h85725f00;

  // Filter
  localparam int FILTER_INPUTS = 8;
  localparam int FILTER_TAPS = 8;
  localparam int FILTER_ROWS = 19;
  localparam int ROW_STEP = 1;
  localparam int ROW_STEP_LOG2 = 0;
  localparam int ROWS_PER_BEAT = 1;
  localparam int BEATS_PER_ROW = 1;
  localparam int BANKS = 1;
  localparam int BANK_BITS = 1;
  localparam int BANK_ROWS = 152;
  localparam int ROW_MULTIPLE = 8;
  localparam int RELOADABLE = 0;
  localparam int COLUMN_BITS = 3;
  localparam int LINE_BITS = 1;
  localparam int ROW_BITS = 84;
  localparam int ROW_BUS_WORDS = 3;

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
  localparam int REFINE_PASSES = 1;
  localparam int REFINE_CELL_BITS = 3;
  localparam int REFINE_SCALE_SHIFT = 16;
  localparam int REFINE_ERROR_BITS = 8;
  localparam int REFINE_STAGES = 6;
  localparam int REFINE_STAGE_COUNT_BITS = 4;
  localparam int REFINE_GAIN_BITS = 4;
  localparam int REFINE_WINDOW_BITS = 8;
  localparam int REFINE_KINDS = 64;
  localparam int REFINE_KIND_BITS = 6;
  localparam int REFINE_TABLE_COUNT = 4;
  localparam int REFINE_TABLE_BITS = 2;
  localparam logic [7:0] REFINE_TABLE_OF_START = 8'hc0;
  localparam int REFINE_CORRECTION_BITS = 11;
  localparam int REFINE_CORRECTION_FRAC = 9;

  // The level, if the core measures it
  localparam int MEASURES_LEVEL = 1;
  localparam int LEVEL_CELL_BITS = 6;
  localparam int LEVEL_CELL_SHIFT = 5;
  localparam logic [1023:0] LEVEL_SQUARES = 1024'h7e007a10763072606ea06af0675063c060405cd05970562052e04fb04c9049804680439040b03de03b20387035d0334030c02e502bf029a027602530231021001f001d101b30196017a015f0145012c011400fd00e700d200be00ab0099008800780069005b004e00420037002d0024001c0015000f000a0006000300010000;
  localparam int LEVEL_ENERGY_BITS = 19;
  localparam int LEVEL_TOTAL_BITS = 23;
  localparam int LEVEL_COUNT_BITS = 11;
  localparam int LEVEL_LONGEST = 14;
  localparam int LEVEL_OFFSET = 6670;
  localparam int LEVEL_MANTISSA_BITS = 7;
  localparam int LEVEL_LOG_BITS = 15;
  localparam int LEVEL_LOG_FRAC = 8;
  localparam logic [2047:0] LEVEL_LOG_TABLE = 2048'hff00fe00fc00fb00f900f800f700f500f400f200f100ef00ee00ec00ea00e900e700e600e400e300e100e000de00dc00db00d900d800d600d400d300d100d000ce00cc00cb00c900c700c600c400c200c000bf00bd00bb00b900b800b600b400b200b100af00ad00ab00a900a800a600a400a200a0009e009c009b00990097009500930091008f008d008b00890087008500830081007f007d007b00790077007500720070006e006c006a0068006600630061005f005d005a0058005600540051004f004d004a0048004500430041003e003c0039003700340032002f002d002a0028002500220020001d001a0018001500120010000d000a000700040001;
  localparam logic [2047:0] LEVEL_EXP_TABLE = 2048'hff50fdf0fc90fb30f9d0f880f720f5d0f480f330f1e0f090ef40edf0ecb0eb60ea20e8e0e7a0e660e520e3e0e2a0e170e030df00ddc0dc90db60da30d900d7e0d6b0d580d460d340d210d0f0cfd0ceb0cd90cc80cb60ca40c930c810c700c5f0c4e0c3d0c2c0c1b0c0a0bfa0be90bd90bc80bb80ba80b980b880b780b680b580b480b390b290b1a0b0b0afb0aec0add0ace0abf0ab00aa10a930a840a760a670a590a4a0a3c0a2e0a200a120a0409f609e809db09cd09c009b209a50997098a097d0970096309560949093c092f09230916090908fd08f008e408d808cc08bf08b308a7089b088f08840878086c086008550849083e08330827081c08110806;
  localparam int LEVEL_QUEUE_BITS = 4;

  // Soft bits, if the core gives them
  localparam int SOFT_BITS = 1;
  localparam int DEMAP_QM = 4;
  localparam int DEMAP_LLR_BITS = 6;
  localparam int DEMAP_CELL_BITS = 4;
  localparam int DEMAP_CROSS_BITS = 1;
  localparam int DEMAP_SCALE_SHIFT = 15;
  localparam int DEMAP_TABLE_COUNT = 4;

  // A load of the tables; without one, TABLE_ROWS is 0
  localparam int TABLE_ROWS = 0;
  localparam int TABLE_INDEX_BITS = 9;
  localparam int TABLE_ROW_BITS = 12;
  localparam int TABLE_LOAD_BITS = 23;
  localparam int TABLE_WINDOW_ROW = 256;
  localparam int TABLE_LLR_ROW = 320;
  localparam int TABLES_LAYOUT_ID = 650291138;

  // A weak estimate's limit: the pilots' level times FACTOR, less DROP bits, with PAD zeros
  localparam int WEAK_FACTOR = 50;
  localparam int WEAK_FACTOR_BITS = 6;
  localparam int WEAK_DROP = 8;
  localparam int WEAK_PAD = 0;
  localparam int WEAK_STRENGTH_BITS = 17;

  // Latencies in cycles
  localparam int LATENCY = 167;
  localparam int PILOT_SEQUENCE_LATENCY = 7;
  localparam int PILOT_DEMOD_LATENCY = 2;
  localparam int GROUP_SUM_LATENCY = 2;
  localparam int PILOT_STORE_LATENCY = 2;
  localparam int Z_FILTER_LATENCY = 14;
  localparam int CORDIC_ARG_LATENCY = 17;
  localparam int PHASE_HOLD_LATENCY = 1;
  localparam int KNOT_INTERP_LATENCY = 27;
  localparam int LEVEL_LATENCY = 16;
  localparam int CORDIC_ROTATE_LATENCY = 11;
  localparam int GAIN_LATENCY = 4;
  localparam int REFINE_LATENCY = 41;
  localparam int DEMAP_LATENCY = 7;
  localparam int STORE_LATENCY = 13;
  localparam int PHASE_LATENCY = 59;
  localparam int RESULT_LATENCY = 122;
  localparam int REFINE_ERROR_LATENCY = 5;
  localparam int REFINE_WINDOW_LATENCY = 31;
  localparam int REFINE_ROTATE_LATENCY = 5;
  localparam int HEADER_LATENCY = 3;
  localparam int ENERGY_LATENCY = 6;
  localparam int PHASE_INTERP_LATENCY = 0;

  // Registers
  localparam int ADDRESS_BITS = 8;
  localparam int LAYOUT_ID = 479694679;
  localparam int SEQUENCE_RESET = 0;
  localparam int SCALE_REGISTER = 0;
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
