-- Plays the steps of a part, which tb/parts/README.md lists. Time passes only in `cycle`. It reads the core ahead of
-- the rising edge and drives it at the falling one, so no delta cycle in a core's clock can cause a race.

library ieee;
use ieee.std_logic_1164.all;
use std.textio.all;
use work.pnt_pkg.all;
use work.pnt_dice.all;
use work.pnt_host.all;
use work.pnt_ports.all;
use work.pnt_sink.all;
use work.pnt_source.all;
use work.pnt_verdict.all;

package pnt_steps is
  type bench_t is record
    source                         : source_t;
    sink                           : sink_t;
    host                           : host_t;
    -- While `patient`, the run goes on behind a wrong word, so that the count and the dump are whole.
    resetting, patient, never_full : boolean;
    -- The longer of our core's latency and the one that was measured.
    longest_latency                : natural;
    -- The cycles behind a reset in which the core takes nothing.
    startup                        : natural;
    shortest_reset                 : positive;
  end record;

  procedure pause(b : inout bench_t; signal core : out to_core_t; cycles : natural);
  -- It returns ahead of the reset's last cycle, so that data can follow in the next.
  procedure reset(b : inout bench_t; signal core : out to_core_t; cycles : positive);
  procedure open_folder(b : bench_t; folder : string);
  procedure drain(b : inout bench_t; signal core : out to_core_t);
  procedure silence(b : inout bench_t; signal core : out to_core_t);
  procedure write(b : inout bench_t; signal core : out to_core_t; transfer : access_t);
  procedure read(b : inout bench_t; signal core : out to_core_t; transfer : access_t);
  procedure answered(b : inout bench_t; signal core : out to_core_t; most_open : natural := 0);
  procedure play(b : inout bench_t; signal core : out to_core_t; part : string);
end package;

