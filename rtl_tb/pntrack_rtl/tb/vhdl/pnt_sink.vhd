-- The AXI4-Stream slave. It checks each beat against output.mem, or with soft bits against llr_lanes.mem, and holds the
-- core to the rules of both streams.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.pnt_pkg.all;
use work.pnt_dice.all;
use work.pnt_ports.all;
use work.pnt_source.all;
use work.pnt_verdict.all;
use work.pnt_words.all;

package pnt_sink is
  type sink_t is record
    -- Set by the steps. tb/parts/README.md explains each.
    wait_any, wait_last, timeout                         : natural;
    allowance                                            : integer;
    comparing, signing, zero_nulls                       : boolean;
    dice                                                 : dice_t;
    tready                                               : std_logic;
    -- Since the last reset.
    beats_in, beats_out, misframed, flagged, quiet, seen : natural;
    cycle, first_in, first_out, last_out                 : natural;
    symbols_out, beat_number                             : natural;
    -- The cycles that the symbols may take at our core's rate, and those in which it refused a beat.
    budget, refused                                      : natural;
    in_mid_symbol                                        : boolean;
    signature                                            : std_logic_vector(31 downto 0);
    held_beat                                            : out_beat_t;
  end record;

  shared variable output_words : words_t;

  function output_file return string;
  procedure restart(sink : inout sink_t);
  -- At each rising edge, ahead of the source's step.
  procedure step(sink : inout sink_t; source : source_t; resetting : boolean);
end package;

