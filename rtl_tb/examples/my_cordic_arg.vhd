-- A stand-in for a block of your own in VHDL-2008: the angle of a complex word, in turns, as the kit's datasheet gives
-- it. It needs the kit's pnt_pkg.vhd. Its ports are the word streams of the block benches; its latency is its own.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.pnt_pkg.all;

entity my_cordic_arg is
  generic (
    -- Registers behind the result, for the tools to move into the logic.
    OUTPUT_STAGES : positive := 1
  );
  port (
    clk_i          : in  std_logic;
    rst_i          : in  std_logic;
    estimate_data  : in  std_logic_vector(2 * ESTIMATE_BITS - 1 downto 0);  -- {Q, I}
    estimate_valid : in  std_logic;
    estimate_ready : out std_logic;
    angle_data     : out std_logic_vector(ANGLE_BITS - 1 downto 0);
    angle_valid    : out std_logic
  );
end entity;

architecture rtl of my_cordic_arg is
  subtype part_t is signed(ESTIMATE_BITS - 1 downto 0);
  -- The CORDIC's gain and the diagonal take two more bits.
  subtype xy_t is signed(ESTIMATE_BITS + ARG_GUARD_BITS + 1 downto 0);
  subtype z_t is unsigned(ANGLE_BITS + ARG_GUARD_BITS - 1 downto 0);

  type stage_t is record
    x, y    : xy_t;
    z       : z_t;
    is_zero : boolean;
  end record;
  type stages_t is array (0 to ARG_ITERATIONS) of stage_t;
  type angles_t is array (1 to OUTPUT_STAGES) of std_logic_vector(angle_data'range);

  -- Shifts out the sign bits that both parts can spare, and turns the left half-plane by half a turn.
  function folded(re, im : part_t) return stage_t is
    variable x     : part_t := re;
    variable y     : part_t := im;
    variable shift : natural;
    variable stage : stage_t;
  begin
    for step in ARG_NORMALISE_STEPS - 1 downto 0 loop
      shift := 2 ** step;
      if shift_right(shift_left(x, shift), shift) = x and shift_right(shift_left(y, shift), shift) = y then
        x := shift_left(x, shift);
        y := shift_left(y, shift);
      end if;
    end loop;
    stage.x       := shift_left(resize(x, xy_t'length), ARG_GUARD_BITS);
    stage.y       := shift_left(resize(y, xy_t'length), ARG_GUARD_BITS);
    stage.z       := (others => '0');
    stage.is_zero := x = 0 and y = 0;
    if x < 0 then
      stage.x           := not stage.x;
      stage.y           := not stage.y;
      stage.z(z_t'high) := '1';
    end if;
    return stage;
  end function;

  function turned(stage : stage_t; i : natural) return stage_t is
    constant STEP : z_t := resize(ARG_ATAN(i), z_t'length);
  begin
    if stage.y < 0 then
      return (stage.x + shift_right(not stage.y, i), stage.y + shift_right(stage.x, i), stage.z - STEP, stage.is_zero);
    end if;
    return (stage.x + shift_right(stage.y, i), stage.y - shift_right(stage.x, i), stage.z + STEP, stage.is_zero);
  end function;

  -- An overflow is a whole turn, so the sum wraps.
  function angle_of(stage : stage_t) return std_logic_vector is
    variable z : z_t := stage.z;
  begin
    if ARG_GUARD_BITS > 0 and ROUNDING /= ROUND_FLOOR then
      z := z + 2 ** ARG_GUARD_BITS / 2;
      if ROUNDING = ROUND_HALF_EVEN and stage.z(ARG_GUARD_BITS) = '0' then
        z := z - 1;
      end if;
    end if;
    if stage.is_zero then
      z := (others => '0');
    end if;
    return std_logic_vector(z(z_t'high downto ARG_GUARD_BITS));
  end function;

  alias estimate_re is estimate_data(ESTIMATE_BITS - 1 downto 0);
  alias estimate_im is estimate_data(2 * ESTIMATE_BITS - 1 downto ESTIMATE_BITS);

  signal stages : stages_t;
  signal angles : angles_t;
  signal valid  : std_logic_vector(0 to ARG_ITERATIONS + OUTPUT_STAGES);
begin
  estimate_ready <= '1';
  angle_data     <= angles(OUTPUT_STAGES);
  angle_valid    <= valid(valid'high);

  process (clk_i)
  begin
    if rising_edge(clk_i) then
      if estimate_valid = '1' then
        stages(0) <= folded(signed(estimate_re), signed(estimate_im));
      end if;
      for i in 0 to ARG_ITERATIONS - 1 loop
        if valid(i) = '1' then
          stages(i + 1) <= turned(stages(i), i);
        end if;
      end loop;
      angles <= angle_of(stages(ARG_ITERATIONS)) & angles(1 to OUTPUT_STAGES - 1);

      valid <= estimate_valid & valid(0 to valid'high - 1);
      if rst_i = '1' then
        valid <= (others => '0');
      end if;
    end if;
  end process;
end architecture;
