-- A stand-in for your own core in VHDL-2008: a behavioural tracker with our stream ports, for any number of lanes and
-- without refinement. It stores a symbol, has my_cordic_arg.vhd find its angles, and then gives a beat a clock.
-- The formats and the filter come from the kit's pnt_pkg.vhd.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.pnt_pkg.all;

entity my_tracker is
  port (
    clk_i : in std_logic;
    rst_i : in std_logic;

    s_axis_tdata  : in  std_logic_vector(LANES * IN_LANE_BITS - 1 downto 0);
    s_axis_tkeep  : in  std_logic_vector(LANES * IN_LANE_BITS / 8 - 1 downto 0);
    s_axis_tuser  : in  std_logic_vector(BANK_BITS - 1 downto 0);
    s_axis_tlast  : in  std_logic;
    s_axis_tvalid : in  std_logic;
    s_axis_tready : out std_logic;

    m_axis_tdata  : out std_logic_vector(LANES * OUT_LANE_BITS - 1 downto 0);
    m_axis_tkeep  : out std_logic_vector(LANES * OUT_LANE_BITS / 8 - 1 downto 0);
    m_axis_tlast  : out std_logic;
    m_axis_tvalid : out std_logic;
    m_axis_tready : in  std_logic
  );
end entity;

architecture behavioural of my_tracker is
  type complex_t is record
    re, im : integer;
  end record;
  type complexes_t is array (natural range <>) of complex_t;
  subtype gold_t is unsigned(30 downto 0);

  function rounded(word : signed; drop : integer) return signed is
    variable wide : signed(word'length + abs drop downto 0) := resize(word, word'length + abs drop + 1);
  begin
    if drop <= 0 then
      return shift_left(wide, -drop);
    elsif ROUNDING = ROUND_FLOOR then
      return shift_right(wide, drop);
    elsif ROUNDING = ROUND_HALF_EVEN and wide(drop) = '0' then
      wide := wide - 1;
    end if;
    return shift_right(shift_right(wide, drop - 1) + 1, 1);
  end function;

  function saturated(word : signed; bits : positive) return std_logic_vector is
    constant HIGHEST : signed(bits - 1 downto 0) := to_signed(2 ** (bits - 1) - 1, bits);
  begin
    if word > HIGHEST then
      return std_logic_vector(HIGHEST);
    elsif word < not HIGHEST then
      return std_logic_vector(not HIGHEST);
    end if;
    return std_logic_vector(resize(word, bits));
  end function;

  function wrapped(word : integer; bits : positive) return integer is
  begin
    return (word + 2 ** (bits - 1)) mod 2 ** bits - 2 ** (bits - 1);
  end function;

  -- An arithmetic shift to the right.
  function shifted(word : integer; bits : natural) return integer is
  begin
    return (word - word mod 2 ** bits) / 2 ** bits;
  end function;

  -- The Gold sequence of TS 38.211, behind its warm-up.
  constant N_ID : natural := SEQUENCE_RESET / 2 ** SEQUENCE_N_ID_LSB mod 2 ** SEQUENCE_N_ID_BITS;
  constant RNTI : natural := SEQUENCE_RESET / 2 ** SEQUENCE_RNTI_LSB mod PER_GROUP;

  function x2_start(slot : natural) return gold_t is
    constant UPPER  : natural := (SYMBOLS_PER_SLOT * slot + 1) * (2 * N_ID + 1) mod 2 ** 14;
    constant C_INIT : gold_t  := to_unsigned(UPPER * 2 ** 17 + 2 * N_ID, 31);
    variable state  : gold_t;
  begin
    for k in state'range loop
      state(k) := xor (C_INIT and GOLD_X2_JUMP(k));
    end loop;
    return state;
  end function;

  -- The pilots times the conjugate of their signs, added group by group.
  function groups_of(samples : complexes_t; slot : natural) return complexes_t is
    variable groups           : complexes_t(0 to FILTER_INPUTS - 1) := (others => (0, 0));
    variable x1               : gold_t  := GOLD_X1_START(0);
    variable x2               : gold_t  := x2_start(slot);
    variable pilot, u         : natural := 0;
    variable sign_re, sign_im : integer;
  begin
    for place in 0 to DFT_SIZE - 1 loop
      if PILOT_MASKS(place mod LANES)(place / LANES) = '1' then
        sign_im      := -1 when x1(0) xor x2(0) xor (xor (to_unsigned(pilot mod 4, 2) and to_unsigned(RNTI, 2))) else 1;
        sign_re      := sign_im * (-1) ** (place mod 2);
        u            := pilot / SUMMED_PILOTS;
        groups(u).re := groups(u).re + sign_re * samples(place).re + sign_im * samples(place).im;
        groups(u).im := groups(u).im + sign_re * samples(place).im - sign_im * samples(place).re;
        x1           := (x1(3) xor x1(0)) & x1(30 downto 1);
        x2           := (xor x2(3 downto 0)) & x2(30 downto 1);
        pilot        := pilot + 1;
      end if;
    end loop;
    return groups;
  end function;

  -- {Q, I} of one row of Z a. The rows of the banks follow each other.
  function estimate_of(groups : complexes_t; row : natural) return std_logic_vector is
    constant DROP           : integer := ACCUMULATOR_FRAC - ESTIMATE_FRAC;
    variable sum_re, sum_im : signed(GROUP_BITS + COEF_BITS + 8 downto 0) := (others => '0');
    variable coef           : signed(COEF_BITS - 1 downto 0);
  begin
    for k in 0 to FILTER_TAPS - 1 loop
      coef   := to_signed(FILTER_COEFS(row * FILTER_TAPS + k), COEF_BITS);
      sum_re := sum_re + coef * to_signed(groups(FILTER_STARTS(row) + k).re, GROUP_BITS);
      sum_im := sum_im + coef * to_signed(groups(FILTER_STARTS(row) + k).im, GROUP_BITS);
    end loop;
    return saturated(rounded(sum_im, DROP), ESTIMATE_BITS) & saturated(rounded(sum_re, DROP), ESTIMATE_BITS);
  end function;

  -- A straight line between two rows' angles, the short way round. The last row holds.
  function phase_at(angles : integers_t; place : natural) return integer is
    constant ROW   : natural := place / ROW_STEP;
    constant SLOPE : integer := wrapped(angles(minimum(ROW + 1, FILTER_ROWS - 1)) - angles(ROW), ANGLE_BITS);
    constant FINE  : integer := angles(ROW) * ROW_STEP + SLOPE * (place mod ROW_STEP);
  begin
    return wrapped(to_integer(rounded(to_signed(FINE, 32), ROW_STEP_LOG2)), ANGLE_BITS);
  end function;

  -- The sample turned back by the phase: first by the nearest quarter turn, then by the CORDIC.
  function rotated(sample : complex_t; phase : integer) return complex_t is
    constant QUADRANT : integer   := shifted(shifted(phase, ANGLE_BITS - 3) + 1, 1);
    constant PAD      : positive  := 2 ** (ROTATED_FRAC - INPUT_FRAC);
    variable word     : complex_t := (sample.re * PAD, sample.im * PAD);
    variable z        : integer   := wrapped(phase, ANGLE_BITS - 2) * 2 ** ROTATE_GUARD_BITS;
    variable way      : integer;
  begin
    for turn in 1 to QUADRANT mod 4 loop
      word := (word.im, -word.re);
    end loop;
    for i in 0 to ROTATE_ITERATIONS - 1 loop
      way  := -1 when z < 0 else 1;
      word := (word.re + way * shifted(word.im + 2 ** i, i + 1), word.im - way * shifted(word.re + 2 ** i, i + 1));
      z    := z - way * to_integer(ROTATE_ATAN(i));
    end loop;
    return word;
  end function;

  -- I or Q of the output, sign-extended to its field of tdata.
  function with_gain(part : integer) return std_logic_vector is
    constant PRODUCT : signed := to_signed(part, ROTATED_BITS) * to_signed(GAIN, GAIN_PRODUCT_FRAC - ROTATED_FRAC + 2);
    constant RESULT  : signed := signed(saturated(rounded(PRODUCT, GAIN_PRODUCT_FRAC - OUTPUT_FRAC), OUTPUT_BITS));
  begin
    return std_logic_vector(resize(RESULT, OUT_IM_LSB));
  end function;

  function part_at(tdata : std_logic_vector; low : natural) return integer is
  begin
    return to_integer(signed(tdata(low + INPUT_BITS - 1 downto low)));
  end function;

  type state_t is (filling, filtering, draining);
  signal state                       : state_t;
  signal estimate_data               : std_logic_vector(2 * ESTIMATE_BITS - 1 downto 0);
  signal angle_data                  : std_logic_vector(ANGLE_BITS - 1 downto 0);
  signal estimate_valid, angle_valid : std_logic;
