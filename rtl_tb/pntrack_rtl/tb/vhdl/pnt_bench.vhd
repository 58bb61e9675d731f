-- The sign-off of a core in VHDL-2008: the same files, steps and verdict as those of ../pnt_bench.sv. Run it in the kit's
-- folder, with your core named in pnt_core.vhd. The generic plus_NAME is that bench's option +NAME.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use std.textio.all;
use work.pnt_pkg.all;
use work.pnt_dice.all;
use work.pnt_host.all;
use work.pnt_ports.all;
use work.pnt_sink.all;
use work.pnt_source.all;
use work.pnt_steps.all;
use work.pnt_verdict.all;
use work.pnt_words.all;

entity pnt_bench is
  generic (
    plus_dump, plus_sequence, plus_part                 : string := "";
    plus_full, plus_quick, plus_registers, plus_nocheck : boolean := false;
    plus_idle, plus_stall                               : natural range 0 to 99 := 0;
    plus_burst, plus_reset                              : positive := 1;
    plus_seed                                           : natural := 1;
    plus_latency                                        : natural := 0;
    -- With -1, these follow from the core's ports and latency.
    plus_framing, plus_bus                              : integer range -1 to 1 := -1;
    plus_timeout                                        : integer := -1
  );
end entity;

architecture signoff of pnt_bench is
  constant QUICK  : boolean := plus_quick or plus_nocheck or plus_part /= "";
  constant STEADY : boolean := plus_latency > 0 and plus_idle = 0 and plus_stall = 0;

  signal core : to_core_t;
  shared variable symbols_file : words_t;
