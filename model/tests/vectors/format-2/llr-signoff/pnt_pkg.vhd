-- Written by `pntrack vectors`. To change a value, change the configuration and run that again.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

package pnt_pkg is

  -- Stream
  constant DFT_SIZE : integer := 12;
  constant LANES : integer := 2;
  constant BEATS : integer := 6;
  constant BEAT_BITS : integer := 3;
  constant LAST_BEAT_LANES : integer := 2;
  constant IN_LANE_BITS : integer := 16;
  constant OUT_LANE_BITS : integer := 32;
  constant RESULT_LANE_BITS : integer := 26;
  constant IN_IM_LSB : integer := 8;
  constant OUT_IM_LSB : integer := 8;
  constant USER_BITS : integer := 1;
  constant PAGES : integer := 8;
  constant PAGE_BITS : integer := 3;
  constant BUFFER_DEPTH : integer := 48;
  constant FIFO_DEPTH : integer := 50;

  -- Formats: a word's value is raw / 2**FRAC, in units of full scale or in turns
  constant ROUND_FLOOR : integer := 0;
  constant ROUND_HALF_UP : integer := 1;
  constant ROUND_HALF_EVEN : integer := 2;
  constant ROUNDING : integer := 1;
  constant INPUT_BITS : integer := 5;
  constant INPUT_FRAC : integer := 4;
  constant PILOT_BITS : integer := 7;
  constant PILOT_FRAC : integer := 4;
  constant GROUP_BITS : integer := 7;
  constant GROUP_FRAC : integer := 4;
  constant ACCUMULATOR_BITS : integer := 13;
  constant ACCUMULATOR_FRAC : integer := 8;
  constant ESTIMATE_BITS : integer := 5;
  constant ESTIMATE_FRAC : integer := 3;
  constant ANGLE_BITS : integer := 6;
  constant ANGLE_FRAC : integer := 6;
  constant PHASE_BITS : integer := 6;
  constant PHASE_FRAC : integer := 6;
  constant ROTATED_BITS : integer := 8;
  constant ROTATED_FRAC : integer := 6;
  constant OUTPUT_BITS : integer := 5;
  constant OUTPUT_FRAC : integer := 4;
  constant LLR_BITS : integer := 6;
  constant LLR_FRAC : integer := 1;
  constant COEF_BITS : integer := 5;
  constant COEF_FRAC : integer := 4;

  -- Pilots
  constant PILOTS : integer := 3;
  constant PER_GROUP : integer := 1;
  constant SUMMED_PILOTS : integer := 1;
  type pilot_masks_t is array (0 to 1) of unsigned(7 downto 0);
  constant PILOT_MASKS : pilot_masks_t := (
    0 => "00010101",
    1 => "00000000"
  );
  type group_end_masks_t is array (0 to 1) of unsigned(7 downto 0);
  constant GROUP_END_MASKS : group_end_masks_t := (
    0 => "00010101",
    1 => "00000000"
  );
  constant SYMBOLS_PER_SLOT : integer := 14;
  constant SLOTS_PER_FRAME : integer := 640;
  constant MAX_N_ID : integer := 1007;
  type gold_x1_start_t is array (0 to 0) of unsigned(30 downto 0);
  constant GOLD_X1_START : gold_x1_start_t := (
    0 => "1011110010010000101100001000000"
  );
  type gold_x2_jump_t is array (0 to 30) of unsigned(30 downto 0);
  constant GOLD_X2_JUMP : gold_x2_jump_t := (
    0 => "0000000100110010001000100001110",
    1 => "0000001001100100010001000011100",
    2 => "0000010011001000100010000111000",
    3 => "0000100110010001000100001110000",
    4 => "0001001100100010001000011100000",
    5 => "0010011001000100010000111000000",
    6 => "0100110010001000100001110000000",
    7 => "1001100100010001000011100000000",
    8 => "0011001000100010000111000001111",
    9 => "0110010001000100001110000011110",
    10 => "1100100010001000011100000111100",
    11 => "1001000100010000111000001110111",
    12 => "0010001000100001110000011100001",
    13 => "0100010001000011100000111000010",
    14 => "1000100010000111000001110000100",
    15 => "0001000100001110000011100000111",
    16 => "0010001000011100000111000001110",
    17 => "0100010000111000001110000011100",
    18 => "1000100001110000011100000111000",
    19 => "0001000011100000111000001111111",
    20 => "0010000111000001110000011111110",
    21 => "0100001110000011100000111111100",
    22 => "1000011100000111000001111111000",
    23 => "0000111000001110000011111111111",
    24 => "0001110000011100000111111111110",
    25 => "0011100000111000001111111111100",
    26 => "0111000001110000011111111111000",
    27 => "1110000011100000111111111110000",
    28 => "1100000111000001111111111101111",
    29 => "1000001110000011111111111010001",
    30 => "0000011100000111111111110101101"
  );

  -- Grants: the fields of tuser, and tables by a size's index. Without grants there is one size
  constant GRANTS : integer := 0;
  constant MAX_PRBS : integer := 0;
  constant MODULATION_MASK : integer := 0;
  type modulation_ranks_t is array (0 to 3) of unsigned(1 downto 0);
  constant MODULATION_RANKS : modulation_ranks_t := (
    0 => "00",
    1 => "00",
    2 => "00",
    3 => "00"
  );
  constant TERMINALS : integer := 1;
  constant LEAST_CYCLES : integer := 6;
  constant PAGE_SLACK : integer := 0;
  constant BUFFER_SLACK : integer := 4;
  constant SOURCE_OWN : integer := 0;
  constant SOURCE_HELD : integer := 1;
  constant SOURCE_STALE : integer := 2;
  constant PATTERNS : integer := 6;
  type pattern_groups_t is array (0 to 7) of unsigned(3 downto 0);
  constant PATTERN_GROUPS : pattern_groups_t := (
    0 => "0000",
    1 => "0010",
    2 => "0010",
    3 => "0100",
    4 => "0100",
    5 => "1000",
    6 => "0000",
    7 => "0000"
  );
  type pattern_per_group_t is array (0 to 7) of unsigned(3 downto 0);
  constant PATTERN_PER_GROUP : pattern_per_group_t := (
    0 => "0000",
    1 => "0010",
    2 => "0100",
    3 => "0010",
    4 => "0100",
    5 => "0100",
    6 => "0000",
    7 => "0000"
  );
  type pattern_pilots_t is array (0 to 7) of unsigned(7 downto 0);
  constant PATTERN_PILOTS : pattern_pilots_t := (
    0 => "00000000",
    1 => "00000100",
    2 => "00001000",
    3 => "00001000",
    4 => "00010000",
    5 => "00100000",
    6 => "00000000",
    7 => "00000000"
  );
  type pattern_least_prbs_t is array (0 to 7) of unsigned(3 downto 0);
  constant PATTERN_LEAST_PRBS : pattern_least_prbs_t := (
    0 => "0001",
    1 => "0001",
    2 => "0001",
    3 => "0001",
    4 => "0010",
    5 => "0011",
    6 => "0000",
    7 => "0000"
  );
  type pattern_first_rows_t is array (0 to 7) of unsigned(7 downto 0);
  constant PATTERN_FIRST_ROWS : pattern_first_rows_t := (
    0 => "00000000",
    1 => "00000000",
    2 => "00000000",
    3 => "00000000",
    4 => "00000000",
    5 => "00000000",
    6 => "00000000",
    7 => "00000000"
  );
  constant SIZE_COUNT : integer := 1;
  type sizes_t is array (0 to 1) of unsigned(15 downto 0);
  constant SIZES : sizes_t := (
    0 => "0000000000001100",
    1 => "0000000000000000"
  );
  type size_wraps_t is array (0 to 1) of unsigned(15 downto 0);
  constant SIZE_WRAPS : size_wraps_t := (
    0 => "0000000000001100",
    1 => "0000000000000000"
  );
  type size_steps_t is array (0 to 1) of unsigned(31 downto 0);
  constant SIZE_STEPS : size_steps_t := (
    0 => "00000000000000000000000000000000",
    1 => "00000000000000000000000000000000"
  );
  type size_classes_t is array (0 to 1) of unsigned(1 downto 0);
  constant SIZE_CLASSES : size_classes_t := (
    0 => "00",
    1 => "00"
  );
  constant SEGMENTS : integer := 16;
  constant KNOT_LEAD : integer := 0;
  constant POSITION_FRAC : integer := 20;
  constant FRACTION_BITS : integer := 2;
  constant USER_PRBS_LSB : integer := 0;
  constant USER_PRBS_BITS : integer := 9;
  constant USER_PATTERN_LSB : integer := 9;
  constant USER_PATTERN_BITS : integer := 3;
  constant USER_MODULATION_LSB : integer := 12;
  constant USER_MODULATION_BITS : integer := 2;
  constant USER_SOURCE_LSB : integer := 14;
  constant USER_SOURCE_BITS : integer := 2;
  constant USER_SLOT_LSB : integer := 16;
  constant USER_SLOT_BITS : integer := 10;
  constant USER_PTRS_SYMBOL_LSB : integer := 26;
  constant USER_PTRS_SYMBOL_BITS : integer := 4;
  constant USER_RNTI_LSB : integer := 30;
  constant USER_RNTI_BITS : integer := 2;
  constant USER_N_ID_LSB : integer := 32;
  constant USER_N_ID_BITS : integer := 10;
  constant USER_FIRST_LSB : integer := 42;
  constant USER_FIRST_BITS : integer := 1;
  constant USER_TERMINAL_LSB : integer := 43;
  constant USER_TERMINAL_BITS : integer := 5;
  constant USER_BANK_LSB : integer := 48;
  constant USER_BANK_BITS : integer := 4;
  constant PACKET_SIZE_LSB : integer := 0;
  constant PACKET_SIZE_BITS : integer := 1;
  constant PACKET_PATTERN_LSB : integer := 1;
  constant PACKET_PATTERN_BITS : integer := 3;
  constant PACKET_MODULATION_LSB : integer := 4;
  constant PACKET_MODULATION_BITS : integer := 2;
  constant PACKET_SOURCE_LSB : integer := 6;
  constant PACKET_SOURCE_BITS : integer := 2;
  constant PACKET_FIRST_LSB : integer := 8;
  constant PACKET_FIRST_BITS : integer := 1;
  constant PACKET_TERMINAL_LSB : integer := 9;
  constant PACKET_TERMINAL_BITS : integer := 1;
  constant PACKET_BITS : integer := 10;

  -- The fourth power of a symbol without PT-RS, with grants and passes
  constant FOURTH_POWER : integer := 0;
  constant FOURTH_CELL_SHIFT : integer := 0;
  constant FOURTH_PART_BITS : integer := 6;
  constant FOURTH_SUM_BITS : integer := 16;
  type fourth_table_t is array (0 to 0) of unsigned(15 downto 0);
  constant FOURTH_TABLE : fourth_table_t := (
    0 => "0000000000000000"
  );
  constant FOURTH_CLASS_MASK : integer := 0;
  type fourth_first_rows_t is array (0 to 3) of unsigned(7 downto 0);
  constant FOURTH_FIRST_ROWS : fourth_first_rows_t := (
    0 => "00000000",
    1 => "00000000",
    2 => "00000000",
    3 => "00000000"
  );

  -- Filter
  constant FILTER_INPUTS : integer := 3;
  constant FILTER_TAPS : integer := 2;
  constant FILTER_ROWS : integer := 3;
  constant ROW_STEP : integer := 4;
  constant ROW_STEP_LOG2 : integer := 2;
  constant ROWS_PER_BEAT : integer := 1;
  constant BEATS_PER_ROW : integer := 2;
  constant BANKS : integer := 1;
  constant BANK_BITS : integer := 1;
  constant BANK_ROWS : integer := 8;
  constant ROW_MULTIPLE : integer := 8;
  constant RELOADABLE : integer := 0;
  constant COLUMN_BITS : integer := 1;
  constant LINE_BITS : integer := 1;
  constant ROW_BITS : integer := 12;
  constant ROW_BUS_WORDS : integer := 1;

  -- CORDICs
  constant ARG_ITERATIONS : integer := 4;
  constant ARG_GUARD_BITS : integer := 2;
  constant ARG_NORMALISE_STEPS : integer := 3;
  constant ARG_X_BITS : integer := 8;
  type arg_y_bits_t is array (0 to 3) of unsigned(31 downto 0);
  constant ARG_Y_BITS : arg_y_bits_t := (
    0 => "00000000000000000000000000000111",
    1 => "00000000000000000000000000001000",
    2 => "00000000000000000000000000001000",
    3 => "00000000000000000000000000000111"
  );
  type arg_atan_t is array (0 to 3) of unsigned(31 downto 0);
  constant ARG_ATAN : arg_atan_t := (
    0 => "00000000000000000000000000100000",
    1 => "00000000000000000000000000010011",
    2 => "00000000000000000000000000001010",
    3 => "00000000000000000000000000000101"
  );
  constant ROTATE_ITERATIONS : integer := 4;
  constant ROTATE_GUARD_BITS : integer := 2;
  type rotate_z_bits_t is array (0 to 3) of unsigned(31 downto 0);
  constant ROTATE_Z_BITS : rotate_z_bits_t := (
    0 => "00000000000000000000000000000110",
    1 => "00000000000000000000000000000110",
    2 => "00000000000000000000000000000101",
    3 => "00000000000000000000000000000100"
  );
  type rotate_atan_t is array (0 to 3) of unsigned(31 downto 0);
  constant ROTATE_ATAN : rotate_atan_t := (
    0 => "00000000000000000000000000010011",
    1 => "00000000000000000000000000001010",
    2 => "00000000000000000000000000000101",
    3 => "00000000000000000000000000000011"
  );
  constant GAIN : integer := 220;
  constant GAIN_PRODUCT_BITS : integer := 16;
  constant GAIN_PRODUCT_FRAC : integer := 14;
  constant GAIN_TERMS : integer := 3;
  type gain_shifts_t is array (0 to 2) of unsigned(31 downto 0);
  constant GAIN_SHIFTS : gain_shifts_t := (
    0 => "00000000000000000000000000001000",
    1 => "00000000000000000000000000000101",
    2 => "00000000000000000000000000000010"
  );
  type gain_negative_t is array (0 to 2) of unsigned(0 downto 0);
  constant GAIN_NEGATIVE : gain_negative_t := (
    0 => "0",
    1 => "1",
    2 => "1"
  );

  -- Refinement; its errors and corrections are in radians
  constant REFINE_PASSES : integer := 0;
  constant REFINE_CELL_BITS : integer := 6;
  constant REFINE_SCALE_SHIFT : integer := 0;
  constant REFINE_ERROR_BITS : integer := 8;
  constant REFINE_STAGES : integer := 4;
  constant REFINE_STAGE_COUNT_BITS : integer := 4;
  constant REFINE_GAIN_BITS : integer := 4;
  constant REFINE_WINDOW_BITS : integer := 4;
  constant REFINE_KINDS : integer := 1;
  constant REFINE_KIND_BITS : integer := 1;
  constant REFINE_TABLE_COUNT : integer := 1;
  constant REFINE_TABLE_BITS : integer := 1;
  type refine_table_of_start_t is array (0 to 7) of unsigned(0 downto 0);
  constant REFINE_TABLE_OF_START : refine_table_of_start_t := (
    0 => "0",
    1 => "0",
    2 => "0",
    3 => "0",
    4 => "0",
    5 => "0",
    6 => "1",
    7 => "1"
  );
  constant REFINE_CORRECTION_BITS : integer := 11;
  constant REFINE_CORRECTION_FRAC : integer := 9;

  -- The level, if the core measures it
  constant MEASURES_LEVEL : integer := 0;
  constant LEVEL_CELL_BITS : integer := 1;
  constant LEVEL_CELL_SHIFT : integer := 0;
  type level_squares_t is array (0 to 1) of unsigned(15 downto 0);
  constant LEVEL_SQUARES : level_squares_t := (
    0 => "0000000000000000",
    1 => "0000000000000001"
  );
  constant LEVEL_ENERGY_BITS : integer := 2;
  constant LEVEL_TOTAL_BITS : integer := 2;
  constant LEVEL_COUNT_BITS : integer := 2;
  constant LEVEL_LONGEST : integer := 14;
  constant LEVEL_OFFSET : integer := 0;
  constant LEVEL_MANTISSA_BITS : integer := 1;
  constant LEVEL_LOG_BITS : integer := 14;
  constant LEVEL_LOG_FRAC : integer := 8;
  type level_log_table_t is array (0 to 1) of unsigned(15 downto 0);
  constant LEVEL_LOG_TABLE : level_log_table_t := (
    0 => "0000000000000000",
    1 => "0000000000000000"
  );
  type level_exp_table_t is array (0 to 1) of unsigned(15 downto 0);
  constant LEVEL_EXP_TABLE : level_exp_table_t := (
    0 => "0000000000000000",
    1 => "0000000000000000"
  );
  constant LEVEL_QUEUE_BITS : integer := 4;

  -- Soft bits, if the core gives them
  constant SOFT_BITS : integer := 1;
  constant DEMAP_QM : integer := 4;
  constant DEMAP_LLR_BITS : integer := 6;
  constant DEMAP_CELL_BITS : integer := 3;
  constant DEMAP_CROSS_BITS : integer := 1;
  constant DEMAP_SCALE_SHIFT : integer := 10;
  constant DEMAP_TABLE_COUNT : integer := 1;

  -- A load of the tables; without one, TABLE_ROWS is 0
  constant TABLE_ROWS : integer := 0;
  constant TABLE_INDEX_BITS : integer := 4;
  constant TABLE_ROW_BITS : integer := 12;
  constant TABLE_LOAD_BITS : integer := 18;
  constant TABLE_WINDOW_ROW : integer := 16;
  constant TABLE_LLR_ROW : integer := 0;
  constant TABLES_LAYOUT_ID : integer := 1542686818;

  -- A weak estimate's limit: the pilots' level times FACTOR, less DROP bits, with PAD zeros
  constant WEAK_FACTOR : integer := 42;
  constant WEAK_FACTOR_BITS : integer := 6;
  constant WEAK_DROP : integer := 7;
  constant WEAK_PAD : integer := 0;
  constant WEAK_STRENGTH_BITS : integer := 7;

  -- Latencies in cycles
  constant LATENCY : integer := 60;
  constant PILOT_SEQUENCE_LATENCY : integer := 4;
  constant PILOT_DEMOD_LATENCY : integer := 2;
  constant GROUP_SUM_LATENCY : integer := 0;
  constant PILOT_STORE_LATENCY : integer := 2;
  constant Z_FILTER_LATENCY : integer := 11;
  constant CORDIC_ARG_LATENCY : integer := 9;
  constant PHASE_INTERP_LATENCY : integer := 5;
  constant CORDIC_ROTATE_LATENCY : integer := 5;
  constant GAIN_LATENCY : integer := 4;
  constant REFINE_LATENCY : integer := 0;
  constant DEMAP_LATENCY : integer := 7;
  constant STORE_LATENCY : integer := 8;
  constant PHASE_LATENCY : integer := 25;
  constant RESULT_LATENCY : integer := 41;
  constant REFINE_ERROR_LATENCY : integer := 5;
  constant REFINE_WINDOW_LATENCY : integer := 16;
  constant REFINE_ROTATE_LATENCY : integer := 5;
  constant HEADER_LATENCY : integer := 0;
  constant ENERGY_LATENCY : integer := 5;
  constant PHASE_HOLD_LATENCY : integer := 0;
  constant KNOT_INTERP_LATENCY : integer := 0;
  constant LEVEL_LATENCY : integer := 0;

  -- Registers
  constant ADDRESS_BITS : integer := 8;
  constant LAYOUT_ID : integer := 806331883;
  constant SEQUENCE_RESET : integer := 0;
  constant SCALE_REGISTER : integer := 1;
  constant DECISION_SCALE_RESET : integer := 913;
  constant REG_LAYOUT : integer := 0;
  constant REG_SEQUENCE : integer := 4;
  constant SEQUENCE_SLOT_LSB : integer := 0;
  constant SEQUENCE_SLOT_BITS : integer := 10;
  constant SEQUENCE_SYMBOL_LSB : integer := 12;
  constant SEQUENCE_SYMBOL_BITS : integer := 4;
  constant SEQUENCE_N_ID_LSB : integer := 16;
  constant SEQUENCE_N_ID_BITS : integer := 10;
  constant SEQUENCE_RNTI_LSB : integer := 28;
  constant SEQUENCE_RNTI_BITS : integer := 2;
  constant REG_CLEAR : integer := 8;
  constant REG_DECISION_SCALE : integer := 12;
  constant DECISION_SCALE_VALUE_LSB : integer := 0;
  constant DECISION_SCALE_VALUE_BITS : integer := 12;
  constant REG_SYMBOLS : integer := 16;
  constant REG_EARLY_TLAST : integer := 20;
  constant REG_MISSING_TLAST : integer := 24;
  constant REG_BAD_TKEEP : integer := 28;
  constant REG_BAD_BANK : integer := 32;
  constant REG_SAT_ESTIMATE : integer := 36;
  constant REG_SAT_OUTPUT : integer := 40;
  constant REG_WEAK_ESTIMATE : integer := 44;
  constant REG_BAD_GRANT : integer := 48;
  constant REG_FILTER_BEGIN : integer := 64;
  constant REG_FILTER_DATA : integer := 68;
  constant REG_FILTER_COMMIT : integer := 72;
  constant REG_FILTER_SYMBOL : integer := 76;
  constant REG_TABLES_LAYOUT : integer := 80;
  constant REG_TABLES_BEGIN : integer := 84;
  constant REG_TABLES_DATA : integer := 88;
  constant REG_TABLES_COMMIT : integer := 92;
  constant REG_TABLES_SYMBOL : integer := 96;

  -- The filter, by bank, then row, then tap: the window's first input, and the coefficients
  type integers_t is array (natural range <>) of integer;
  -- The demapper's table by a rail's own cell, then the other's, then the rail's bit
  constant FILTER_STARTS : integers_t(0 to 2) := (
    0, 1, 1
  );
  constant FILTER_COEFS : integers_t(0 to 5) := (
    13, 3, 13, 3, 3, 13
  );
  constant LLR_TABLE : integers_t(0 to 31) := (
    12, 31, 6, 23, 28, 31, 17, 17, 31, 15, 27, 7, 31, -5, 31, -5, 31, -19, 31, -19, 31, -31, 31, -31, 31, -31,
    31, -31, 31, -31, 31, -31
  );

  -- Our SystemVerilog core, for a tool that mixes the languages
  component pnt_tracker is
    generic (
      ROM_FILE : string := "rom.mem";
      REFINE_TABLE_FILE : string := "refine_table.mem";
      REFINE_WINDOW_FILE : string := "refine_window.mem";
      LLR_TABLE_FILE : string := "llr_table.mem"
    );
    port (
      clk_i : in std_logic;
      rst_i : in std_logic;
      s_axis_tdata : in std_logic_vector(31 downto 0);
      s_axis_tkeep : in std_logic_vector(3 downto 0);
      s_axis_tuser : in std_logic_vector(0 downto 0) := (others => '0');
      s_axis_tlast : in std_logic;
      s_axis_tvalid : in std_logic;
      s_axis_tready : out std_logic;
      m_axis_tdata : out std_logic_vector(63 downto 0);
      m_axis_tkeep : out std_logic_vector(7 downto 0);
      m_axis_tlast : out std_logic;
      m_axis_tvalid : out std_logic;
      m_axis_tready : in std_logic;
      framing_error_o : out std_logic;
      s_axil_awaddr : in std_logic_vector(7 downto 0) := (others => '0');
      s_axil_awvalid : in std_logic := '0';
      s_axil_awready : out std_logic;
      s_axil_wdata : in std_logic_vector(31 downto 0) := (others => '0');
      s_axil_wstrb : in std_logic_vector(3 downto 0) := (others => '0');
      s_axil_wvalid : in std_logic := '0';
      s_axil_wready : out std_logic;
      s_axil_bresp : out std_logic_vector(1 downto 0);
      s_axil_bvalid : out std_logic;
      s_axil_bready : in std_logic := '0';
      s_axil_araddr : in std_logic_vector(7 downto 0) := (others => '0');
      s_axil_arvalid : in std_logic := '0';
      s_axil_arready : out std_logic;
      s_axil_rdata : out std_logic_vector(31 downto 0);
      s_axil_rresp : out std_logic_vector(1 downto 0);
      s_axil_rvalid : out std_logic;
      s_axil_rready : in std_logic := '0'
    );
  end component pnt_tracker;

end package pnt_pkg;
