-- The AXI4-Stream master. It offers the beats that are ordered, and drives junk wherever a core must not look.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.pnt_pkg.all;
use work.pnt_dice.all;
use work.pnt_ports.all;
use work.pnt_words.all;

package pnt_source is
  type source_t is record
    -- Set by the steps. tb/parts/README.md explains each.
    waiting, runt, gap, period : natural;
    junk, no_tlast, bad_tkeep  : boolean;
    dice                       : dice_t;
    beat, gap_left, idled      : natural;
    bank                       : std_logic_vector(BANK_BITS - 1 downto 0);
    offer                      : in_beat_t;
    -- Of the beat on offer: it is part of a whole symbol; its tlast is early or missing.
    whole, misframed           : boolean;
  end record;

  shared variable bank_words, input_words : words_t;

  -- A word {Q, I} as a lane of tdata.
  function as_lane(word : std_logic_vector; im_lsb, lane_bits : positive) return std_logic_vector;
  procedure restart(source : inout source_t);
  -- At each rising edge.
  procedure step(source : inout source_t);
end package;

package body pnt_source is
  function as_lane(word : std_logic_vector; im_lsb, lane_bits : positive) return std_logic_vector is
    constant BITS : positive := word'length / 2;
    constant parts : signed(2 * BITS - 1 downto 0) := signed(word);
    constant both : signed := resize(parts(2 * BITS - 1 downto BITS), im_lsb) & resize(parts(BITS - 1 downto 0), im_lsb);
  begin
    return std_logic_vector(resize(unsigned(both), lane_bits));
  end function;

  procedure restart(source : inout source_t) is
  begin
    source.waiting := 0;
    source.runt := 0;
    source.gap_left := 0;
    source.beat := 0;
    source.offer.tvalid := '0';
  end procedure;

  -- Junk that stands still in a long pause is junk enough, and spares the simulator its work.
  procedure offer_nothing(source : inout source_t) is
  begin
    source.idled := 0 when source.offer.tvalid = '1' else source.idled + 1;
    if source.idled < 4 then
      draw_junk(source.dice, source.offer.tdata);
      draw_junk(source.dice, source.offer.tkeep);
      draw_junk(source.dice, source.offer.tuser);
      source.offer.tlast := source.dice.noise(31);
    end if;
  end procedure;

  procedure offer_runt(source : inout source_t) is
  begin
    draw_junk(source.dice, source.offer.tdata);
    source.runt := source.runt - 1;
    source.offer.tkeep := (others => '1');
    source.offer.tuser := (others => '0');
    source.offer.tlast := to_logic(source.runt = 0);
    source.whole := false;
    source.misframed := source.runt = 0;
  end procedure;

  procedure offer_samples(source : inout source_t) is
    constant last : boolean := source.beat = BEATS - 1;
    variable word : std_logic_vector(2 * INPUT_BITS - 1 downto 0);
    variable low : natural;
  begin
    if source.beat = 0 then
      if source.period > 0 and bank_words.count = source.period then
        bank_words.rewind;
        input_words.rewind;
      end if;
      source.bank := bank_words.take(BANK_BITS);
    end if;
    if source.junk or last then
      draw_junk(source.dice, source.offer.tdata);
    end if;
    source.offer.tkeep := (others => '0');
    for lane in 0 to LANES - 1 loop
      exit when last and lane = LAST_BEAT_LANES;
      word := input_words.take(word'length);
      low := lane * IN_LANE_BITS;
      if source.junk then
        source.offer.tdata(low + INPUT_BITS - 1 downto low) := word(INPUT_BITS - 1 downto 0);
        source.offer.tdata(low + IN_IM_LSB + INPUT_BITS - 1 downto low + IN_IM_LSB) := word(word'high downto INPUT_BITS);
      else
        source.offer.tdata(low + IN_LANE_BITS - 1 downto low) := as_lane(word, IN_IM_LSB, IN_LANE_BITS);
      end if;
      source.offer.tkeep((low + IN_LANE_BITS) / 8 - 1 downto low / 8) := (others => '1');
    end loop;
    source.offer.tkeep(0) := to_logic(not source.bad_tkeep);
    -- Never the symbol's own bank in its last beat, where a core is most likely to look by mistake.
    if not source.junk or source.beat = 0 then
      source.offer.tuser := source.bank;
    elsif last then
      source.offer.tuser := not source.bank;
    else
      draw_junk(source.dice, source.offer.tuser);
    end if;
    source.offer.tlast := to_logic(last and not source.no_tlast);
    source.whole := true;
    source.misframed := last and source.no_tlast;
    source.beat := (source.beat + 1) mod BEATS;
    source.waiting := source.waiting - 1;
  end procedure;

  procedure step(source : inout source_t) is
  begin
    step(source.dice);
    if source.offer.tvalid = '1' and from_core.s_axis_tready /= '1' then
      return;
    elsif source.dice.paused or source.gap_left > 0 or source.waiting + source.runt = 0 then
      offer_nothing(source);
      source.offer.tvalid := '0';
      source.gap_left := maximum(source.gap_left - 1, 0);
    else
      if source.runt > 0 then
        offer_runt(source);
      else
        offer_samples(source);
      end if;
      source.offer.tvalid := '1';
      source.gap_left := source.gap;
    end if;
  end procedure;
end package body;
