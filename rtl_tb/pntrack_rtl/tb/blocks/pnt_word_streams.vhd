-- The inputs and outputs of a block. Each procedure is for one rising edge.

library ieee;
use ieee.std_logic_1164.all;
use std.textio.all;
use work.pnt_dice.all;
use work.pnt_verdict.all;
use work.pnt_words.all;

package pnt_word_streams is
  -- Offers the words up to number `allowed`, and junk while it is not valid.
  procedure feed(name : string; words : inout words_t; dice : inout dice_t; allowed : natural;
                 data : inout std_logic_vector; valid : inout std_logic; ready : std_logic);
  procedure check(name : string; words : inout words_t; allowed : natural; dumped : boolean;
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

  -- A line of places.txt is a run of words: their count, their symbol, their first sample, the LLRs of a sample or 0,
  -- and with grants the symbol's tuser.
  impure function place_of(path, name : string; word : natural) return string is
    constant folder : string := path(path'low to path'high - name'length - 4);
    file places : text;
    variable status : file_open_status;
    variable row, place : line;
    variable left : integer := word;
    variable words, symbol, sample, llrs : natural;
  begin
    file_open(status, places, "tb/" & folder & "places.txt", read_mode);
    while status = open_ok and not endfile(places) loop
      readline(places, row);
      read(row, words);
      if left < words then
        read(row, symbol);
        read(row, sample);
        read(row, llrs);
        write(place, "symbol " & to_string(symbol) & ", sample " & to_string(sample + left / maximum(llrs, 1)));
        if llrs > 0 then
          write(place, ", LLR " & to_string(left mod llrs));
        end if;
        if trimmed(row.all) /= "" then
          write(place, ", " & trimmed(row.all));
        end if;
        return place.all;
      end if;
      left := left - words;
    end loop;
    return "word " & to_string(word);
  end function;

  procedure check(name : string; words : inout words_t; allowed : natural; dumped : boolean;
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
        if verdict.shows_mismatch then
          print(words.path & ", " & place_of(words.path, name, place) & ": expected " & hex(expected) & ", got " & hex(data));
        end if;
        verdict.mismatch;
      end if;
    end if;
  end procedure;
end package body;
