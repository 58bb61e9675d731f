-- The AXI4-Stream master. It offers the symbols that are ordered, and drives junk wherever a core must not look.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.pnt_pkg.all;
use work.pnt_dice.all;
use work.pnt_ports.all;
use work.pnt_verdict.all;
use work.pnt_words.all;

package pnt_source is
  constant MOST_UNDER_WAY : positive := 2 ** 14;

  type users_t is array (0 to MOST_UNDER_WAY - 1) of bit_vector(USER_BITS - 1 downto 0);

  type source_t is record
    -- Set by the steps. tb/parts/README.md explains each.
    waiting, runt, gap, period : natural;
    bad_tkeep                  : natural;
    allowance                  : integer;
    junk, no_tlast             : boolean;
    runt_user, user            : std_logic_vector(USER_BITS - 1 downto 0);
    dice                       : dice_t;
    -- Symbols begun since the reset, the samples and tuser of the latest ones, and the samples that the last still has to send.
    begun, left                : natural;
    sizes                      : integer_vector(0 to MOST_UNDER_WAY - 1);
    users                      : users_t;
    gap_left, idled            : natural;
    in_runt                    : boolean;
    offer                      : in_beat_t;
    -- Of the beat on offer: it is part of a whole symbol; the core is to flag its packet.
    whole, misframed           : boolean;
  end record;

  shared variable user_words, input_words : words_t;

  function busy(source : source_t) return boolean;
  -- The end of a message about this symbol: with grants, its tuser and the fields of that.
  impure function about(source : source_t; symbol : natural) return string;
  -- A word {Q, I} as a lane of tdata.
  function as_lane(word : std_logic_vector; im_lsb, lane_bits : positive) return std_logic_vector;
  procedure restart(source : inout source_t);
  -- At each rising edge.
  procedure step(source : inout source_t);
end package;

package body pnt_source is
  function busy(source : source_t) return boolean is
  begin
    return source.runt > 0 or (source.allowance /= 0 and source.waiting + source.left > 0);
  end function;

  impure function about(source : source_t; symbol : natural) return string is
    constant user : std_logic_vector := to_stdlogicvector(source.users(symbol mod MOST_UNDER_WAY));

    impure function field(name : string; lsb, bits : natural) return string is
    begin
      return name & " " & to_string(to_integer(resize(shift_right(unsigned(user), lsb), bits)));
    end function;
  begin
    if GRANTS = 0 or symbol >= source.begun then
      return "";
    end if;
    return ", tuser 0x" & hex(user)
           & field(" (prbs", USER_PRBS_LSB, USER_PRBS_BITS)
           & field(", pattern", USER_PATTERN_LSB, USER_PATTERN_BITS)
           & field(", modulation", USER_MODULATION_LSB, USER_MODULATION_BITS)
           & field(", source", USER_SOURCE_LSB, USER_SOURCE_BITS)
           & field(", slot", USER_SLOT_LSB, USER_SLOT_BITS)
           & field(", ptrs_symbol", USER_PTRS_SYMBOL_LSB, USER_PTRS_SYMBOL_BITS)
           & field(", rnti", USER_RNTI_LSB, USER_RNTI_BITS)
           & field(", n_id", USER_N_ID_LSB, USER_N_ID_BITS)
           & field(", first", USER_FIRST_LSB, USER_FIRST_BITS)
           & field(", terminal", USER_TERMINAL_LSB, USER_TERMINAL_BITS)
           & field(", bank", USER_BANK_LSB, USER_BANK_BITS) & ")";
  end function;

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
    source.begun := 0;
    source.left := 0;
    source.in_runt := false;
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
    source.offer.tuser := source.runt_user;
    source.offer.tlast := to_logic(source.runt = 0);
    source.whole := false;
    source.misframed := not source.in_runt;
    source.in_runt := source.runt > 0;
  end procedure;

  procedure begin_symbol(source : inout source_t) is
  begin
    if source.period > 0 and user_words.count = source.period then
      user_words.rewind;
      input_words.rewind;
    end if;
    source.user := user_words.take(USER_BITS);
    source.left := DFT_SIZE;
    if GRANTS /= 0 then
      source.left := 12 * to_integer(resize(shift_right(unsigned(source.user), USER_PRBS_LSB), USER_PRBS_BITS));
    end if;
    if source.left = 0 then
      verdict.fail(user_words.path & " names a packet of no samples");
    end if;
    source.sizes(source.begun mod MOST_UNDER_WAY) := source.left;
    source.users(source.begun mod MOST_UNDER_WAY) := to_bitvector(source.user);
    source.begun := source.begun + 1;
    source.waiting := source.waiting - 1;
  end procedure;

  procedure offer_samples(source : inout source_t) is
    constant first : boolean := source.left = 0;
    variable last : boolean;
    variable word : std_logic_vector(2 * INPUT_BITS - 1 downto 0);
    variable low : natural;
  begin
    if first then
      begin_symbol(source);
    end if;
    last := source.left <= LANES;
    if source.junk or last then
      draw_junk(source.dice, source.offer.tdata);
    end if;
    source.offer.tkeep := (others => '0');
    for lane in 0 to LANES - 1 loop
      exit when source.left = 0;
      source.left := source.left - 1;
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
    if source.bad_tkeep > 0 then
      source.offer.tkeep(source.bad_tkeep - 1) := not source.offer.tkeep(source.bad_tkeep - 1);
      source.bad_tkeep := source.bad_tkeep mod source.offer.tkeep'length + 1;
    end if;
    -- Never the symbol's own word in its last beat, where a core is most likely to look by mistake.
    if not source.junk or first then
      source.offer.tuser := source.user;
    elsif last then
      source.offer.tuser := not source.user;
    else
      draw_junk(source.dice, source.offer.tuser);
    end if;
    source.offer.tlast := to_logic(last and not source.no_tlast);
    source.whole := true;
    source.misframed := last and source.no_tlast;
    if source.allowance > 0 then
      source.allowance := source.allowance - 1;
    end if;
  end procedure;

  procedure step(source : inout source_t) is
  begin
    step(source.dice);
    if source.offer.tvalid = '1' and from_core.s_axis_tready /= '1' then
      return;
    elsif source.dice.paused or source.gap_left > 0 or not busy(source) then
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