begin
  u_core : entity work.pnt_core port map (to_core => core);

  process
    variable b : bench_t;
    variable measured : natural;
    variable first_line : line;

    procedure read_options is
    begin
      if QUICK and plus_full then
        verdict.fail("+full needs the whole sign-off; leave out +quick, +part and +nocheck");
      elsif not from_core.has_registers and (plus_sequence /= "" or plus_registers or plus_bus = 1) then
        verdict.fail("+sequence, +registers and +bus=1 need a core with the register port");
      end if;
      b.source.dice := seeded(plus_seed, 1);
      b.sink.dice := seeded(plus_seed, 2);
      b.host.dice := seeded(plus_seed, 3);
      pace(b.source.dice, plus_idle, plus_burst);
      pace(b.sink.dice, plus_stall, plus_burst);
      b.sink.timeout := plus_timeout when plus_timeout >= 0 else 20000 + 10 * (LATENCY + maximum(LATENCY, plus_latency));
      b.host.timeout := b.sink.timeout;
      b.sink.comparing := not plus_nocheck;
      b.source.allowance := -1;
      b.sink.allowance := -1;
      b.sink.tready := '0';
      b.longest_latency := LATENCY;
      b.shortest_reset := plus_reset;
    end procedure;

    -- A whole set, behind a reset.
    procedure replay(folder : string) is
      constant symbols : positive := symbols_file.number_in(folder & "symbols.txt");
      constant start   : natural := b.sink.cycle;
    begin
      open_folder(b, folder);
      b.source.waiting := symbols;
      drain(b, core);
      measured := b.sink.first_out - b.sink.first_in;
      b.longest_latency := maximum(b.longest_latency, measured);
      b.startup := maximum(b.startup, b.sink.first_in - start);
      silence(b, core);
      user_words.check_end;
      input_words.check_end;
      if b.sink.comparing then
        output_words.check_end;
      end if;
      if STEADY and verdict.mismatches = 0 then
        if measured /= plus_latency then
          verdict.fail("the latency is " & to_string(measured) & " cycles, not " & to_string(plus_latency)
                       & " (+latency=0 takes any)");
        elsif b.sink.last_out - b.sink.first_out + 1 > b.sink.budget then
          verdict.fail("the output has gaps (+latency=0 takes any rate)");
        elsif GRANTS /= 0 and b.sink.budget = b.sink.beats_out and b.sink.refused > 0 then
          verdict.fail("the core refused a beat, though no packet was short (+latency=0 takes any rate)");
        end if;
      end if;
    end procedure;

    function address_of(number : natural) return std_logic_vector is
    begin
      return std_logic_vector(to_unsigned(number, ADDRESS_BITS));
    end function;

    procedure write_sequence is
      variable digits : line := new string'((plus_sequence'length to 7 => '0') & plus_sequence);
      variable word : std_logic_vector(31 downto 0);
    begin
      hread(digits, word);
      b.host.enabled := true;
      write(b, core, (address_of(REG_SEQUENCE), word, x"f", "00"));
      answered(b, core);
      b.host.enabled := false;
    end procedure;

    procedure list_registers is
    begin
      b.host.enabled := true;
      b.host.listing := true;
      for word in 0 to 2 ** ADDRESS_BITS / 4 - 1 loop
        read(b, core, (address_of(4 * word), x"00000000", x"0", "00"));
      end loop;
      answered(b, core);
      b.host.enabled := false;
      b.host.listing := false;
    end procedure;

    procedure run_set is
    begin
      verdict.open_dump(plus_dump, "");
      b.patient := true;
      reset(b, core, 4);
      pause(b, core, 1);
      if plus_sequence /= "" then
        write_sequence;
      end if;
      replay("");
      if plus_registers then
        list_registers;
      end if;
      first_line := new string'("PASS: " & to_string(verdict.compared) & " samples, 0 mismatches, latency "
                                & to_string(measured) & " cycles, " & to_string(b.sink.last_out - b.sink.first_in + 1)
                                & " cycles in all");
      if b.sink.comparing then
        verdict.note_checked("the set");
      else
        first_line(1 to 4) := "DONE";
      end if;
    end procedure;

    procedure run_signoff is
    begin
      b.patient := plus_dump /= "";
      pause(b, core, 1);
      verdict.enter("the sign-off");
      verdict.open_dump(plus_dump, ".signoff");
      reset(b, core, 4);
      replay("signoff/");
      verdict.note_checked("the sign-off's " & to_string(output_words.count) & " samples");
    end procedure;

    procedure run_part(name, title : string; wanted : boolean; why_not : string) is
    begin
      if wanted then
        play(b, core, name);
        verdict.note_checked(title);
      else
        verdict.note_unchecked(title & " (" & why_not & ")");
      end if;
    end procedure;
  begin
    verdict.count_in("samples");
    verdict.enter("the set");
    -- pnt_core now says which ports there are.
    wait for 0 ns;
    read_options;
    run_set;
    if not QUICK then
      run_signoff;
    end if;
    verdict.close_dump;
    b.patient := false;
    pause(b, core, 1);

    if STEADY then
      verdict.note_checked("latency and rate");
    else
      verdict.note_unchecked("latency and rate (+latency=N, without pauses)");
    end if;
    if QUICK then
      b.host.enabled := from_core.has_registers and plus_bus /= 0 and plus_part = "registers";
      if plus_part /= "" then
        run_part(plus_part, "the part " & plus_part, true, "");
      end if;
      verdict.note_unchecked("the sign-off and all other parts");
    else
      run_part("peers", "pauses, stalls, junk and resets", true, "");
      if plus_reset > 1 then
        verdict.note_unchecked("resets of less than " & to_string(plus_reset) & " cycles");
      end if;
      run_part("framing", "framing errors", plus_framing = 1 or (plus_framing < 0 and from_core.has_framing), "+framing=1");
      run_part("frame", "a whole frame", plus_full, "--full");
      -- Last, because a filter that it loads outlasts a reset.
      if from_core.has_registers then
        b.host.enabled := plus_bus /= 0;
        run_part("registers", "registers", plus_bus /= 0, "+bus=0");
      else
        verdict.note_unchecked("registers (the core has no such port)");
      end if;
    end if;
    if b.never_full then
      verdict.note_unchecked("full buffers (the core took all that there was to send)");
    end if;
    verdict.conclude(first_line.all, not QUICK);
    wait;
  end process;
end architecture;
