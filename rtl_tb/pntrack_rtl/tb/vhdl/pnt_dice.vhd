-- Junk and pauses for one peer. Xorshift, so that every simulator makes the same.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

package pnt_dice is
  type dice_t is record
    noise   : unsigned(31 downto 0);
    paused  : boolean;
    percent : natural;
    burst   : positive;
    left    : natural;
  end record;

  function seeded(seed, salt : natural) return dice_t;
  -- Pause for this share of the time, in stretches of 1 to `longest` cycles.
  procedure pace(dice : inout dice_t; share : natural; longest : positive);
  -- Once a cycle.
  procedure step(dice : inout dice_t);
  procedure draw_junk(dice : inout dice_t; junk : out std_logic_vector);
end package;

package body pnt_dice is
  function seeded(seed, salt : natural) return dice_t is
    constant product : unsigned := (to_unsigned(seed, 31) & '1') * to_unsigned(2 * salt + 1, 16) * x"9e3779b1";
  begin
    return (resize(product, 32), false, 0, 1, 0);
  end function;

  procedure draw(dice : inout dice_t) is
  begin
    dice.noise := dice.noise xor shift_left(dice.noise, 13);
    dice.noise := dice.noise xor shift_right(dice.noise, 17);
    dice.noise := dice.noise xor shift_left(dice.noise, 5);
  end procedure;

  procedure pace(dice : inout dice_t; share : natural; longest : positive) is
  begin
    dice := (dice.noise, false, share, longest, 0);
  end procedure;

  procedure step(dice : inout dice_t) is
  begin
    if dice.percent > 0 then
      if dice.left = 0 then
        draw(dice);
        dice.paused := to_integer(dice.noise(31 downto 16)) mod 100 < dice.percent;
        dice.left := 1 + to_integer(dice.noise(15 downto 0)) mod dice.burst;
      end if;
      dice.left := dice.left - 1;
    end if;
  end procedure;

  procedure draw_junk(dice : inout dice_t; junk : out std_logic_vector) is
  begin
    for k in 0 to junk'length - 1 loop
      if k mod 32 = 0 then
        draw(dice);
      end if;
      junk(junk'low + k) := dice.noise(k mod 32);
    end loop;
  end procedure;
end package body;