package body pnt_steps is
  procedure cycle(b : inout bench_t; signal core : out to_core_t) is
  begin
    core <= ('0', to_logic(b.resetting), b.sink.tready, b.source.offer, b.host.request);
    wait for 5 ns;
    step(b.sink, b.source, b.resetting);
    step(b.source);
    step(b.host, b.resetting);
    core.clk <= '1';
    wait for 5 ns;
  end procedure;

  procedure pause(b : inout bench_t; signal core : out to_core_t; cycles : natural) is
  begin
    for k in 1 to cycles loop
      cycle(b, core);
      b.resetting := false;
      if not b.patient and verdict.mismatches > 0 then
        verdict.fail("the output is wrong");
      end if;
    end loop;
  end procedure;

  procedure reset(b : inout bench_t; signal core : out to_core_t; cycles : positive) is
  begin
    b.resetting := true;
    restart(b.source);
    restart(b.sink);
    restart(b.host);
    for k in 2 to maximum(cycles, b.shortest_reset) loop
      cycle(b, core);
    end loop;
  end procedure;

  procedure open_folder(b : bench_t; folder : string) is
  begin
    if GRANTS /= 0 then
      user_words.start(folder & "tuser.mem");
    else
      user_words.start(folder & "banks.mem");
    end if;
    input_words.start(folder & "input.mem");
    if b.sink.comparing then
      output_words.start(folder & output_file);
    end if;
  end procedure;

  procedure offered(b : inout bench_t; signal core : out to_core_t; taken_too : boolean := false) is
  begin
    while busy(b.source) or (taken_too and b.source.offer.tvalid = '1') loop
      pause(b, core, 1);
    end loop;
  end procedure;

  procedure receive(b : inout bench_t; signal core : out to_core_t; count : natural) is
  begin
    while b.sink.symbols_out < count loop
      pause(b, core, 1);
    end loop;
  end procedure;

  procedure drain(b : inout bench_t; signal core : out to_core_t) is
  begin
    offered(b, core, taken_too => true);
    receive(b, core, b.source.begun);
    for k in 1 to b.longest_latency loop
      exit when not from_core.has_framing or b.sink.flagged = b.sink.misframed;
      pause(b, core, 1);
    end loop;
    if from_core.has_framing and b.sink.flagged /= b.sink.misframed then
      verdict.fail("framing_error_o was high for " & to_string(b.sink.flagged) & " cycles, not " & to_string(b.sink.misframed));
    end if;
  end procedure;

  -- A beat too many would come within a latency or two.
  procedure silence(b : inout bench_t; signal core : out to_core_t) is
  begin
    pause(b, core, 100 + 2 * b.longest_latency);
  end procedure;

  procedure take(b : inout bench_t; signal core : out to_core_t; count : integer) is
  begin
    b.sink.allowance := count;
    while b.sink.allowance > 0 loop
      pause(b, core, 1);
    end loop;
  end procedure;

  procedure fill(b : inout bench_t; signal core : out to_core_t; most_symbols : natural) is
    variable left : natural := most_symbols;
    variable refused, taken : natural := 0;
  begin
    take(b, core, 0);
    while refused < b.longest_latency + 20 + b.startup * boolean'pos(b.sink.beats_in = 0) loop
      if not busy(b.source) and left > 0 then
        b.source.waiting := 1;
        left := left - 1;
      end if;
      taken := b.sink.beats_in;
      pause(b, core, 1);
      if b.sink.beats_in > taken then
        refused := 0;
      elsif b.source.offer.tvalid = '1' or left = 0 then
        refused := refused + 1;
      end if;
    end loop;
    -- The last fill is the deepest.
    b.never_full := b.source.offer.tvalid = '0';
  end procedure;

  procedure answered(b : inout bench_t; signal core : out to_core_t; most_open : natural := 0) is
  begin
    while maximum(b.host.writes - b.host.b.transfers, b.host.reads - b.host.r.transfers) > most_open loop
      pause(b, core, 1);
    end loop;
  end procedure;

  procedure write(b : inout bench_t; signal core : out to_core_t; transfer : access_t) is
  begin
    answered(b, core, HOST_DEPTH - 1);
    b.host.write_queue(b.host.writes mod HOST_DEPTH) := transfer;
    b.host.writes := b.host.writes + 1;
  end procedure;

  procedure read(b : inout bench_t; signal core : out to_core_t; transfer : access_t) is
  begin
    answered(b, core, HOST_DEPTH - 1);
    b.host.read_queue(b.host.reads mod HOST_DEPTH) := transfer;
    b.host.reads := b.host.reads + 1;
  end procedure;

  -- `rest` is the line behind the step's name.
  procedure step(b : inout bench_t; signal core : out to_core_t; name : string; rest : inout line) is
    variable n : integer_vector(0 to 3);
    variable transfer : access_t;
    variable crc : std_logic_vector(31 downto 0);
    variable found : boolean := false;

    procedure numbers(count : positive) is
    begin
      for k in 0 to count - 1 loop
        read(rest, n(k));
      end loop;
    end procedure;
  begin
    if name = "part" then verdict.enter(trimmed(rest.all));
    elsif name = "open" then open_folder(b, trimmed(rest.all) & "/");
    elsif name = "reset" then numbers(1); reset(b, core, n(0));
    elsif name = "wait" then numbers(1); pause(b, core, n(0));
    elsif name = "source" then
      numbers(3);
      pace(b.source.dice, n(0), n(1));
      b.source.gap := n(2);
    elsif name = "sink" then
      numbers(4);
      pace(b.sink.dice, n(0), n(1));
      b.sink.wait_any := n(2);
      b.sink.wait_last := n(3);
    elsif name = "junk" then numbers(1); b.source.junk := n(0) /= 0;
    elsif name = "nulls" then numbers(1); b.sink.zero_nulls := n(0) /= 0;
    elsif name = "send" then numbers(1); b.source.waiting := b.source.waiting + n(0);
    elsif name = "give" then
      numbers(1);
      b.source.allowance := n(0);
      if n(0) > 0 then
        offered(b, core, taken_too => true);
      end if;
    elsif name = "receive" then numbers(1); receive(b, core, n(0));
    elsif name = "drain" then drain(b, core);
    elsif name = "silence" then silence(b, core);
    elsif name = "take" then numbers(1); take(b, core, n(0));
    elsif name = "fill" then numbers(1); fill(b, core, n(0));
    elsif name = "runt" then numbers(1); offered(b, core); b.source.runt := n(0); hread(rest, b.source.runt_user);
    elsif name = "flaw" then
      numbers(2);
      offered(b, core);
      b.source.no_tlast := n(0) /= 0;
      b.source.bad_tkeep := n(1);
    elsif name = "cycle" then numbers(1); b.source.period := n(0);
    elsif name = "crc" then numbers(1); b.sink.signing := n(0) /= 0; b.sink.signature := (others => '0');
    elsif name = "signature" then
      numbers(2);
      receive(b, core, n(0));
      for choice in 1 to n(1) loop
        hread(rest, crc);
        found := found or b.sink.signature = crc;
      end loop;
      if not found then
        verdict.fail("the output is wrong: its CRC-32 is " & hex(b.sink.signature) & ", which steps.txt does not list");
      end if;
    elsif name = "host" then
      numbers(3);
      b.host.address_wait := n(0);
      b.host.data_wait := n(1);
      b.host.answer_wait := n(2);
    elsif name = "write" then
      hread(rest, transfer.address);
      hread(rest, transfer.data);
      hread(rest, transfer.strobes);
      hread(rest, transfer.answer);
      write(b, core, transfer);
    elsif name = "read" then
      hread(rest, transfer.address);
      hread(rest, transfer.data);
      hread(rest, transfer.answer);
      read(b, core, transfer);
    elsif name = "answered" then answered(b, core);
    else verdict.fail("there is no step " & name);
    end if;
  end procedure;

  procedure play(b : inout bench_t; signal core : out to_core_t; part : string) is
    constant path : string := "tb/parts/" & part & "/steps.txt";
    file steps : text;
    variable status : file_open_status;
    variable rest : line;
    variable name : string(1 to 16);
    variable length : natural;
  begin
    file_open(status, steps, path, read_mode);
    if status /= open_ok then
      verdict.fail(path & " cannot be opened");
    end if;
    loop
      if endfile(steps) then
        verdict.fail(path & " ends early");
      end if;
      readline(steps, rest);
      sread(rest, name, length);
      exit when trimmed(name(1 to length)) = "end";
      if trimmed(name(1 to length)) /= "" then
        step(b, core, trimmed(name(1 to length)), rest);
      end if;
    end loop;
  end procedure;
end package body;