package body pnt_sink is
  constant BYTES : positive := OUT_LANE_BITS / 8;
  constant SOFT  : boolean := SOFT_BITS /= 0;
  alias beat is from_core.m_axis;

  function output_file return string is
  begin
    if SOFT then
      return "llr_lanes.mem";
    end if;
    return "output.mem";
  end function;

  impure function folder return string is
    constant path : string := output_words.path;
    constant name : string := output_file;
  begin
    return path(path'low to path'high - name'length);
  end function;

  procedure restart(sink : inout sink_t) is
  begin
    sink.beats_in := 0;
    sink.beats_out := 0;
    sink.symbols_out := 0;
    sink.beat_number := 0;
    sink.budget := 0;
    sink.refused := 0;
    sink.in_mid_symbol := false;
    sink.misframed := 0;
    sink.flagged := 0;
    sink.quiet := 0;
    sink.seen := 0;
    sink.signature := (others => '0');
  end procedure;

  procedure fail_here(sink : sink_t; source : source_t; what : string) is
  begin
    verdict.fail(what & " at symbol " & to_string(sink.symbols_out) & ", beat " & to_string(sink.beat_number)
                 & about(source, sink.symbols_out));
  end procedure;

  function samples_left(sink : sink_t; source : source_t) return integer is
  begin
    return source.sizes(sink.symbols_out mod MOST_UNDER_WAY) - sink.beat_number * LANES;
  end function;

  -- CRC-32 as in zlib, over the bytes of the file's words, the lowest first.
  procedure sign(signature : inout std_logic_vector(31 downto 0); word : std_logic_vector) is
    constant bytes : unsigned := resize(unsigned(word), 8 * ((word'length + 7) / 8));
    variable crc : bit_vector(31 downto 0) := not to_bitvector(signature);
  begin
    for k in 0 to bytes'length - 1 loop
      if crc(0) = to_bit(bytes(k)) then
        crc := '0' & crc(31 downto 1);
      else
        crc := ('0' & crc(31 downto 1)) xor x"edb88320";
      end if;
    end loop;
    signature := to_stdlogicvector(not crc);
  end procedure;

  -- `word` is what came, in the form of the file. It becomes what is due, if the file says so.
  procedure look_up(sink : inout sink_t; word : inout std_logic_vector) is
  begin
    verdict.record_word(word, dumped => not SOFT);
    if sink.signing then
      sign(sink.signature, word);
    elsif sink.comparing then
      word := output_words.take(word'length);
    end if;
  end procedure;

  -- With LLRs, which of a lane's is the first with a wrong byte or a wrong bit of tkeep.
  function wrong_llr(expected, got : std_logic_vector) return string is
    alias due  : std_logic_vector(expected'length - 1 downto 0) is expected;
    alias came : std_logic_vector(got'length - 1 downto 0) is got;
  begin
    for k in 0 to BYTES * boolean'pos(SOFT) - 1 loop
      if came(8 * k + 7 downto 8 * k) /= due(8 * k + 7 downto 8 * k) or is_x(came(8 * k + 7 downto 8 * k))
        or came(8 * BYTES + k) /= due(8 * BYTES + k) then
        return ", LLR " & to_string(k);
      end if;
    end loop;
    return "";
  end function;

  procedure compare(sink : sink_t; source : source_t; lane : natural; expected, got : std_logic_vector) is
  begin
    if got /= expected or is_x(got) then
      if verdict.shows_mismatch then
        print(folder & "symbol " & to_string(sink.symbols_out) & ", sample " & to_string(sink.beat_number * LANES + lane)
              & wrong_llr(expected, got) & about(source, sink.symbols_out) & ": expected " & hex(expected) & ", got " & hex(got));
      end if;
      verdict.mismatch;
    end if;
  end procedure;

  procedure take_sample(sink : inout sink_t; source : source_t; lane : natural) is
    constant low : natural := lane * OUT_LANE_BITS;
    variable word : std_logic_vector(2 * OUTPUT_BITS - 1 downto 0) :=
      beat.tdata(low + OUT_IM_LSB + OUTPUT_BITS - 1 downto low + OUT_IM_LSB) & beat.tdata(low + OUTPUT_BITS - 1 downto low);
  begin
    look_up(sink, word);
    compare(sink, source, lane, as_lane(word, OUT_IM_LSB, OUT_LANE_BITS), beat.tdata(low + OUT_LANE_BITS - 1 downto low));
  end procedure;

  procedure take_soft_bits(sink : inout sink_t; source : source_t; lane : natural) is
    constant keep : std_logic_vector(BYTES - 1 downto 0) := beat.tkeep((lane + 1) * BYTES - 1 downto lane * BYTES);
    variable data : std_logic_vector(OUT_LANE_BITS - 1 downto 0) :=
      beat.tdata((lane + 1) * OUT_LANE_BITS - 1 downto lane * OUT_LANE_BITS);
    variable word : std_logic_vector(9 * BYTES - 1 downto 0) := keep & (data'range => '0');
    variable llr : std_logic_vector(DEMAP_LLR_BITS - 1 downto 0);
  begin
    for k in 0 to BYTES - 1 loop
      if keep(k) /= '0' then
        llr := data(8 * k + DEMAP_LLR_BITS - 1 downto 8 * k);
        word(8 * k + 7 downto 8 * k) := std_logic_vector(resize(signed(llr), 8));
        verdict.dump_word(llr);
      elsif not sink.zero_nulls then
        data(8 * k + 7 downto 8 * k) := x"00";
      end if;
    end loop;
    look_up(sink, word);
    compare(sink, source, lane, word, keep & data);
  end procedure;

  procedure take_beat(sink : inout sink_t; source : source_t) is
    constant left : positive := samples_left(sink, source);
    constant last : boolean := left <= LANES;
    variable used : boolean;
  begin
    if beat.tlast /= to_logic(last) then
      fail_here(sink, source, "tlast is " & to_string(beat.tlast));
    end if;
    for lane in 0 to LANES - 1 loop
      used := lane < left;
      if not (used and SOFT) and beat.tkeep((lane + 1) * BYTES - 1 downto lane * BYTES) /= (1 to BYTES => to_logic(used)) then
        fail_here(sink, source, "tkeep is " & to_string(beat.tkeep));
      end if;
      if used and SOFT then
        take_soft_bits(sink, source, lane);
      elsif used then
        take_sample(sink, source, lane);
      elsif sink.zero_nulls and (or beat.tdata((lane + 1) * OUT_LANE_BITS - 1 downto lane * OUT_LANE_BITS)) /= '0' then
        fail_here(sink, source, "a null lane is not zero");
      end if;
    end loop;
    if sink.beats_out = 0 then
      sink.first_out := sink.cycle;
    end if;
    sink.last_out := sink.cycle;
    sink.beats_out := sink.beats_out + 1;
    sink.beat_number := sink.beat_number + 1;
    if last then
      sink.budget := sink.budget + maximum(sink.beat_number, LEAST_CYCLES);
      sink.symbols_out := sink.symbols_out + 1;
      sink.beat_number := 0;
    end if;
    if sink.allowance > 0 then
      sink.allowance := sink.allowance - 1;
    end if;
    sink.quiet := 0;
    sink.seen := 0;
  end procedure;

  procedure watch_input(sink : inout sink_t; source : source_t) is
  begin
    sink.flagged := sink.flagged + boolean'pos(from_core.framing_error = '1');
    if source.offer.tvalid = '1' and from_core.s_axis_tready /= '1' and sink.beats_in > 0 then
      sink.refused := sink.refused + 1;
    end if;
    if source.offer.tvalid = '1' and from_core.s_axis_tready = '1' then
      if sink.beats_in = 0 then
        sink.first_in := sink.cycle;
      end if;
      sink.beats_in := sink.beats_in + boolean'pos(source.whole);
      sink.in_mid_symbol := source.whole and source.left > 0;
      sink.misframed := sink.misframed + boolean'pos(source.misframed);
      sink.quiet := 0;
    elsif beat.tvalid /= '1' and not sink.dice.paused and sink.allowance /= 0 then
      -- Only cycles in which the bench holds nothing back count towards a hang.
      if source.offer.tvalid = '1' or (sink.beats_in > sink.beats_out and not sink.in_mid_symbol) then
        sink.quiet := sink.quiet + 1;
      end if;
      if sink.quiet > sink.timeout and sink.tready = '1' then
        fail_here(sink, source, "the core hangs: nothing moves for " & to_string(sink.quiet)
                                & " cycles (+timeout=N waits longer)");
      elsif sink.quiet > sink.timeout then
        fail_here(sink, source, "the core hangs: its tvalid must not wait for tready,");
      end if;
    end if;
    if sink.flagged > sink.misframed then
      verdict.fail("the core flagged a framing error in a good stream");
    end if;
  end procedure;

  procedure watch_output(sink : inout sink_t; source : source_t) is
  begin
    if beat.tvalid = '1' and sink.beats_out >= sink.beats_in then
      fail_here(sink, source, "the core gave a beat too many");
    end if;
    if sink.seen > 0 and beat /= sink.held_beat then
      fail_here(sink, source, "the output changed during a stall");
    end if;
    if beat.tvalid = '1' and sink.tready = '1' then
      take_beat(sink, source);
    elsif beat.tvalid = '1' then
      sink.held_beat := beat;
      sink.seen := sink.seen + 1;
    end if;
  end procedure;

  procedure step(sink : inout sink_t; source : source_t; resetting : boolean) is
  begin
    sink.cycle := sink.cycle + 1;
    if not resetting then
      if is_x(from_core.s_axis_tready) or is_x(beat.tvalid) then
        verdict.fail("X or Z on tready or tvalid");
      end if;
      watch_input(sink, source);
      watch_output(sink, source);
    end if;
    step(sink.dice);
    sink.tready := to_logic(not sink.dice.paused and sink.allowance /= 0 and sink.seen >= sink.wait_any);
    if sink.seen < sink.wait_last and (sink.beats_out = sink.beats_in or samples_left(sink, source) <= LANES) then
      sink.tready := '0';
    end if;
  end procedure;
end package body;