begin
  assert REFINE_PASSES = 0 report "my_tracker has no refinement; set tracker.refine = 0" severity failure;

  u_arg : entity work.my_cordic_arg
    port map (clk_i, rst_i, estimate_data, estimate_valid, open, angle_data, angle_valid);

  s_axis_tready <= not rst_i when state = filling else '0';

  process (clk_i)
    variable samples                               : complexes_t(0 to BEATS * LANES - 1);
    variable groups                                : complexes_t(0 to FILTER_INPUTS - 1);
    variable angles                                : integers_t(0 to FILTER_ROWS - 1);
    variable beat, asked, found, symbol, bank, low : natural := 0;
    variable word                                  : complex_t;
  begin
    if rising_edge(clk_i) then
      estimate_valid <= '0';
      if m_axis_tready = '1' then
        m_axis_tvalid <= '0';
      end if;

      if rst_i = '1' then
        state         <= filling;
        m_axis_tvalid <= '0';
        beat          := 0;
        symbol        := 0;

      elsif state = filling and s_axis_tvalid = '1' then
        if beat = 0 then
          bank := to_integer(unsigned(s_axis_tuser)) when unsigned(s_axis_tuser) < BANKS else 0;
        end if;
        for lane in 0 to LANES - 1 loop
          low                          := lane * IN_LANE_BITS;
          samples(beat * LANES + lane) := (part_at(s_axis_tdata, low), part_at(s_axis_tdata, low + IN_IM_LSB));
        end loop;
        beat := (beat + 1) mod BEATS;
        if beat = 0 then
          groups := groups_of(samples, symbol / SYMBOLS_PER_SLOT);
          symbol := (symbol + 1) mod (SYMBOLS_PER_SLOT * SLOTS_PER_FRAME);
          asked  := 0;
          found  := 0;
          state  <= filtering;
        end if;

      elsif state = filtering then
        if asked < FILTER_ROWS then
          estimate_data  <= estimate_of(groups, bank * FILTER_ROWS + asked);
          estimate_valid <= '1';
          asked          := asked + 1;
        end if;
        if angle_valid = '1' then
          angles(found) := to_integer(signed(angle_data));
          found         := found + 1;
          state         <= draining when found = FILTER_ROWS;
        end if;

      elsif state = draining and (m_axis_tvalid = '0' or m_axis_tready = '1') then
        m_axis_tdata <= (others => '0');
        m_axis_tkeep <= (others => '0');
        for lane in 0 to minimum(LANES, DFT_SIZE - beat * LANES) - 1 loop
          word := rotated(samples(beat * LANES + lane), phase_at(angles, beat * LANES + lane));
          low  := lane * OUT_LANE_BITS;
          m_axis_tdata(low + 2 * OUT_IM_LSB - 1 downto low)          <= with_gain(word.im) & with_gain(word.re);
          m_axis_tkeep((low + OUT_LANE_BITS) / 8 - 1 downto low / 8) <= (others => '1');
        end loop;
        beat          := (beat + 1) mod BEATS;
        m_axis_tvalid <= '1';
        m_axis_tlast  <= '1' when beat = 0 else '0';
        state         <= filling when beat = 0;
      end if;
    end if;
  end process;
end architecture;
