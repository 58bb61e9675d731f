-- The inputs and outputs of a block. Each procedure is for one rising edge.

library ieee;
use ieee.std_logic_1164.all;
use work.pnt_dice.all;
use work.pnt_verdict.all;
use work.pnt_words.all;

package pnt_word_streams is
  -- Offers the words up to number `allowed`, and junk while it is not valid.
  procedure feed(name : string; words : inout words_t; dice : inout dice_t; allowed : natural;
                 data : inout std_logic_vector; valid : inout std_logic; ready : std_logic);
  procedure check(name : string; words : inout words_t; allowed, length : natural; dumped : boolean;
                  data : std_logic_vector; valid : std_logic);
end package;

package body pnt_word_streams is
  procedure feed(name : string; words : inout words_t; dice : inout dice_t; allowed : natural;
                 data : inout std_logic_vector; valid : inout std_logic; ready : std_logic) is
  begin
    if valid = '1' and is_x(ready) then
      verdict.fail("X or Z on " & name & "_ready");
    end if;
    step(dice);
    if valid = '1' and ready /= '1' then
      return;
    elsif dice.paused or words.count = allowed then
      draw_junk(dice, data);
      valid := '0';
    else
      data := words.take(data'length);
      valid := '1';
    end if;
  end procedure;

  procedure check(name : string; words : inout words_t; allowed, length : natural; dumped : boolean;
                  data : std_logic_vector; valid : std_logic) is
    constant place : natural := words.count;
    variable expected : std_logic_vector(data'range);
  begin
    if is_x(valid) then
      verdict.fail("X or Z on " & name & "_valid");
    elsif valid = '1' then
      if place = allowed then
        verdict.fail(name & " has a word too many");
      end if;
      expected := words.take(data'length);
      verdict.record_word(data, dumped);
      if data /= expected then
        verdict.mismatch(words.path & ", symbol " & to_string(place / length) & ", word " & to_string(place mod length)
                         & ": expected " & hex(expected) & ", got " & hex(data));
      end if;
    end if;
  end procedure;
end package body;
